from numpy.typing import ArrayLike

from ..model.arrays import ORIGIN
from ..model.kinds import ALONG
from ..model.touches import TouchSpec
from . import arguments
from .contact import Site
from .disc import Disc
from .friction import Friction, Law, grip_rows, require_no_moments
from .grounds import Ground
from .normal_spring import Given


class OmniWheel(Disc):
    """An omni or mecanum wheel, which grips only along the axis of the touching roller.

    It has two constraint rows: the gap, and the slip along the roller. Otherwise it is an
    `nh.Disc`. Rollers that are links of their own stop colliding with the floor, and do not spin.

    Args:
        body: pybullet's id.
        link: The hub.
        radius: To the rollers' outermost point, in m.
        axis: The direction of the axle.
        center: Of the wheel, in m.
        crown: As for an `nh.Disc`, in m.
        profile: As for an `nh.Disc`.
        roller_angle: From the rolling direction to the roller's axis, anticlockwise from above, in
            rad: 0 for an omni wheel, and pi/4 or -pi/4 for a mecanum wheel.
        ground: As for any `nh.Contact`. By default the plane z = 0.
        friction: As for any `nh.Contact`. By default it is ideal. A tyre law may have no camber or
            trail.
        stiffness: As for an `nh.Disc`, in N/m. By default it is rigid.
        damping: As for an `nh.Disc`, in N s/m.

    Examples:
        >>> base = load("mecanum", (0, 2, 0.05))
        >>> shape = {"radius": 0.05, "axis": (0, 1, 0)}
        >>> for link, sign in enumerate((-1, 1, 1, -1)):
        ...     _ = scene.add(nh.OmniWheel(base, link, **shape, roller_angle=sign * np.pi / 4))
        ...     p.setJointMotorControl2(base, link, p.VELOCITY_CONTROL, targetVelocity=4 * sign)
        >>> scene.step(24)
        >>> round(p.getBaseVelocity(base)[0][1], 6)  # It moves sideways.
        0.2
    """

    def __init__(
        self,
        body: int,
        link: int | str = -1,
        *,
        radius: float | None = None,
        axis: ArrayLike,
        center: ArrayLike = ORIGIN,
        crown: float = 0.0,
        profile: ArrayLike | str | None = None,
        roller_angle: float = 0.0,
        ground: Ground = None,
        friction: Friction = None,
        stiffness: Given = None,
        damping: Given = None,
    ) -> None:
        super().__init__(
            body,
            link,
            radius=radius,
            axis=axis,
            center=center,
            crown=crown,
            profile=profile,
            ground=ground,
            friction=friction,
            stiffness=stiffness,
            damping=damping,
        )
        self.roller_angle = arguments.number("roller_angle", roller_angle)
        self._check_law(self.friction)

    def _check_law(self, law: Law) -> None:
        require_no_moments(law, "An OmniWheel")

    def _rim(self, site: Site) -> TouchSpec:
        return self._torus(site, grip_rows(self.friction, ALONG), self.roller_angle)
