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
    """A blade through `point` along `direction`, which cannot move sideways.

    `friction` limits the sideways force. `drag` is a friction coefficient along the blade, or a
    pair (forward, backward). Both need `support=True`, which also stands the point on the ground.

    One row, the sideways slip, and with support the gap as well. Without friction the support can
    also pull. A blade along the ground's normal is a singular pose.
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
