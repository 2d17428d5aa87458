from numpy.typing import ArrayLike

from ..model.arrays import ORIGIN
from ..model.kinds import ACROSS, ALONG, PITCH, ROLL
from ..model.touches import TouchSpec
from . import arguments
from .contact import Contact, Site
from .friction import Law, grip_rows, require_isotropic, resistance_rows, support_row
from .grounds import Ground


class Ball(Contact):
    """A sphere that rolls. Radius 0 is a point.

    Three rows: the gap, and the two components of slip. Without friction it can also pull. It has
    no singular pose.
    """

    def __init__(
        self,
        body: int,
        link: int | str = -1,
        *,
        radius: float,
        center: ArrayLike = ORIGIN,
        ground: Ground = None,
        friction: Law | float = None,
    ) -> None:
        super().__init__(body, link, ground, friction)
        self.radius = arguments.non_negative("radius", radius)
        self.center = arguments.vector("center", center)
        require_isotropic(self.friction, "A Ball")

    def _touches(self, site: Site) -> list[TouchSpec]:
        law = self.friction
        rows = (
            support_row(law),
            *grip_rows(law, ALONG, ACROSS),
            *resistance_rows(law, PITCH, ROLL),
        )
        return [site.sphere(rows, self.center, self.radius)]
