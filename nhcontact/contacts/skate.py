from numbers import Real

from numpy.typing import ArrayLike

from ..dynamics.touch import shapes
from ..errors import InputError
from ..model import kinds
from ..model.touches import RowSpec, TouchSpec
from . import arguments
from .contact import LEAST_SINE, Contact, Site
from .friction import (
    Coulomb,
    Friction,
    Law,
    LinearSlip,
    grip_rows,
    require_no_moments,
    resistance_rows,
    support_row,
)
from .grounds import Ground


class Skate(Contact):
    """A blade, which cannot move sideways.

    It has one constraint row, the sideways slip, and with `support` the gap as well. A blade along
    the ground's normal is a singular pose.

    Args:
        body: pybullet's id.
        link: The link that has the blade.
        point: Where the blade is on the link, in m.
        direction: The way that it glides.
        support: Whether the point also stands on the ground, and carries weight.
        drag: A friction coefficient along the blade, or a pair (forward, backward). It needs
            `support`.
        ground: As for any `nh.Contact`. By default the plane z = 0. Without `support` it cannot be
            an `nh.World`.
        friction: As for any `nh.Contact`. It limits the sideways force, so it needs `support`,
            unless it is an `nh.LinearSlip` with no cap or relaxation. A law may have no camber,
            trail or rolling resistance. By default it is ideal.

    Attributes:
        local_point: The argument `point`. The attribute `point` is the reading, in the world.

    Examples:
        >>> sleigh = load("sleigh", (0, 2, 0.05))
        >>> p.resetBaseVelocity(sleigh, (0, 0.2, 0), (0, 0, 2))  # It turns about its blade.
        >>> level, blade = scene.add(
        ...     nh.Planar(sleigh), nh.Skate(sleigh, point=(-0.1, 0, -0.05), direction=(1, 0, 0))
        ... )
        >>> scene.step(240)
        >>> print(np.linalg.norm(blade.slip) < 1e-9)
        True
    """

    def __init__(
        self,
        body: int,
        link: int | str = -1,
        *,
        point: ArrayLike,
        direction: ArrayLike,
        support: bool = False,
        drag: float | tuple[float, float] = 0.0,
        ground: Ground = None,
        friction: Friction = None,
    ) -> None:
        super().__init__(body, link, ground, friction)
        # `point` is the reading, in the world.
        self.local_point = arguments.vector("point", point)
        self.direction = arguments.direction("direction", direction)
        self.support = bool(support)
        self.drag = _drag_pair(drag)
        self._check_law(self.friction)

    def _check_law(self, law: Law) -> None:
        require_no_moments(law, "A Skate")
        is_limited = law.friction if isinstance(law, LinearSlip) else law is not None
        if isinstance(law, LinearSlip) and law.relaxation and not self.support:
            raise InputError("A law with relaxation needs a load on its skate. Pass support=True.")
        if (is_limited or any(self.drag)) and not self.support:
            raise InputError(
                "A skate's friction and drag are proportional to the load it carries, and without "
                "support it carries none. Pass support=True."
            )
        if isinstance(law, Coulomb) and law.rolling:
            raise InputError("A skate does not roll. Use drag= in place of rolling resistance.")

    def _touches(self, site: Site) -> list[TouchSpec]:
        rows = [support_row(self.friction)] if self.support else []
        rows += grip_rows(self.friction, kinds.ACROSS)
        if any(self.drag):
            rows.append(RowSpec(kinds.ALONG, False, *self.drag))
        rows += resistance_rows(self.friction)
        blade = site.touch(
            tuple(rows),
            shape=shapes.SPHERE,
            center=self.local_point,
            axis=self.direction,
            steering=kinds.BY_BLADE,
            least_sine=LEAST_SINE,
            singular="its blade points along the ground's normal, so sideways is undefined. "
            "`direction` is the way it glides, in the link's URDF frame.",
        )
        return [blade]


def _drag_pair(drag: float | tuple[float, float]) -> tuple[float, float]:
    try:
        forward, backward = (drag, drag) if isinstance(drag, Real) else drag  # type: ignore[misc]
    except (TypeError, ValueError):
        raise InputError(f"drag must be a number or (forward, backward), not {drag!r}.") from None
    return arguments.non_negative("drag", forward), arguments.non_negative("drag", backward)
