"""How the cost of a step grows from a snake of 5 links to one of 50, with a skate on each.

It coasts on ideal skates, and must keep its circle to 1e-8 m; or position motors drive it on
Coulomb friction, and must keep their angles to 0.02 rad. The growth exponent is log10 of the ratio,
so the target of 100 is quadratic growth. Fixed costs weigh on the short snake, so longer ones grow
somewhat faster than the exponent says.
"""

import math
from functools import partial

import numpy as np
import pybullet as p

import nhcontact as nh
from nhcontact_validation.world import GRAVITY, World

from .report import Row
from .timing import best_times, require_near, stopwatch

SHORT, LONG = 5, 50
DT, SPEED, CIRCLE = 1 / 240, 0.5, 2.0
MASS, LENGTH, HEIGHT = 0.25, 0.2, 0.03
BLADE = (-LENGTH / 2, 0, -HEIGHT)


def measure(quick: bool) -> list[Row]:
    ways = {
        "`scene.step()`, coasting": coast,
        "`simulate`, coasting": simulate,
        "`scene.step()`, driven": slither,
    }
    steps = 24 if quick else 120
    timers = {(way, n): partial(ways[way], n, steps) for way in ways for n in (SHORT, LONG)}
    times = best_times(timers, rounds=1 if quick else 5)
    rows = []
    for way in ways:
        long, short = times[way, LONG], times[way, SHORT]
        notes = f"growth exponent {math.log(long / short, LONG / SHORT):.2f}"
        quadratic = (LONG / SHORT) ** 2
        rows.append(Row(f"{way} snake of {LONG}", long, f"of {SHORT}", short, quadratic, notes))
    return rows


def coast(links: int, steps: int) -> float:
    """Seconds per step on ideal skates with free joints."""
    with World(GRAVITY, DT, None) as world:
        snake = _launch(world, links)
        start = world.position(snake)
        seconds = stopwatch(world.scene.step, steps)
        _check_circle(world.position(snake) - start, steps)
    return seconds / steps


def simulate(links: int, steps: int) -> float:
    """The motion of `coast`. The equations are taken from the scene before the clock starts."""
    with World(GRAVITY, DT, None) as world:
        snake = _launch(world, links)
        system, results = world.scene.system(), []
    seconds = stopwatch(
        lambda: results.append(nh.simulate(system, steps * DT, every=steps, progress=False))
    )
    path = results[0].base_position(snake)
    _check_circle(path[-1] - path[0], steps)
    return seconds / steps


def slither(links: int, steps: int) -> float:
    """Seconds per step on skates that can slip, while position motors pass a wave down the body."""
    with World(GRAVITY, DT, None) as world:
        snake, joints = _build(world, _wave(links, 0)), range(links - 1)
        skids = [nh.Glide(snake, center=(0, y, -HEIGHT), friction=0) for y in (-0.04, 0.04)]
        world.scene.add(*skids, *_skates(snake, links, support=True, friction=1.0))
        seconds = 0.0
        for step in range(1, steps + 1):
            bends, ahead = _wave(links, (step - 1) * DT), _wave(links, step * DT)
            world.bullet.setJointMotorControlArray(
                snake, joints, p.POSITION_CONTROL, bends, (ahead - bends) / DT, [20] * len(joints)
            )
            seconds += stopwatch(world.scene.step)
        require_near("The snake's shape", world.joints(snake)[0], _wave(links, steps * DT), 0.02)
    return seconds / steps


def _wave(links: int, time: float) -> np.ndarray:
    """The joint angles. The wave starts from rest."""
    phase = 3 * time**2 / (time + 0.5)
    return 0.4 * np.sin(phase - 0.8 * np.arange(links - 1))


def _build(world: World, bends: np.ndarray) -> int:
    """The segments of the shipped snake, each with its origin at the hinge in front of it."""
    middle, upright, tail = (-LENGTH / 2, 0, 0), (0, 0, 0, 1), len(bends)
    box = world.bullet.createCollisionShape(
        p.GEOM_BOX, halfExtents=(0.08, 0.03, 0.015), collisionFramePosition=middle
    )
    snake: int = world.bullet.createMultiBody(
        baseMass=MASS,
        baseCollisionShapeIndex=box,
        basePosition=(0, 0, HEIGHT),
        baseInertialFramePosition=middle,
        linkMasses=[MASS] * tail,
        linkCollisionShapeIndices=[box] * tail,
        linkVisualShapeIndices=[-1] * tail,
        linkPositions=[(-LENGTH, 0, 0)] * tail,
        linkOrientations=[upright] * tail,
        linkInertialFramePositions=[middle] * tail,
        linkInertialFrameOrientations=[upright] * tail,
        linkParentIndices=range(tail),
        linkJointTypes=[p.JOINT_REVOLUTE] * tail,
        linkJointAxis=[(0, 0, 1)] * tail,
    )
    world.bullet.setJointMotorControlArray(
        snake, range(tail), p.VELOCITY_CONTROL, forces=[0] * tail
    )
    for joint, angle in enumerate(bends):
        world.bullet.resetJointState(snake, joint, angle)
    return snake


def _skates(snake: int, links: int, support: bool, friction: float | None) -> list[nh.Skate]:
    return [
        nh.Skate(snake, link, point=BLADE, direction=(1, 0, 0), support=support, friction=friction)
        for link in range(-1, links - 1)
    ]


def _launch(world: World, links: int) -> int:
    """Curl it along a circle. Each skate then turns its own link, so it stays on that circle."""
    snake = _build(world, np.full(links - 1, -2 * math.atan(LENGTH / 2 / CIRCLE)))
    world.launch(snake, (SPEED, 0, 0), (0, 0, SPEED / CIRCLE))
    world.scene.add(nh.Planar(snake), *_skates(snake, links, support=False, friction=None))
    return snake


def _check_circle(moved: np.ndarray, steps: int) -> None:
    turned = steps * DT * SPEED / CIRCLE
    exact = CIRCLE * np.array([math.sin(turned), 1 - math.cos(turned), 0])
    require_near("The travel of the snake's head", moved, exact, 1e-8)
