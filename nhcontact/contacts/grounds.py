"""The surfaces that contacts stand on. A ground moves with its link and pushes back on it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import kinds
from ..model.arrays import ORIGIN, Triple
from ..model.touches import GroundSpec
from . import arguments


class Plane:
    """An endless plane through `point`, in a link's URDF frame or, without a body, in the world.

    `normal` points out of the ground. `surface_velocity` slides the surface within the plane, like
    a belt, and may be assigned between steps.
    """

    def __init__(
        self,
        body: int | None = None,
        link: int | str = -1,
        *,
        point: ArrayLike = ORIGIN,
        normal: ArrayLike = (0.0, 0.0, 1.0),
        surface_velocity: ArrayLike = ORIGIN,
    ) -> None:
        self.body = None if body is None else arguments.body_id(body)
        self.link = arguments.link_key(link)
        if self.body is None and self.link != -1:
            raise InputError(f"A Plane on link {link!r} needs that link's body as well.")
        self.point = arguments.vector("point", point)
        self.normal = arguments.direction("normal", normal)
        self.surface_velocity = surface_velocity

    @property
    def surface_velocity(self) -> Triple:
        return self._surface_velocity

    @surface_velocity.setter
    def surface_velocity(self, value: ArrayLike) -> None:
        velocity = np.array(arguments.vector("surface_velocity", value))
        leaving = velocity @ self.normal
        if abs(leaving) > 1e-6 * np.linalg.norm(velocity):
            raise InputError(
                f"surface_velocity {value!r} leaves the plane, whose normal is {self.normal}. "
                "Give a velocity within the plane, or move the plane's body."
            )
        within = velocity - leaving * np.array(self.normal)
        self._surface_velocity = arguments.vector("surface_velocity", within)

    def _spec(self, link: int) -> GroundSpec:
        belt = self.surface_velocity
        return GroundSpec(kinds.PLANE, self.body, link, self.point, self.normal, belt)

    def __repr__(self) -> str:
        return f"Plane({self.body}, {self.link!r}, point={self.point}, normal={self.normal})"


class SphereSurface:
    """A sphere about `center`, in a link's URDF frame or, if `body` is None, in the world.

    Contacts stand on its outside, or with `inside=True` in its hollow.
    """

    def __init__(
        self,
        body: int | None,
        link: int | str = -1,
        *,
        radius: float,
        inside: bool = False,
        center: ArrayLike = ORIGIN,
    ) -> None:
        self.body = None if body is None else arguments.body_id(body)
        self.link = arguments.link_key(link)
        self.radius = arguments.positive("radius", radius)
        self.inside = bool(inside)
        self.center = arguments.vector("center", center)

    def _spec(self, link: int) -> GroundSpec:
        radius = -self.radius if self.inside else self.radius
        return GroundSpec(kinds.SPHERE, self.body, link, self.center, radius=radius)

    def __repr__(self) -> str:
        return (
            f"SphereSurface({self.body}, {self.link!r}, radius={self.radius}, inside={self.inside})"
        )


Ground = Plane | SphereSurface | int | None


def as_ground(ground: Any) -> Plane | SphereSurface | int:
    """A bare id stays one until a scene can look for that body's top."""
    if ground is None:
        return Plane()
    if isinstance(ground, Plane | SphereSurface):
        return ground
    return arguments.integer("ground", ground, 0, "nh.Plane, nh.SphereSurface or a body id")
