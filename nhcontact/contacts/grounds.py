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
    """An endless plane, in the world or on a link, such as a turntable or a belt.

    On a link, it moves with that link and pushes back on it.

    Args:
        body: The body that carries it, or None for the world.
        link: The link that carries it.
        point: Any point of the plane, in m.
        normal: The direction out of the ground.
        surface_velocity: With which the surface slides within the plane, in m/s.

    Examples:
        >>> belt, ball = nh.Plane(point=(0, 0, 1)), load("ball", (0, 2, 1.1))
        >>> contact = scene.add(nh.Ball(ball, radius=0.1, ground=belt, friction=0.5))
        >>> belt.surface_velocity = (0.7, 0, 0)
        >>> scene.step(60)
        >>> round(p.getBaseVelocity(ball)[0][0], 6)  # 2/7 of the belt's speed
        0.2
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
        """The belt's velocity within the plane, in m/s. You may assign it between steps."""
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
    """The plane z = 0 of a contact that was given no ground, which the user may not intend."""


class SphereSurface:
    """A sphere or a bowl, in the world or on a link.

    It needs no collision shape. On a link, it moves with that link and pushes back on it.

    Args:
        body: The body that carries it, or None for the world.
        link: The link that carries it.
        radius: In m.
        inside: Whether contacts stand in its hollow. They must then be more curved than it is.
        center: Of the sphere, in m.

    Examples:
        >>> bowl = nh.SphereSurface(None, radius=1, inside=True, center=(0, 2, 2))
        >>> ball = load("ball", (0, 2, 1.2))
        >>> scene.add(nh.Ball(ball, radius=0.1, ground=bowl)).point.round(6)
        array([0., 2., 1.])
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
    """An endless drum or pipe, in the world or on a link.

    It needs no collision shape. On a link, it moves with that link and pushes back on it.

    Args:
        body: The body that carries it, or None for the world.
        link: The link that carries it.
        radius: In m.
        axis: The direction along it.
        center: Any point of its axis, in m.
        inside: Whether contacts stand in its hollow. They must then be more curved than it is.

    Examples:
        >>> pipe = nh.CylinderSurface(radius=1, axis=(1, 0, 0), center=(0, 2, 2), inside=True)
        >>> ball = load("ball", (5, 2, 1.2))
        >>> scene.add(nh.Ball(ball, radius=0.1, ground=pipe)).point.round(6)
        array([5., 2., 1.])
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
    """A smooth spline through a grid of heights, in the world or on a link.

    It is of fifth degree along an axis that has six samples or more, and it ends where they do. It
    has no creases, so a motion on it is as accurate as on a plane. It needs no collision shape.

    Args:
        body: The body that carries it, or None for the world.
        link: The link that carries it.
        x: Two or more rising numbers, in m.
        y: The same, along y.
        heights: In m, of shape `(len(x), len(y))`: `heights[i, j]` is that at `(x[i], y[j])`.

    Examples:
        >>> x = y = np.linspace(-1, 1, 11)
        >>> dish = nh.HeightSurface(x=x, y=y, heights=1 + 0.2 * x[:, None] ** 2 + 0.3 * y**2)
        >>> marble = load("ball", (0.4, 0.2, 1.15))
        >>> contact = scene.add(nh.Ball(marble, radius=0.1, ground=dish))
        >>> before = scene.energy()
        >>> scene.step(240)
        >>> abs(scene.energy() - before) < 1e-8
        True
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
    """The true collision shapes of pybullet's bodies, with their edges and ends.

    They may be planes, boxes, spheres, cylinders, capsules, hulls, meshes, height fields and
    compounds, and have no collision margin. One shape may have 10 million triangles, and ground is
    sought to 100 m below the body. Soft bodies and distance fields keep pybullet's contact, with
    one warning. A plain scene reads height fields by rays, to 1e-9, and a hull that is not from an
    OBJ or STL file to 1e-4 of its size.

    | Contact | How many faces, edges or corners it touches at once |
    |---|---|
    | `Ball`, `Ellipsoid`, `Glide`, `Skate` | 4. A point touches only faces. |
    | `Disc`, `OmniWheel` | 5, or 8 with a profile |
    | `Planar`, a `Skate` without `support` | None: it is refused. |

    A thin rim's sides are as wide as its link's shape, and at least 2 % of its radius. They meet
    steep faces, and carry it over a slot or beyond an edge. A profile's flat side may be 2e-4 of
    its radius within the ground.

    Ideal contacts can pull only while they all stand on one flat face. From then on they grip
    without limit, but can lift off. One that stands on a floor has no grip on a wall.

    A ground moves if it has joints or a velocity, or if the program places it anew in two or more
    successive steps. It then carries the robot, and feels it. It keeps pybullet's damping and speed
    limit until a wheel stands on it, and in the automatic scene it keeps them always.

    `nh.steady_motion`, `nh.linearize` and `nh.mobility` take touched faces and edges as endless.

    Args:
        *bodies: The bodies to stand on, which may be loose, such as a tray. With none, it is every
            static or fixed-base body and, after `nh.install()`, any loose one that the contact
            meets.

    Examples:
        >>> shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.2, 0.2, 0.1))
        >>> block = p.createMultiBody(0, shape, basePosition=(0, 2, 0.1))
        >>> ball = load("ball", (0, 2, 0.3))
        >>> p.resetBaseVelocity(ball, (0.5, 0, 0), (0, 5, 0))
        >>> contact = scene.add(nh.Ball(ball, radius=0.1, ground=nh.World(), friction=0.8))
        >>> scene.step(240)
        >>> round(p.getBasePositionAndOrientation(ball)[0][2], 6)  # It has rolled off the block.
        0.1
    """

    def __init__(self, *bodies: int) -> None:
        self.bodies = tuple(dict.fromkeys(arguments.body_id(body) for body in bodies))
        self._has_stand_in = False  # the plane z = 0, while there is nothing to stand on
        self._waits_for_touch = False  # A nearby machine stays pybullet's until a wheel touches it.

    def _spec(self, link: int) -> GroundSpec:
        return GroundSpec(kinds.WORLD, None, link, ORIGIN, bodies=self.bodies)

    def __repr__(self) -> str:
        return f"World({', '.join(map(str, self.bodies))})"


Shape = Plane | SphereSurface | CylinderSurface | HeightSurface | World
Ground = Shape | int | None


def as_ground(ground: Any) -> Shape | int:
    """A bare id stays an id until a scene can look at that body."""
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
