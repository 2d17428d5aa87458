"""The surfaces that contacts stand on. A ground moves with its link and pushes back on it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import kinds
from ..model.arrays import ORIGIN, Array, Triple
from ..model.terrain import Heights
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
        self.body, self.link = _mount("Plane", body, link)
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


class DefaultPlane(Plane):
    """The plane z = 0 of a contact that was given no ground, and so may not mean it."""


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


class CylinderSurface:
    """An endless cylinder about `axis` through `center`, in a link's URDF frame or in the world.

    Contacts stand on its outside, as on a drum, or with `inside=True` in its hollow, as in a pipe.
    """

    def __init__(
        self,
        body: int | None = None,
        link: int | str = -1,
        *,
        radius: float,
        axis: ArrayLike = (0.0, 0.0, 1.0),
        center: ArrayLike = ORIGIN,
        inside: bool = False,
    ) -> None:
        self.body, self.link = _mount("CylinderSurface", body, link)
        self.radius = arguments.positive("radius", radius)
        self.axis = arguments.direction("axis", axis)
        self.center = arguments.vector("center", center)
        self.inside = bool(inside)

    def _spec(self, link: int) -> GroundSpec:
        radius = -self.radius if self.inside else self.radius
        return GroundSpec(kinds.CYLINDER, self.body, link, self.center, self.axis, radius=radius)

    def __repr__(self) -> str:
        shape = f"radius={self.radius}, axis={self.axis}, inside={self.inside}"
        return f"CylinderSurface({self.body}, {self.link!r}, {shape})"


class HeightSurface:
    """A smooth spline through `heights[i, j]` at `(x[i], y[j])`, in a URDF frame or the world.

    It is of fifth degree where there are six samples or more, and it ends where they do.
    """

    def __init__(
        self,
        body: int | None = None,
        link: int | str = -1,
        *,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike,
    ) -> None:
        self.body, self.link = _mount("HeightSurface", body, link)
        self.x, self.y = _samples("x", x), _samples("y", y)
        self.heights = _finite_array("heights", heights)
        if self.heights.shape != (len(self.x), len(self.y)):
            raise InputError(
                f"heights has the shape {self.heights.shape}, but x and y ask for "
                f"{len(self.x), len(self.y)}. heights[i, j] is the height at (x[i], y[j]), as from "
                'np.meshgrid(x, y, indexing="ij").'
            )
        self._heights = Heights(self.x, self.y, self.heights)

    def _spec(self, link: int) -> GroundSpec:
        return GroundSpec(kinds.SPLINE, self.body, link, ORIGIN, heights=self._heights)

    def __repr__(self) -> str:
        return f"HeightSurface({self.body}, {self.link!r}, {len(self.x)} by {len(self.y)} heights)"


class World:
    """The true collision shapes of every static or fixed-base body, with their edges and ends.

    With bodies, those of these bodies alone, which may be loose: a tray, a ferry.
    """

    def __init__(self, *bodies: int) -> None:
        self.bodies = tuple(dict.fromkeys(arguments.body_id(body) for body in bodies))
        self._has_stand_in = False  # the plane z = 0, while there is nothing to stand on
        self._waits_for_touch = False  # A machine nearby stays pybullet's until a wheel meets it.

    def _spec(self, link: int) -> GroundSpec:
        return GroundSpec(kinds.WORLD, None, link, ORIGIN, bodies=self.bodies)

    def __repr__(self) -> str:
        return f"World({', '.join(map(str, self.bodies))})"


Shape = Plane | SphereSurface | CylinderSurface | HeightSurface | World
Ground = Shape | int | None


def as_ground(ground: Any) -> Shape | int:
    """A bare id stays one until a scene can look at that body."""
    if ground is None:
        return DefaultPlane()
    if isinstance(ground, Shape):
        return ground
    choices = "nh.Plane, nh.World, another of nhcontact's surfaces or a body id"
    return arguments.integer("ground", ground, 0, choices)


def world_or_plane() -> World:
    world = World()
    world._has_stand_in = True
    return world


def _mount(kind: str, body: int | None, link: int | str) -> tuple[int | None, int | str]:
    if body is None and arguments.link_key(link) != -1:
        raise InputError(f"A {kind} on link {link!r} needs that link's body as well.")
    return None if body is None else arguments.body_id(body), arguments.link_key(link)


def _finite_array(name: str, values: ArrayLike) -> Array:
    try:
        array = np.array(values, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of numbers, with rows of one length.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity. Give finite numbers.")
    array.flags.writeable = False
    return array


def _samples(name: str, values: ArrayLike) -> Array:
    array = _finite_array(name, values)
    if array.ndim != 1 or len(array) < 2 or not (np.diff(array) > 0.0).all():
        raise InputError(f"{name} must be a list of two or more numbers, each above the last.")
    return array
