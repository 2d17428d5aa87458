"""What a seed stands for: a robot, its ground, its motors and a time step."""

import math
import random
from dataclasses import dataclass, fields
from typing import Any, TypeVar

T = TypeVar("T")

GRAVITY = 9.81
PERIOD = 0.1  # s between two commands

CHOICES = {
    "layout": ("differential", "skid", "car", "parallel", "tricycle", "swerve"),
    "caster": ("glide", "stud", "swivel"),
    "tyre": ("cylinder", "sphere"),
    "springs": ("none", "motor", "force"),
    "trailer": ("none", "jointed", "hitched"),
    "motor": ("velocity", "position", "torque", "pd", "off"),
    "ground": ("flat", "plane", "slope", "hills", "mesh", "kerbs"),
    "rate": (50, 60, 100, 120, 240, 500, 1000),
}


@dataclass(frozen=True)
class Scenario:
    """Each default is the plainest choice, toward which a failing scenario is shrunk."""

    seed: int  # also draws the commands and the ground's heights
    load: float = 0.0  # a loose box on the deck, in chassis masses
    trailer: str = "none"  # on joints, or a body of its own on a createConstraint
    ground: str = "flat"
    springs: str = "none"  # soft position motors, or forces that the program computes
    layout: str = "differential"  # A "car" has Ackermann's steering, and "parallel" has not.
    axles: int = 2  # of a skid-steered robot
    caster: str = "glide"  # of a differential one. A glide has no friction, and a stud drags.
    tyre: str = "cylinder"
    motor: str = "velocity"
    drop: float = 0.0  # in wheel radii
    launch: float = 0.0  # the speed at the start, in top speeds
    rounded: bool = False  # The URDF turns the wheels' joints by 1.57 for pi/2.
    inertia_from_file: bool = True
    wheel_inertia: float = 1.0  # over the true one
    chassis_inertia: float = 1.0
    wheel_mass: float = 0.05  # in chassis masses
    bracket_mass: float = 0.02  # of each fork, slider and hitch
    height: float = 0.0  # of the chassis over the axles, in sizes
    radius: float = 0.15  # of the wheels, in sizes
    density: float = 100.0  # the chassis' mass over the cube of the size
    size: float = 0.5  # the wheelbase, in m
    friction: float = 1.0
    strength: float = 1.0  # the acceleration that the motors could give, in g
    pace: float = 0.4  # the top speed over sqrt(g size)
    rate: int = 240  # steps per second

    @property
    def wheel_radius(self) -> float:
        return self.radius * self.size

    @property
    def top_speed(self) -> float:
        return self.pace * math.sqrt(GRAVITY * self.size)

    @property
    def periods(self) -> int:
        """A long step is cheap, so its run is longer."""
        return 8 if self.rate < 240 else 5

    def oddities(self) -> dict[str, Any]:
        """Return the fields that differ from the plainest choice."""
        values = {field: getattr(self, field.name) for field in fields(self)[1:]}
        return {field.name: value for field, value in values.items() if value != field.default}


class Dice:
    """Uses `random.random` alone, whose sequence Python keeps from version to version."""

    def __init__(self, seed: int, purpose: str) -> None:
        self._next = random.Random(f"{purpose} {seed}").random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._next()

    def scale(self, low: float, high: float) -> float:
        """Evenly in the logarithm, to two digits."""
        return float(f"{low * (high / low) ** self._next():.2g}")

    def pick(self, *options: T) -> T:
        return options[int(len(options) * self._next())]

    def sometimes(self, chance: float, value: T, otherwise: T) -> T:
        return value if self._next() < chance else otherwise


def draw(seed: int) -> Scenario:
    dice = Dice(seed, "scenario")

    def any_of(name: str, *likelier: Any) -> Any:
        return dice.pick(*CHOICES[name], *likelier)

    layout, axles = any_of("layout", "differential", "skid"), dice.pick(2, 2, 3, 4)
    caster, trailer = any_of("caster"), any_of("trailer", *["none"] * 5)
    axles = axles if layout == "skid" else 2
    return Scenario(
        seed,
        load=dice.sometimes(0.2, dice.scale(0.05, 2), 0.0),
        trailer=trailer if axles < 4 else "none",
        ground=any_of("ground", "flat", "flat"),
        springs=any_of("springs", "none", "none", "none"),
        layout=layout,
        axles=axles,
        caster=caster if layout == "differential" else "glide",
        tyre=any_of("tyre", "cylinder", "cylinder"),
        motor=any_of("motor", "velocity", "velocity", "velocity"),
        drop=dice.sometimes(0.5, dice.scale(0.02, 1), 0.0),
        launch=dice.sometimes(0.3, dice.scale(0.3, 1), 0.0),
        rounded=dice.sometimes(0.3, True, False),
        inertia_from_file=dice.sometimes(0.7, True, False),
        wheel_inertia=dice.sometimes(0.5, dice.scale(0.1, 100), 1.0),
        chassis_inertia=dice.sometimes(0.5, dice.scale(0.1, 30), 1.0),
        wheel_mass=dice.scale(0.002, 2),
        bracket_mass=dice.scale(0.001, 0.3),
        height=dice.sometimes(0.5, dice.scale(0.05, 0.6), 0.0),
        radius=dice.scale(0.08, 0.25),
        density=dice.scale(10, 1000),
        size=dice.scale(0.02, 2),
        friction=dice.scale(0.05, 10),
        strength=dice.sometimes(0.15, 1000.0, dice.scale(0.05, 10)),
        pace=dice.scale(0.1, 1),
        rate=any_of("rate", 240, 240),
    )
