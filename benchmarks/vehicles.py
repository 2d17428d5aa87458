"""Wheeled robots, and the motor commands that make each go at a speed and a rate of turn."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pybullet as p

import nhcontact as nh

from .driving import DATA

Targets = dict[int, float]  # by joint
Steering = Callable[[float, float], tuple[Targets, Targets]]  # gives wheel rates and angles


class Actuator(NamedTuple):
    kind: type  # the class of the nhcontact input that it stands for
    joint: int
    force: float = 0.0
    firmness: float = 0.0  # N m s: MuJoCo's motors are dampers, where ours are constraints


class Vehicle(NamedTuple):
    urdf: str  # a path, or the text
    height: float
    torque: float
    steering: Steering
    idle: tuple[int, ...] = ()

    def load(
        self,
        api: Any,
        client: int,
        at: tuple[float, float, float],
        folder: Path,
        scale: float = 1.0,
    ) -> int:
        path, flags = self.urdf, p.URDF_IGNORE_VISUAL_SHAPES
        if path.startswith("<"):
            path, flags = str(folder / "robot.urdf"), flags | p.URDF_USE_INERTIA_FROM_FILE
            Path(path).write_text(self.urdf, encoding="utf-8")
        robot: int = api.loadURDF(
            path, at, flags=flags, globalScaling=scale, physicsClientId=client
        )
        for joint in self.idle:
            api.setJointMotorControl2(
                robot, joint, p.VELOCITY_CONTROL, force=0, physicsClientId=client
            )
        return robot


def _by_sides(
    left: tuple[int, ...], right: tuple[int, ...], radius: float, track: float
) -> Steering:
    def steering(speed: float, turn: float) -> tuple[Targets, Targets]:
        sides = (left, speed - turn * track / 2), (right, speed + turn * track / 2)
        return {joint: pace / radius for joints, pace in sides for joint in joints}, {}

    return steering


def _racecar(speed: float, turn: float) -> tuple[Targets, Targets]:
    """As pybullet's own example drives it: both rear wheels alike, and parallel steering."""
    return dict.fromkeys((2, 3), speed / 0.05), dict.fromkeys((4, 6), 0.4 * turn)


_CORNERS = [(0.3, 0.3), (0.3, -0.3), (-0.3, 0.3), (-0.3, -0.3)]


def _swerve(speed: float, turn: float) -> tuple[Targets, Targets]:
    velocities = [(speed - turn * y, turn * x) for x, y in _CORNERS]
    return (
        {2 * k + 1: math.hypot(x, y) / 0.05 for k, (x, y) in enumerate(velocities)},
        {2 * k: math.atan2(y, x) for k, (x, y) in enumerate(velocities)},
    )


def _swerve_parts() -> Iterator[str]:
    yield _link("chassis", 40, 2.5)
    for k, (x, y) in enumerate(_CORNERS):
        yield _link(f"module{k}", 2, 0.005) + _hinge("chassis", f"module{k}", x, y, "0 0 1")
        yield _wheel(f"module{k}", f"wheel{k}", 0, 0, radius=0.05, mass=0.5)


# Two steered wheels, two driven axles with twin wheels, and a trailer with two more of those
_TWINS = (1.1, 0.8, -0.8, -1.1)
_DRIVEN, _TRAILING = range(4, 12), range(13, 21)


def _truck(speed: float, turn: float) -> tuple[Targets, Targets]:
    return dict.fromkeys(_DRIVEN, 3 * speed / 0.5), dict.fromkeys((0, 2), 0.3 * turn)


def _truck_parts() -> Iterator[str]:
    yield _link("tractor", 7000, 20000)
    for k, y in enumerate((1.0, -1.0)):
        yield _link(f"knuckle{k}", 50, 2) + _hinge("tractor", f"knuckle{k}", 2, y, "0 0 1")
        yield _wheel(f"knuckle{k}", f"front_wheel{k}", 0, 0, radius=0.5, mass=80)
    yield from _tandem("tractor", -1.3)
    yield _link("trailer", 12000, 100000, x=-4.5) + _hinge("tractor", "trailer", -1.7, 0, "0 0 1")
    yield from _tandem("trailer", -7.5)


