"""A scenario's robot, with all that it tows, bears and holds."""

import math
from dataclasses import replace

from .parts import ORIGIN, Assembly, Body, Part, Tie, Triple, X, Y, Z, solid
from .scenario import Scenario
from .shapes import MARGIN, Box, Cylinder, Shape, Sphere
from .workshop import TRACK, Workshop

LIMB = 0.1  # the mass of an upper arm or a forearm, in chassis masses
PRIZE = 0.03  # and of what a gripper holds


def robot_of(scenario: Scenario) -> Assembly:
    """The robot is the first body."""
    shop = Workshop(scenario)
    parts = [shop.frame("chassis", 1.0, shop.deck), *shop.running_gear()]
    robot = Assembly([Body(parts, shop.on_chassis(ORIGIN))])
    if scenario.trailer != "none":
        _add_trailer(shop, robot)
    if scenario.load:
        _add_load(shop, robot)
    if scenario.arm != "none":
        _add_arm(shop, robot)
    if scenario.linkage != "none":
        _LINKAGES[scenario.linkage](shop, robot)
    return robot


def rival_of(scenario: Scenario) -> Assembly:
    """The same machine, bare."""
    return robot_of(replace(scenario, trailer="none", load=0.0, arm="none", linkage="none"))


def _add_trailer(shop: Workshop, robot: Assembly) -> None:
    size = shop.size
    hitch, drawbar = (-0.8 * size, 0.0, -shop.rise), 0.5 * size
    bed = Box((0.25 * size, 0.3 * size, 0.3 * shop.radius))
    axle = [
        part
        for side in (1, -1)
        for part in shop.wheel("trailer", "idle", (-0.1 * size, side * TRACK * size / 2, 0.0))
    ]
    if shop.scenario.trailer == "jointed":
        yaw = shop.bracket("hitch_yaw", "pivot", "chassis", hitch)
        pitch = shop.bracket("hitch_pitch", "pivot", yaw.name, ORIGIN, axis=Y)
        frame = shop.frame("trailer", 0.5, bed, pitch.name, (-drawbar, 0, 0))
        robot.bodies[0].parts.extend([yaw, pitch, frame, *axle])
    else:
        at = (hitch[0] - drawbar, 0.0, shop.radius)
        robot.bodies.append(Body([shop.frame("trailer", 0.5, bed), *axle], at))
        robot.ties.append(Tie("chassis", "trailer", shop.on_chassis(hitch), strength=1e3))


def _add_load(shop: Workshop, robot: Assembly) -> None:
    scenario, size, half = shop.scenario, shop.size, 0.1 * shop.size
    boxes: list[Shape] = [Box((x * size, x * size, half)) for x in (0.15, 0.13, 0.11)]
    shapes: dict[str, list[Shape]] = {
        "box": boxes[:1],
        "ball": [Sphere(half)],
        "drum": [Cylinder(half, 0.3 * size)],
        "stack": boxes,
    }
    pile = shapes[scenario.cargo]
    for k, shape in enumerate(pile):
        height = shop.deck.half[2] + scenario.fall * size + (2 * k + 1) * half
        part = solid(f"load{k}", scenario.load * shop.mass / len(pile), shape)
        roll, height = (math.pi / 2, height + MARGIN) if scenario.cargo == "drum" else (0.0, height)
        robot.bodies.append(Body([part], shop.on_chassis((0.0, 0.0, height)), roll))


