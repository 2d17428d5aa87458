from numpy.typing import ArrayLike

from ..errors import InputError
from ..model.arrays import ORIGIN
from ..model.touches import TouchSpec
from . import arguments
from .contact import Contact, Site
from .friction import Coulomb, Friction, sphere_rows, support_row
from .grounds import Ground


class Glide(Contact):
    """A frictionless sphere or point: a caster or a skid.

    It has one constraint row, the gap, and no singular pose.

    Args:
        body: pybullet's id.
        link: The link that has it.
        radius: In m. With 0 it is a point.
        center: Of the sphere, in m.
        ground: As for any `nh.Contact`. By default the plane z = 0.
        friction: None lets it pull, and 0 lets it lift off. With "pybullet" it rubs as an `nh.Ball`
            does, if its link and ground come to have any friction.

    Examples:
        >>> puck = load("ball", (0, 2, 0.1))
        >>> p.resetBaseVelocity(puck, (1, 0, 0))
        >>> skid = scene.add(nh.Glide(puck, radius=0.1, friction=0))
        >>> scene.step(60)
        >>> skid.state, round(p.getBaseVelocity(puck)[0][0], 9)
        ('sliding', 1.0)
    """

    def __init__(
        self,
        body: int,
        link: int | str = -1,
        *,
        radius: float = 0.0,
        center: ArrayLike = ORIGIN,
        ground: Ground = None,
        friction: Friction = None,
    ) -> None:
        super().__init__(body, link, ground, friction)
        self.radius = arguments.non_negative("radius", radius)
        self.center = arguments.vector("center", center)
        law = self.friction
        is_slick = isinstance(law, Coulomb) and not (law.static or law.rolling or law.spinning)
        if not (law is None or is_slick):
            raise InputError(
                "A Glide is frictionless: its friction is None, or 0 to let it lift off. "
                "For a skid that rubs, use Ball with friction."
            )

    def _touches(self, site: Site) -> list[TouchSpec]:
        law = self.friction
        rows = (support_row(law),) if law is None else sphere_rows(law)
        return [site.sphere(rows, self.center, self.radius)]
