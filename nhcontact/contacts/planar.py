import math

import numpy as np

from ..dynamics.touch import shapes
from ..errors import InputError
from ..model import kinds
from ..model.touches import TouchSpec
from . import arguments
from .contact import Contact, Site
from .friction import support_row
from .grounds import Ground


class Planar(Contact):
    """Holds a link's height and tilt above a plane, for two-dimensional models.

    They stay as they are when the contact is added. It has three constraint rows: the heights of
    three points around the centre of mass. It can pull, and has no singular pose. Its `point` lies
    under the centre of mass.

    Args:
        body: pybullet's id.
        link: The link to hold.
        ground: An `nh.Plane`, or a body with a flat top. By default the plane z = 0.
        friction: It must be None. For supports that rub, use an `nh.Ball` of radius 0.

    Examples:
        >>> sleigh = load("sleigh", (0, 2, 0.5))
        >>> level = scene.add(nh.Planar(sleigh))
        >>> scene.step(60)
        >>> round(p.getBasePositionAndOrientation(sleigh)[0][2], 9), round(level.load, 6)
        (0.5, 9.81)
    """

    def __init__(
        self, body: int, link: int | str = -1, *, ground: Ground = None, friction: None = None
    ) -> None:
        super().__init__(body, link, ground, friction)
        if friction is not None:
            raise InputError("Planar has no friction. For supports that rub, use Ball(radius=0).")

    def _touches(self, site: Site) -> list[TouchSpec]:
        if site.ground.kind != kinds.PLANE:
            raise InputError("Planar needs a Plane as its ground. On any other, use Glide.")
        link, (on_plane, normal) = site.body.links[site.link], site.find_plane()
        height = float((link.inertial_position - on_plane) @ normal)
        # At the radius of gyration, a push on one point hardly moves the others.
        radius = max(math.sqrt(link.inertia.sum() / (2.0 * link.mass or math.inf)), 0.01)
        first = np.cross(normal, np.eye(3)[np.argmin(np.abs(normal))])
        first *= radius / np.linalg.norm(first)
        second = np.cross(normal, first)
        return [
            site.touch(
                (support_row(None),),
                shape=shapes.SPHERE,
                center=arguments.vector(
                    "center", link.inertial_position + math.cos(a) * first + math.sin(a) * second
                ),
                radii=(height, 0.0, 0.0),
                size=radius,
            )
            for a in np.radians([0.0, 120.0, 240.0])
        ]