def _add_arm(shop: Workshop, robot: Assembly) -> None:
    """The upper arm stands on the front of the deck, and the forearm points ahead."""
    size, role = shop.size, "pivot" if shop.scenario.arm == "limp" else "arm"
    length, thin, root = 0.5 * size, 0.03 * size, (0.35 * size, 0.0, shop.deck.half[2])

    def limb(name: str, parent: str, at: Triple, half: Triple, centre: Triple) -> Part:
        bar = solid(name, LIMB * shop.mass, Box(half), 0.5)
        return replace(bar, role=role, parent=parent, at=at, axis=Y, travel=2.0, centre=centre)

    parts = robot.bodies[0].parts
    parts += [
        shop.bracket("turret", role, "chassis", root),
        limb("upper_arm", "turret", ORIGIN, (thin, thin, length / 2), (0, 0, length / 2)),
        limb("forearm", "upper_arm", (0, 0, length), (length / 2, thin, thin), (length / 2, 0, 0)),
    ]
    if shop.scenario.arm != "gripper":
        return
    half, ahead = 0.05 * size, length + 0.07 * size
    pad = solid("jaw", 0.01 * shop.mass, Box((0.8 * half, thin / 2, 0.8 * half)))
    jaw = replace(pad, parent="forearm", at=(ahead, half + thin / 2, 0.0))
    at = (ahead, -half - thin / 2, 0.0)
    parts += [jaw, replace(jaw, name="finger", role="finger", at=at, axis=Y, travel=2 * half)]
    prize = solid("prize", PRIZE * shop.mass, Box((half, half, half)))
    robot.bodies.append(Body([prize], shop.on_chassis((root[0] + ahead, 0.0, root[2] + length))))


def _add_tie_rod(shop: Workshop, robot: Assembly) -> None:
    """The left front wheel steers the right one. Only layouts with two such forks get it."""
    parts, size = robot.bodies[0].parts, shop.size
    if shop.scenario.layout not in ("car", "parallel", "swerve"):
        return
    parts[:] = [replace(x, role="pivot") if x.name == "fork2" else x for x in parts]
    parent, arm = "fork1", (-0.15 * size, -0.04 * size, 0.0)
    at, half = arm, TRACK * size / 2 + arm[1]
    if shop.scenario.springs != "none":  # The rod must tilt as the springs move.
        parts.append(shop.bracket("rod_end", "pivot", parent, at, axis=X))
        parent, at = "rod_end", ORIGIN
    parts.append(shop.bracket("rod", "pivot", parent, at, axis=Z, centre=(0.0, -half, 0.0)))
    robot.ties.append(Tie("rod", "fork2", (size / 2 + arm[0], -half, shop.radius)))


def _add_four_bar(shop: Workshop, robot: Assembly) -> None:
    """A crank and a rocker. Their loop is planar, so the ball joint that closes it is redundant."""
    size = shop.size

    def bar(name: str, role: str, parent: str, at: Triple, x: float, z: float) -> Part:
        return shop.bracket(name, role, parent, at, axis=Y, centre=(x * size / 2, 0, z * size / 2))

    robot.bodies[0].parts.extend(
        [
            bar("crank", "crank", "chassis", (-0.5 * size, 0, 0), 0, 0.1),
            bar("coupler", "pivot", "crank", (0, 0, 0.1 * size), 0.3, 0.15),
            bar("rocker", "pivot", "chassis", (-0.2 * size, 0, 0), 0, 0.25),
        ]
    )
    robot.ties.append(Tie("coupler", "rocker", shop.on_chassis((-0.2 * size, 0, 0.25 * size))))


def _add_weld(shop: Workshop, robot: Assembly) -> None:
    """A body of its own, fixed above the rear of the deck."""
    box = Box((0.1 * shop.size, 0.15 * shop.size, 0.05 * shop.size))
    at = shop.on_chassis((-0.4 * shop.size, 0.0, shop.radius + box.half[2]))
    robot.bodies.append(Body([solid("welded", 0.3 * shop.mass, box, 0.5)], at))
    robot.ties.append(Tie("chassis", "welded", at, is_weld=True))


def _add_tether(shop: Workshop, robot: Assembly) -> None:
    """A rod from above the chassis' side to a point of the world."""
    size, height = shop.size, 0.5 * shop.radius + 0.2 * shop.size
    near, middle, far = (shop.on_chassis((0.0, y * size, height)) for y in (0.3, 1.0, 1.7))
    rod = solid("tether", 0.05 * shop.mass, Box((0.02 * size, 0.7 * size, 0.02 * size)), 0.5)
    robot.bodies.append(Body([rod], middle))
    robot.ties.extend([Tie("chassis", "tether", near), Tie("tether", None, far)])


_LINKAGES = {
    "tie_rod": _add_tie_rod,
    "four_bar": _add_four_bar,
    "weld": _add_weld,
    "tether": _add_tether,
}
