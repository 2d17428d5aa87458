"""What a seed stands for: a robot, its ground, what is in its way, and a time step.

`draw_open` has the ranges of a robot on open ground, and `_hazards` those of what may be added. A
robot's commands jump ten times a second, and for the last quarter of the run it coasts. Among
hazards, it drives at what is ahead of it for 2 s, and then back. Nothing has restitution. In both
of nhcontact's modes, a wheel has its link's true shape.
"""

import math
import random
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

T = TypeVar("T")

GRAVITY = 9.81
PERIOD = 0.1  # s between two commands
LEG = 2.0  # s for which a long run heads one way, before it turns back

# Of the scenes on open ground
_OPEN: dict[str, tuple] = {
    "layout": ("differential", "skid", "car", "parallel", "tricycle", "swerve"),
    "caster": ("glide", "stud", "swivel"),
    "tyre": ("cylinder", "sphere"),
    "springs": ("none", "motor", "force"),
    "trailer": ("none", "jointed", "hitched"),
    "motor": ("velocity", "position", "torque", "pd", "off"),
    "ground": ("flat", "plane", "slope", "hills", "mesh", "kerbs"),
    "rate": (50, 60, 100, 120, 240, 500, 1000),
}
CHOICES = _OPEN | {
    "caster": (*_OPEN["caster"], "ball"),
    "tyre": (*_OPEN["tyre"], "wide", "flanged"),
    "ground": (*_OPEN["ground"], "stairs", "rails"),
    "cargo": ("box", "ball", "drum", "stack"),
    "walls": ("none", "ahead", "funnel", "pen"),
    "clutter": ("none", "boxes", "balls", "drums", "planks", "stack", "mixed"),
    "arm": ("none", "driven", "limp", "gripper"),
    "linkage": ("none", "tie_rod", "four_bar", "weld", "tether"),
    "rival": ("none", "ahead", "across", "above"),
}


@dataclass(frozen=True)
class Scenario:
    """Each default is the plainest choice, toward which a failing scenario is shrunk."""

    seed: int  # also draws the commands and the ground's heights
    rival: str = "none"  # where a second robot is, which gets the same commands
    clutter: str = "none"  # loose bodies ahead
    walls: str = "none"
    arm: str = "none"
    linkage: str = "none"  # closed by createConstraint
    tilt: float = 0.0  # at the start, in rad
    spin: float = 0.0  # at the start, over sqrt(g / size)
    load: float = 0.0  # loose on the deck, in chassis masses
    cargo: str = "box"  # what the load is
    fall: float = 0.0  # of the load onto the deck, in sizes
    trailer: str = "none"  # on joints, or a body of its own on a createConstraint
    ground: str = "flat"
    springs: str = "none"  # soft position motors, or forces that the program computes
    layout: str = "differential"  # A "car" has Ackermann's steering, and "parallel" has not.
    axles: int = 2  # of a skid-steered robot
    caster: str = "glide"  # of a differential one. A glide has no friction, and a stud drags.
    tyre: str = "cylinder"
    thin: bool = False  # Our wheels are thin rims, as from add_wheels by default. No seed has it.
    motor: str = "velocity"
    drop: float = 0.0  # in wheel radii
    launch: float = 0.0  # the speed at the start, in top speeds
    rounded: bool = False  # The URDF turns the wheels' joints by 1.57 for pi/2.
    inertia_from_file: bool = True
    wheel_inertia: float = 1.0  # over the true one
    chassis_inertia: float = 1.0
    wheel_mass: float = 0.05  # in chassis masses
    bracket_mass: float = 0.02  # of each fork, slider and hitch
    clutter_mass: float = 0.1  # of each loose body
    height: float = 0.0  # of the chassis over the axles, in sizes
    radius: float = 0.15  # of the wheels, in sizes
    density: float = 100.0  # the chassis' mass over the cube of the size
    size: float = 0.5  # the wheelbase, in m
    friction: float = 1.0
    strength: float = 1.0  # the acceleration that the motors could give, in g
    pace: float = 0.4  # the top speed over sqrt(g size)
    rate: int = 240  # steps per second
    seconds: float = 0.0  # of the run. 0 is a short one.

    @property
    def wheel_radius(self) -> float:
        return self.radius * self.size

    @property
    def top_speed(self) -> float:
        return self.pace * math.sqrt(GRAVITY * self.size)

    @property
    def periods(self) -> int:
        """A long step is cheap, so its short run is longer."""
        if self.seconds:
            return math.ceil(round(self.seconds / PERIOD, 6))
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
    """Three scenes in four have one to three hazards, and last longer."""
    scenario, dice = draw_open(seed), Dice(seed, "hazards")
    if dice.sometimes(0.25, True, False):
        return scenario
    # pybullet's collision margin of 1 mm would blur the loose parts of a smaller robot.
    scenario = replace(scenario, size=dice.scale(0.1, 2), pace=dice.scale(0.3, 1))
    scenario = replace(scenario, launch=dice.sometimes(0.5, dice.scale(0.3, 1), scenario.launch))
    for _ in range(dice.pick(1, 1, 2, 3)):
        scenario = replace(scenario, **dice.pick(*_hazards(dice)))
    if dice.sometimes(0.1, True, False):
        return replace(scenario, seconds=10.0, rate=min(scenario.rate, 240))
    return replace(scenario, seconds=1.0 if scenario.rate > 240 else 2.0)


def _hazards(dice: Dice) -> list[dict[str, Any]]:
    def some(name: str) -> dict[str, Any]:
        return {name: dice.pick(*CHOICES[name][1:])}

    tumble = {"tilt": dice.scale(0.3, 3.1), "spin": dice.sometimes(0.5, dice.scale(0.3, 3), 0.0)}
    load = {"load": dice.scale(0.02, 3), "fall": dice.sometimes(0.6, dice.scale(0.05, 1), 0.0)}
    linkage: dict[str, Any] = dice.pick(
        {"linkage": "tie_rod", "layout": dice.pick("car", "parallel")},
        *({"linkage": name} for name in CHOICES["linkage"][2:]),
        {"trailer": "hitched"},
    )
    wheels: dict[str, Any] = dice.pick(
        {"tyre": "wide"},
        {"tyre": "wide", "height": dice.scale(0.3, 0.6)},
        {"tyre": "flanged"},
        {"tyre": "flanged", "ground": "rails", "layout": "skid"},
        {"layout": "differential", "caster": "ball"},
    )
    return [
        tumble | {"drop": dice.scale(0.5, 8)},
        {"ground": "stairs"},
        some("walls"),
        *(some("clutter") | {"clutter_mass": dice.scale(0.005, 2)} for _ in range(2)),
        load | {"cargo": dice.pick(*CHOICES["cargo"])},
        some("arm"),
        linkage,
        wheels,
        some("rival"),
    ]


def draw_open(seed: int) -> Scenario:
    """A short run on open ground."""
    dice = Dice(seed, "scenario")

    def any_of(name: str, *likelier: Any) -> Any:
        return dice.pick(*_OPEN[name], *likelier)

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
