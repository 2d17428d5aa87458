"""A robot's frames, brackets and wheels, in a scenario's proportions."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .parts import ORIGIN, Part, Triple, Z
from .scenario import Scenario
from .shapes import Box, Cylinder, Shape, Sphere

TRACK = 0.8  # in sizes
TRAVEL = 0.3  # of a spring, each way, in wheel radii
WIDTHS = {"cylinder": 0.4, "wide": 1.5, "flanged": 0.5}  # of a tread, in wheel radii
FLANGE = 1.2  # its radius, in wheel radii


class Workshop:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.size, self.radius = scenario, scenario.size, scenario.wheel_radius
        self.mass = scenario.density * self.size**3  # of the chassis
        self.deck = Box((0.55 * self.size, 0.3 * self.size, 0.3 * self.radius))
        self.rise = scenario.height * self.size  # of the chassis over the axles
        self._wheels = 0

    def on_chassis(self, at: Triple) -> Triple:
        """A point of the chassis, in the frame in which the bodies are placed."""
        return at[0], at[1], self.radius + self.rise + at[2]

    def frame(
        self, name: str, share: float, box: Box, parent: str = "", at: Triple = ORIGIN
    ) -> Part:
        mass = share * self.mass
        inertia = self.scenario.chassis_inertia * mass * box.gyration()
        return Part(name, "fixed", mass, inertia, box, parent=parent, at=at)

    def bracket(self, name: str, role: str, parent: str, at: Triple, **more: Any) -> Part:
        mass = self.scenario.bracket_mass * self.mass
        inertia = mass * Sphere(self.radius).gyration()
        return Part(name, role, mass, inertia, parent=parent, at=at, **more)

    def running_gear(self) -> list[Part]:
        scenario = self.scenario
        x, y, z = self.size / 2, TRACK * self.size / 2, -self.rise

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
        scenario, radius, parts, place = self.scenario, self.radius, [], at[:2]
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
        tyre = scenario.tyre
        shape: Shape = Cylinder(radius, WIDTHS[tyre] * radius) if tyre in WIDTHS else Sphere(radius)
        mass = scenario.wheel_mass * self.mass * (radius / self.radius) ** 3
        inertia = scenario.wheel_inertia * mass * shape.gyration()
        roll = -1.57 if scenario.rounded else -math.pi / 2
        name = f"wheel{self._wheels}"
        wheel = Part(name, role, mass, inertia, shape, 1.0, parent, at, Z, roll, place=place)
        if tyre == "flanged":
            inside = (0.0, 0.0, -math.copysign(0.3 * radius, place[1]))
            wheel = replace(wheel, flange=(Cylinder(FLANGE * radius, 0.1 * radius), inside))
        return [*parts, wheel]

    def _caster(self, x: float, z: float) -> list[Part]:
        kind, ball = self.scenario.caster, Sphere(self.radius / 2)
        if kind == "swivel":
            return self.wheel("chassis", "idle", (x, 0.0, z), "pivot")
        role, friction = "ball" if kind == "ball" else "fixed", 0.0 if kind == "glide" else 0.5
        at = (x, 0.0, z - ball.radius)
        return [self.bracket("caster", role, "chassis", at, shape=ball, friction=friction)]