def _tandem(parent: str, front: float) -> Iterator[str]:
    for k, (x, y) in enumerate((x, y) for x in (front, front - 1.3) for y in _TWINS):
        yield _wheel(parent, f"{parent}_wheel{k}", x, y, radius=0.5, mass=80)


SWING, LIFT, JAW, FINGER = range(4, 8)  # the manipulator's joints, after its wheels


def _manipulator_parts() -> Iterator[str]:
    """A boom turns above the chassis. Its hand hangs 0.5 m ahead, with fingers 8 cm apart."""
    yield _link("chassis", 20, 0.5, _block(0.5, 0.3, 0.1))
    for k, (x, y) in enumerate((x, y) for x in (0.15, -0.15) for y in (0.22, -0.22)):
        yield _wheel("chassis", f"wheel{k}", x, y, radius=0.1, mass=1)
    yield _link("boom", 2, 0.05, x=0.2) + _hinge("chassis", "boom", 0, 0, "0 0 1")
    yield _link("hand", 0.5, 1e-3, _block(0.04, 0.12, 0.02))
    yield _slider("boom", "hand", "0.5 0 0", "0 0 1")
    for name, side in (("jaw", 1), ("finger", -1)):
        yield _link(name, 0.1, 5e-5, _block(0.03, 0.01, 0.06))
        yield _slider("hand", name, f"0 {0.045 * side} -0.05", f"0 {-side} 0")


def _link(name: str, mass: float, inertia: float, shape: str = "", x: float = 0.0) -> str:
    moments = " ".join(f'i{axis}{axis}="{inertia}"' for axis in "xyz")
    return (
        f'<link name="{name}"><contact><lateral_friction value="1"/></contact><inertial>'
        f'<origin xyz="{x} 0 0"/><mass value="{mass}"/>'
        f'<inertia {moments} ixy="0" ixz="0" iyz="0"/></inertial>{shape}</link>\n'
    )


def _hinge(parent: str, child: str, x: float, y: float, axis: str) -> str:
    return (
        f'<joint name="{child}_joint" type="continuous"><origin xyz="{x} {y} 0"/>'
        f'<axis xyz="{axis}"/><parent link="{parent}"/><child link="{child}"/></joint>\n'
    )


def _slider(parent: str, child: str, at: str, axis: str) -> str:
    return (
        f'<joint name="{child}_joint" type="prismatic"><origin xyz="{at}"/><axis xyz="{axis}"/>'
        '<limit lower="-0.3" upper="0.3" effort="1000" velocity="1"/>'
        f'<parent link="{parent}"/><child link="{child}"/></joint>\n'
    )


def _block(x: float, y: float, z: float) -> str:
    return f'<collision><geometry><box size="{x} {y} {z}"/></geometry></collision>'


def _wheel(parent: str, name: str, x: float, y: float, radius: float, mass: float) -> str:
    tyre = (
        f'<collision><origin rpy="{math.pi / 2} 0 0"/><geometry>'
        f'<cylinder radius="{radius}" length="{radius / 2}"/></geometry></collision>'
    )
    return _link(name, mass, mass * radius**2 / 2, tyre) + _hinge(parent, name, x, y, "0 1 0")


def _robot(name: str, parts: Iterator[str]) -> str:
    return f'<robot name="{name}">\n{"".join(parts)}</robot>'


VEHICLES = {
    "husky": Vehicle(
        str(DATA / "husky/husky.urdf"), 0.0, 100.0, _by_sides((2, 4), (3, 5), 0.17775, 0.5708)
    ),
    "racecar": Vehicle(str(DATA / "racecar/racecar.urdf"), 0.0, 2.0, _racecar, idle=(5, 7)),
    "diff_drive": Vehicle(
        str(nh.urdf_path("diff_drive")), 0.1, 1.0, _by_sides((0,), (1,), 0.1, 0.4)
    ),
    "swerve drive": Vehicle(_robot("swerve", _swerve_parts()), 0.05, 5.0, _swerve),
    "18-wheel truck": Vehicle(
        _robot("truck", _truck_parts()), 0.5, 3000.0, _truck, idle=(1, 3, 12, *_TRAILING)
    ),
}
MANIPULATOR = Vehicle(
    _robot("manipulator", _manipulator_parts()), 0.1, 10.0, _by_sides((0, 2), (1, 3), 0.1, 0.44)
)
