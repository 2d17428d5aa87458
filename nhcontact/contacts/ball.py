from numpy.typing import ArrayLike

from ..model.arrays import ORIGIN
from ..model.touches import TouchSpec
from . import arguments
from .compliant import CompliantContact
from .contact import Site
from .friction import (
    Friction,
    Law,
    require_isotropic,
    sphere_rows,
)
from .grounds import Ground
from .normal_spring import Given, as_normal_spring


class Ball(CompliantContact):
    """A sphere that rolls.

    It has three constraint rows: the gap, and the two components of slip. It has no singular pose.

    Args:
        body: pybullet's id.
        link: The link that has the sphere.
        radius: In m. With 0 it is a point.
        center: Of the sphere, in m.
        ground: As for any `nh.Contact`. By default the plane z = 0.
        friction: As for any `nh.Contact`. By default it is ideal. A tyre law must be the same in
            all directions, with no camber, trail or relaxation.
        stiffness: As for an `nh.Disc`, in N/m. By default it is rigid.
        damping: As for an `nh.Disc`, in N s/m.

    Examples:
        >>> ball = load("ball", (0, 2, 0.1))
        >>> p.resetBaseVelocity(ball, (0.7, 0, 0))  # thrown without spin
        >>> contact = scene.add(nh.Ball(ball, radius=0.1, friction=0.3))
        >>> scene.step(60)
        >>> contact.state, round(p.getBaseVelocity(ball)[0][0], 6)  # 5/7 of its speed
        ('gripping', 0.5)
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
        self._normal_spring = as_normal_spring(stiffness, damping)
        self.radius = arguments.non_negative("radius", radius)
        self.center = arguments.vector("center", center)
        self._check_law(self.friction)

    def _check_law(self, law: Law) -> None:
        require_isotropic(law, "A Ball")

    def _touches(self, site: Site) -> list[TouchSpec]:
        return [site.sphere(sphere_rows(self.friction), self.center, self.radius)]
