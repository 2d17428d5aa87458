from numpy.typing import ArrayLike

from ..dynamics.touch import shapes
from ..model.arrays import ORIGIN
from ..model.touches import TouchSpec
from . import arguments
from .contact import Contact, Site
from .friction import (
    Friction,
    Law,
    require_isotropic,
    sphere_rows,
)
from .grounds import Ground


class Ellipsoid(Contact):
    """An ellipsoid that rolls, such as an egg or a rattleback.

    It has three constraint rows: the gap, and the two components of slip. It has no singular pose.

    Args:
        body: pybullet's id.
        link: The link that has the ellipsoid.
        semi_axes: Its three half lengths, along the link's x, y and z, in m.
        center: Of the ellipsoid, in m.
        ground: As for any `nh.Contact`. By default the plane z = 0.
        friction: As for an `nh.Ball`. By default it is ideal.

    Examples:
        >>> rattleback = load("rattleback", (0, 2, 0.02))
        >>> hull = scene.add(nh.Ellipsoid(rattleback, semi_axes=(0.2, 0.03, 0.02)))
        >>> round(hull.load, 6)
        9.81
    """

    def __init__(
        self,
        body: int,
        link: int | str = -1,
        *,
        semi_axes: ArrayLike,
        center: ArrayLike = ORIGIN,
        ground: Ground = None,
        friction: Friction = None,
    ) -> None:
        super().__init__(body, link, ground, friction)
        self.semi_axes = arguments.vector("semi_axes", semi_axes)
        self.center = arguments.vector("center", center)
        arguments.positive("each of semi_axes", min(self.semi_axes))
        self._check_law(self.friction)

    def _check_law(self, law: Law) -> None:
        require_isotropic(law, "An Ellipsoid")

    def _touches(self, site: Site) -> list[TouchSpec]:
        law, axes = self.friction, self.semi_axes
        site.require_room(max(axes) * max(axes) / min(axes))
        rows = sphere_rows(law)
        return [
            site.touch(rows, shape=shapes.ELLIPSOID, center=self.center, radii=axes, size=min(axes))
        ]
