import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..dynamics.touch import shapes
from ..errors import InputError
from ..model import kinds
from ..model.arrays import ORIGIN
from ..model.kinds import ACROSS, ALONG, ROLL
from ..model.touches import Profile, RowSpec, TouchSpec
from . import arguments
from .compliant import CompliantContact
from .contact import LEAST_SINE, Site
from .friction import (
    PYBULLET,
    Friction,
    grip_rows,
    is_pybullets,
    resistance_rows,
    support_row,
    without_tyre,
)
from .grounds import Ground
from .normal_spring import Given, as_normal_spring
from .profiles import Points, as_profile, checked_radius

# Within this sine of flat, points of the rim take over from the rolling contact.
NEARLY_FLAT = 0.01


class Disc(CompliantContact):
    """A wheel or a coin, which rolls and may lean.

    It has three constraint rows: the gap, and the slip along and across its heading. For an ideal
    thin rim, lying flat is a singular pose. With friction it can come to rest flat.

    A profile makes it a solid of revolution, which has those rows wherever it touches, and no
    singular pose. A tread that is within 0.003 rad of flat carries across its width and rolls as
    its middle does. From there to 0.006 rad, the point at which it rolls moves to the lower edge.
    An ideal profile can pull only while it touches a plane in one place, or is a flat tread whose
    lean other wheels fix. Otherwise it grips without limit, and can lift off.

    Args:
        body: pybullet's id.
        link: The link that has the wheel.
        radius: The outer radius, in m. With a profile it defaults to the largest, and must lie
            within the profile's radii. With "pybullet", one within 5 % of a flat tread's scales the
            shape to it.
        axis: The direction of the axle.
        center: Of the wheel, in m.
        crown: The radius of a round tyre's cross-section, in m. With 0 it is a thin rim. In a
            profile, each point is the outermost one of an arc of this radius.
        profile: Up to 64 points (y, radius) in m, in order along the axis, with y from `center`.
            Straight lines join them, and a flat side closes each end. "pybullet" measures the
            link's collision shapes, and the attribute has those points once it is added.
        ground: As for any `nh.Contact`. By default the plane z = 0.
        friction: As for any `nh.Contact`. By default it is ideal. After `nh.install()`, "pybullet"
            also follows an `anisotropicFriction` that is the same all round the axle.
        stiffness: Along the ground's normal, in N/m. The wheel then gives under its load and can
            lift off, but still rolls on `radius`. "pybullet" takes the `contactStiffness` of the
            link and its floor. By default it is rigid.
        damping: Along the normal, in N s/m, or "pybullet" for the `contactDamping`. It needs a
            `stiffness`. It defaults to "pybullet" if that is, and otherwise to 0.

    Examples:
        >>> coin = load("disc", (0, 2, 0.3), p.getQuaternionFromEuler((np.pi / 2, 0, 0)))
        >>> p.resetBaseVelocity(coin, (3, 0, 0), (0, 10, 0))
        >>> rim = scene.add(nh.Disc(coin, radius=0.3, axis=(0, 0, 1)))
        >>> scene.step(240)
        >>> rim.point[:2].round(6)
        array([3., 2.])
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
        ground: Ground = None,
        friction: Friction = None,
        stiffness: Given = None,
        damping: Given = None,
    ) -> None:
        super().__init__(body, link, ground, friction)
        self._normal_spring = as_normal_spring(stiffness, damping)
        points = as_profile(profile)
        is_open = radius is None and is_pybullets(profile)  # until a scene has measured it
        self.radius = math.nan if is_open else checked_radius(radius, points)
        self.axis = arguments.direction("axis", axis)
        self.center = arguments.vector("center", center)
        self.crown = arguments.non_negative("crown", crown)
        self.profile: Points | str | None = PYBULLET if is_pybullets(profile) else points or None
        self._is_measured, self._given_radius = is_pybullets(profile), self.radius
        if self._is_measured and self.crown:
            raise InputError('profile="pybullet" measures the crown too. Leave crown out.')
        if points and self.crown > (least := min(r for _, r in points)):
            raise InputError(
                f"crown ({crown}) exceeds the profile's least radius ({least:g}). Each point of a "
                "profile is the outermost one of an arc with the radius crown."
            )
        if self.crown > self.radius:
            raise InputError(
                f"crown ({crown}) exceeds radius ({radius}). radius is the wheel's outer radius, "
                "and crown that of the tyre's cross-section."
            )

    def _touches(self, site: Site) -> list[TouchSpec]:
        rim = self._rim(site)
        if isinstance(self.profile, tuple):
            radii = (max(r for _, r in self.profile) - self.crown, self.crown, 0.0)
            site.require_room(radii[0] + self.crown)
            width = max(abs(y) for y, _ in self.profile)
            return [replace(rim, profile=Profile(self.profile), radii=radii, half_width=width)]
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
            radius=self.radius,
            steering=kinds.BY_AXLE,
            skew=skew,
            least_sine=LEAST_SINE,
            singular="the disc lies flat, where its contact point is undefined. Stand it up before "
            "adding the contact, check `axis`, or give it friction so that it can rest flat.",
        )

    def _face(self, site: Site) -> list[TouchSpec]:
        """Four points of the rim, on which the disc can lie."""
        law = without_tyre(self.friction)
        rows = (support_row(law), *grip_rows(law, ALONG, ACROSS))
        first = np.cross(self.axis, np.eye(3)[np.argmin(np.abs(self.axis))])
        first /= np.linalg.norm(first)
        second, core = np.cross(self.axis, first), self.radius - self.crown
        return [
            replace(
                site.sphere(rows, arguments.vector("center", self.center + core * x), self.crown),
                axis=self.axis,
                size=self.radius,
                radius=self.radius,
                spoke=arguments.vector("spoke", x),
                most_sine=NEARLY_FLAT,
                spare=True,
            )
            for x in (first, second, -first, -second)
        ]
