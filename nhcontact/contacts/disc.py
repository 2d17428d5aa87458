from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..dynamics.touch import shapes
from ..errors import InputError
from ..model import kinds
from ..model.arrays import ORIGIN
from ..model.kinds import ACROSS, ALONG, ROLL
from ..model.touches import RowSpec, TouchSpec
from . import arguments
from .contact import LEAST_SINE, Contact, Site
from .friction import Friction, grip_rows, resistance_rows, support_row
from .grounds import Ground

# Within this sine of flat, points of the rim take over from the rolling contact.
NEARLY_FLAT = 0.01


class Disc(Contact):
    """A rim about `axis` that rolls and may lean. With `crown`, a torus of outer radius `radius`.

    Three rows: the gap, and the slip along and across the heading. Without friction it can also
    pull, and lying flat is a singular pose. With friction it can come to rest flat.
    """

    def __init__(
        self,
        body: int,
        link: int | str = -1,
        *,
        radius: float,
        axis: ArrayLike,
        center: ArrayLike = ORIGIN,
        crown: float = 0.0,
        ground: Ground = None,
        friction: Friction = None,
    ) -> None:
        super().__init__(body, link, ground, friction)
        self.radius = arguments.positive("radius", radius)
        self.axis = arguments.direction("axis", axis)
        self.center = arguments.vector("center", center)
        self.crown = arguments.non_negative("crown", crown)
        if self.crown > self.radius:
            raise InputError(
                f"crown ({crown}) exceeds radius ({radius}). radius is the wheel's outer radius, "
                "and crown that of the tyre's cross-section."
            )

    def _touches(self, site: Site) -> list[TouchSpec]:
        rim = self._rim(site)
        return [rim] if self.friction is None else [rim, *self._face(site)]

    def _rim(self, site: Site) -> TouchSpec:
        return self._torus(site, grip_rows(self.friction, ALONG, ACROSS), 0.0)

    def _torus(self, site: Site, grip: tuple[RowSpec, ...], skew: float) -> TouchSpec:
        site.require_room(self.radius)
        return site.touch(
            (support_row(self.friction), *grip, *resistance_rows(self.friction, ROLL)),
            shape=shapes.TORUS,
            center=self.center,
            axis=self.axis,
            radii=(self.radius - self.crown, self.crown, 0.0),
            size=self.radius,
            steering=kinds.BY_AXLE,
            skew=skew,
            least_sine=LEAST_SINE,
            singular="the disc lies flat, where its contact point is undefined. Stand it up before "
            "adding the contact, check `axis`, or give it friction so that it can rest flat.",
        )

    def _face(self, site: Site) -> list[TouchSpec]:
        """Four points of the rim, on which the disc can lie."""
        rows = (support_row(self.friction), *grip_rows(self.friction, ALONG, ACROSS))
        first = np.cross(self.axis, np.eye(3)[np.argmin(np.abs(self.axis))])
        first *= (self.radius - self.crown) / np.linalg.norm(first)
        second = np.cross(self.axis, first)
        return [
            replace(
                site.sphere(rows, arguments.vector("center", self.center + spoke), self.crown),
                axis=self.axis,
                size=self.radius,
                most_sine=NEARLY_FLAT,
                spare=True,
            )
            for spoke in (first, second, -first, -second)
        ]
