from numpy.typing import ArrayLike

from ..model.arrays import ORIGIN
from ..model.touches import TouchSpec
from . import arguments
from .contact import Site
from .cushion import Given, as_cushion
from .cushioned import Cushioned
from .friction import (
    Friction,
    Law,
    require_isotropic,
    sphere_rows,
)
from .grounds import Ground


class Ball(Cushioned):
    """A sphere that rolls. Radius 0 is a point.

    Three rows: the gap, and the two components of slip. Without friction it can also pull. It has
    no singular pose. `stiffness` and `damping` are as for a `Disc`.
    """

    def __init__(
        self,
        body: int,
        link: int | str = -1,
        *,
        radius: float,
        center: ArrayLike = ORIGIN,
        ground: Ground = None,
        friction: Friction = None,
        stiffness: Given = None,
        damping: Given = None,
    ) -> None:
        super().__init__(body, link, ground, friction)
        self._cushion = as_cushion(stiffness, damping)
        self.radius = arguments.non_negative("radius", radius)
        self.center = arguments.vector("center", center)
        self._check_law(self.friction)

    def _check_law(self, law: Law) -> None:
        require_isotropic(law, "A Ball")

    def _touches(self, site: Site) -> list[TouchSpec]:
        return [site.sphere(sphere_rows(self.friction), self.center, self.radius)]
