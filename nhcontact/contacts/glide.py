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

    One row: the gap. It can pull, unless `friction=0` lets it lift off. It has no singular pose.
    With `friction="pybullet"` it rubs as a `Ball` does, if its link and ground come to have any.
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
