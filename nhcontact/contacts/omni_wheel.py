from numpy.typing import ArrayLike

from ..model.arrays import ORIGIN
from ..model.kinds import ALONG
from ..model.touches import TouchSpec
from . import arguments
from .contact import Site
from .cushion import Given
from .disc import Disc
from .friction import Friction, Law, grip_rows, require_no_moments
from .grounds import Ground


class OmniWheel(Disc):
    """A wheel with free rollers on its rim. It grips only along the touching roller's axis.

    `roller_angle` turns from the rolling direction to that axis, right-handed about the ground's
    normal: 0 for an omni wheel, and pi/4 or -pi/4 for a mecanum wheel.

    Two rows: the gap, and the slip along the roller. Otherwise it behaves as a `Disc`. Rollers that
    are links of their own stop colliding with the floor, and do not spin.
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
