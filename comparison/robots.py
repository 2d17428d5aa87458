"""A scenario's bodies, as lists of parts and as URDF. Each base's origin is at its mass centre."""

import math
from dataclasses import dataclass

import numpy as np

from .scenario import Scenario
from .shapes import Box, Cylinder, Shape, Sphere, words

Triple = tuple[float, float, float]
ORIGIN, Y, Z = (0.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
TRACK = 0.8  # in sizes
TRAVEL = 0.3  # of a spring, each way, in wheel radii


@dataclass(frozen=True)
class Part:
    """A link and the joint that carries it."""

    name: str
    role: str  # "drive", "idle", "steer", "spring", "pivot" or "fixed"
    mass: float
    inertia: np.ndarray
    shape: Shape | None = None
    friction: float = 0.5
    parent: str = ""
    at: Triple = ORIGIN
    axis: Triple = Z
    roll: float = 0.0
    travel: float = 0.0
    place: tuple[float, float] = (0.0, 0.0)  # of its wheel, seen from above

    @property
    def is_wheel(self) -> bool:
        return self.role in ("drive", "idle")


@dataclass(frozen=True)
class Body:
    parts: list[Part]
    at: Triple  # above a floor at z = 0
    hitch: Triple | None = None  # where it is tied to the first body, in the same frame

    def urdf(self) -> str:
        text = "".join(map(_link, self.parts)) + "".join(map(_joint, self.parts[1:]))
        return f'<robot name="{self.parts[0].name}">{text}</robot>'.replace("><", ">\n<")


def bodies_of(scenario: Scenario) -> list[Body]:
    """The robot, then any trailer on a constraint, then any load."""
    shop, size, radius = _Workshop(scenario), scenario.size, scenario.wheel_radius
    deck = Box((0.55 * size, 0.3 * size, 0.3 * radius))
    rise = scenario.height * size
    parts = [shop.frame("chassis", 1.0, deck), *shop.running_gear(-rise)]
    bodies = [Body(parts, (0.0, 0.0, radius + rise))]

    hitch, drawbar = (-0.8 * size, 0.0, -rise), 0.5 * size
    bed = Box((0.25 * size, 0.3 * size, 0.3 * radius))
    axle = [
        part
        for side in (1, -1)
        for part in shop.wheel("trailer", "idle", (-0.1 * size, side * TRACK * size / 2, 0.0))
    ]
    if scenario.trailer == "jointed":
        yaw = shop.bracket("hitch_yaw", "pivot", "chassis", hitch)
        pitch = shop.bracket("hitch_pitch", "pivot", yaw.name, ORIGIN, axis=Y)
        parts += [yaw, pitch, shop.frame("trailer", 0.5, bed, pitch.name, (-drawbar, 0, 0)), *axle]
    elif scenario.trailer == "hitched":
        at = (hitch[0] - drawbar, 0.0, radius)
        bodies.append(Body([shop.frame("trailer", 0.5, bed), *axle], at, (hitch[0], 0.0, radius)))

    if scenario.load:
        box, mass = Box((0.15 * size, 0.15 * size, 0.1 * size)), scenario.load * shop.mass
        load = Part("load", "fixed", mass, mass * box.gyration(), box, friction=1.0)
        bodies.append(Body([load], (0.0, 0.0, radius + rise + deck.half[2] + box.half[2])))
    return bodies


class _Workshop:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._radius = scenario, scenario.wheel_radius
        self.mass = scenario.density * scenario.size**3
        self._wheels = 0

    def frame(
        self, name: str, share: float, box: Box, parent: str = "", at: Triple = ORIGIN
    ) -> Part:
        mass = share * self.mass
        inertia = self._scenario.chassis_inertia * mass * box.gyration()
        return Part(name, "fixed", mass, inertia, box, parent=parent, at=at)

    def bracket(self, name: str, role: str, parent: str, at: Triple, **more: object) -> Part:
        mass = self._scenario.bracket_mass * self.mass
        inertia = mass * Sphere(self._radius).gyration()
        return Part(name, role, mass, inertia, parent=parent, at=at, **more)  # type: ignore[arg-type]

    def running_gear(self, z: float) -> list[Part]:
        scenario = self._scenario
        x, y = scenario.size / 2, TRACK * scenario.size / 2

        def axle(at: float, role: str, fork: str = "") -> list[Part]:
            return [p for side in (y, -y) for p in self.wheel("chassis", role, (at, side, z), fork)]

        if scenario.layout == "differential":
            return axle(0.6 * x, "drive") + self._caster(-x, z)
        if scenario.layout == "skid":
            return [part for at in np.linspace(x, -x, scenario.axles) for part in axle(at, "drive")]
        if scenario.layout == "tricycle":
            return self.wheel("chassis", "drive", (x, 0.0, z), "steer") + axle(-x, "idle")
        if scenario.layout == "swerve":
            return axle(x, "drive", "steer") + axle(-x, "drive", "steer")
        front = "idle" if scenario.layout == "car" else "drive"
        return axle(x, front, "steer") + axle(-x, "drive")

    def wheel(self, parent: str, role: str, at: Triple, fork: str = "") -> list[Part]:
        """A wheel, below its spring and its fork."""
        scenario, radius, parts, place = self._scenario, self._radius, [], at[:2]
        self._wheels += 1
        if scenario.springs != "none" and parent == "chassis" and fork != "pivot":
            name = f"spring{self._wheels}"
            parts.append(self.bracket(name, "spring", parent, at, travel=TRAVEL * radius))
            parent, at = name, ORIGIN
        if fork:
            name = f"fork{self._wheels}"
            parts.append(self.bracket(name, fork, parent, at, place=place))
            parent, at = name, ORIGIN
        if fork == "pivot":
            radius, at = radius / 2, (-radius / 2, 0.0, -radius / 2)
        shape = Sphere(radius) if scenario.tyre == "sphere" else Cylinder(radius, 0.4 * radius)
        mass = scenario.wheel_mass * self.mass * (radius / self._radius) ** 3
        inertia = scenario.wheel_inertia * mass * shape.gyration()
        roll = -1.57 if scenario.rounded else -math.pi / 2
        name = f"wheel{self._wheels}"
        return [
            *parts,
            Part(name, role, mass, inertia, shape, 1.0, parent, at, Z, roll, place=place),
        ]

    def _caster(self, x: float, z: float) -> list[Part]:
        if self._scenario.caster == "swivel":
            return self.wheel("chassis", "idle", (x, 0.0, z), "pivot")
        ball, friction = Sphere(self._radius / 2), 0.0 if self._scenario.caster == "glide" else 0.5
        at = (x, 0.0, z - ball.radius)
        return [self.bracket("caster", "fixed", "chassis", at, shape=ball, friction=friction)]


def _link(part: Part) -> str:
    xx, yy, zz = map(words, part.inertia)
    shape = part.shape and f"<collision><geometry>{part.shape.geometry()}</geometry></collision>"
    return (
        f'<link name="{part.name}"><inertial><mass value="{words(part.mass)}"/>'
        f'<inertia ixx="{xx}" iyy="{yy}" izz="{zz}" ixy="0" ixz="0" iyz="0"/></inertial>'
        f'<contact><lateral_friction value="{part.friction}"/></contact>{shape or ""}</link>'
    )


def _joint(part: Part) -> str:
    kind = {"fixed": "fixed", "spring": "prismatic"}.get(part.role, "continuous")
    limit = f'<limit lower="{-part.travel}" upper="{part.travel}" effort="1" velocity="1"/>'
    return (
        f'<joint name="to_{part.name}" type="{kind}"><parent link="{part.parent}"/>'
        f'<child link="{part.name}"/><origin xyz="{words(*part.at)}" rpy="{part.roll} 0 0"/>'
        f'<axis xyz="{words(*part.axis)}"/>{limit if part.travel else ""}</joint>'
    )
