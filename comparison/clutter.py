"""Loose bodies that lie in the robot's way."""

import math

from .parts import Assembly, Body, solid
from .scenario import Dice, Scenario
from .shapes import Box, Cylinder, Shape, Sphere
from .workshop import Workshop

_ROWS = {
    "none": (),
    "boxes": ("box",) * 3,
    "balls": ("ball",) * 3,
    "drums": ("drum",) * 3,
    "planks": ("plank",) * 2,
    "stack": ("stack",),
    "mixed": ("ball", "box", "drum", "plank"),
}


def clutter_of(scenario: Scenario) -> list[Assembly]:
    dice = Dice(scenario.seed, "clutter")
    return [Assembly(_bodies(kind, scenario, dice)) for kind in _ROWS[scenario.clutter]]


def _bodies(kind: str, scenario: Scenario, dice: Dice) -> list[Body]:
    size, mass = scenario.size, scenario.clutter_mass * Workshop(scenario).mass
    half, y = dice.between(0.06, 0.25) * size, dice.between(-0.4, 0.4) * size
    friction = dice.pick(0.3, 0.5, 1.0)

    def body(shape: Shape, z: float = 0.0, roll: float = 0.0) -> Body:
        return Body([solid(kind, mass, shape, friction)], (0.0, y, z), roll)

    if kind == "ball":
        return [body(Sphere(half))]
    if kind == "drum":
        drum = Cylinder(half, dice.between(1, 4) * half)
        return [body(drum, roll=dice.pick(0.0, math.pi / 2, math.pi / 2))]
    if kind == "plank":
        return [body(Box((half + 0.1 * size, 0.7 * size, 0.15 * scenario.wheel_radius)))]
    if kind == "stack":
        tiers = [Box((x * half, x * half, half)) for x in (1.2, 1.1, 1.0)]
        return [body(tier, 2 * k * half) for k, tier in enumerate(tiers)]
    return [body(Box((half, dice.between(0.5, 2) * half, dice.between(0.5, 2) * half)))]
