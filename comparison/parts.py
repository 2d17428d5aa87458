"""What scenes are made of, and its URDF. Each base's origin is at its mass centre."""

from dataclasses import dataclass, field

import numpy as np

from .shapes import Shape, words

Triple = tuple[float, float, float]
ORIGIN, X, Y, Z = (0.0, 0.0, 0.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)

_JOINTS = {"fixed": "fixed", "spring": "prismatic", "finger": "prismatic", "ball": "spherical"}


@dataclass(frozen=True)
class Part:
    """A link and the joint that carries it."""

    name: str
    role: str  # "drive", "idle", "steer", "pivot", "arm", "crank", or one of _JOINTS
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
    centre: Triple = ORIGIN  # of its mass and its shape, from its joint
    flange: tuple[Shape, Triple] | None = None  # a second shape, and its place from the centre

    @property
    def is_wheel(self) -> bool:
        return self.role in ("drive", "idle")

    @property
    def is_running_gear(self) -> bool:
        return self.is_wheel or self.name == "caster"

    @property
    def shapes(self) -> list[tuple[Shape, Triple]]:
        return [each for each in (self.shape and (self.shape, ORIGIN), self.flange) if each]


@dataclass(frozen=True)
class Body:
    parts: list[Part]
    at: Triple  # above a floor at z = 0
    roll: float = 0.0

    def urdf(self) -> str:
        text = "".join(map(_link, self.parts)) + "".join(map(_joint, self.parts[1:]))
        return f'<robot name="{self.parts[0].name}">{text}</robot>'.replace("><", ">\n<")


@dataclass(frozen=True)
class Tie:
    """A `createConstraint` between two parts. Without a `child`, it is to the world."""

    parent: str
    child: str | None
    at: Triple  # in the frame in which the bodies are placed
    is_weld: bool = False
    strength: float = 1e5  # its maxForce, in the robot's weights


@dataclass(frozen=True)
class Assembly:
    """Bodies that are put into the scene as one, such as a robot with its trailer and its load."""

    bodies: list[Body]
    ties: list[Tie] = field(default_factory=list)


def solid(name: str, mass: float, shape: Shape, friction: float = 1.0) -> Part:
    return Part(name, "fixed", mass, mass * shape.gyration(), shape, friction)


def _link(part: Part) -> str:
    xx, yy, zz = map(words, part.inertia)
    shapes = "".join(
        f'<collision><origin xyz="{words(*np.add(part.centre, at))}"/>'
        f"<geometry>{shape.geometry()}</geometry></collision>"
        for shape, at in part.shapes
    )
    return (
        f'<link name="{part.name}"><inertial><origin xyz="{words(*part.centre)}"/>'
        f'<mass value="{words(part.mass)}"/>'
        f'<inertia ixx="{xx}" iyy="{yy}" izz="{zz}" ixy="0" ixz="0" iyz="0"/></inertial>'
        f'<contact><lateral_friction value="{part.friction}"/></contact>{shapes}</link>'
    )


def _joint(part: Part) -> str:
    kind = _JOINTS.get(part.role, "revolute" if part.travel else "continuous")
    limit = f'<limit lower="{-part.travel}" upper="{part.travel}" effort="1" velocity="1"/>'
    return (
        f'<joint name="to_{part.name}" type="{kind}"><parent link="{part.parent}"/>'
        f'<child link="{part.name}"/><origin xyz="{words(*part.at)}" rpy="{part.roll} 0 0"/>'
        f'<axis xyz="{words(*part.axis)}"/>{limit if part.travel else ""}</joint>'
    )
