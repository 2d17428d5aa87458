"""A cart's step on large grounds, against its step on a plane.

`diff_drive` goes at 0.5 m/s on a height field with cells of 5 cm, flat or with hills of 0.3 m. Its
wheels must keep their height to 1 mm. The set-up is `add_wheels` with the first step.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from statistics import median

import numpy as np
import pybullet as p

import nhcontact as nh
from nhcontact_validation.world import GRAVITY

from .report import Row
from .timing import require_near, stopwatch

CELL, RADIUS, RATE = 0.05, 0.1, 5.0
SETTLING, BATCH = 120, 12  # steps


def measure(quick: bool) -> list[Row]:
    count, rounds = (128, 5) if quick else (1024, 60)
    rows = []
    for recorded, label in ((False, ""), (True, " with `nh.install()`")):
        for hill, ground in ((0.0, "flat"), (0.3, "hilly")):
            with ExitStack() as stack:
                if recorded:
                    stack.enter_context(nh.install(wheels=False))
                ours, set_up = stack.enter_context(_cart(count, hill))
                plane, _ = stack.enter_context(_cart(0, 0.0))
                turns = [(stopwatch(ours, BATCH), stopwatch(plane, BATCH)) for _ in range(rounds)]
            baseline = median(other for _, other in turns) / BATCH
            ratio = median(own / other for own, other in turns)
            work = f"{ground} field of {count}²{label}"
            rows.append(Row(f"`scene.step()`, {work}", ratio * baseline, "plane", baseline, 1.5))
        rows.append(Row(f"Set-up, {work}", set_up, "budget", 5.0, 1.0))
    return rows


def _height(x: np.ndarray, y: np.ndarray, hill: float) -> np.ndarray:
    return hill * np.sin(x / 2) * np.cos(y / 3)


@contextmanager
def _cart(count: int, hill: float) -> Iterator[tuple[Callable[[], None], float]]:
    """Give its step, and the seconds that adding its wheels took. No samples mean a plane."""
    client = p.connect(p.DIRECT)
    own = {"physicsClientId": client}
    try:
        p.setGravity(*GRAVITY, client)
        p.createMultiBody(0, _ground(count, hill, client), **own)
        flags = p.URDF_USE_INERTIA_FROM_FILE
        cart = p.loadURDF(str(nh.urdf_path("diff_drive")), (0, 0, 1.1 * RADIUS), flags=flags, **own)
        for joint, rate in enumerate((RATE, 1.1 * RATE)):
            p.setJointMotorControl2(cart, joint, p.VELOCITY_CONTROL, 0.0, rate, 0.6, **own)
        with nh.Scene(client) as scene:
            start = time.perf_counter()
            wheel = scene.add_wheels(cart, ground=nh.World() if count else nh.Plane())[0]
            scene.step()
            set_up = time.perf_counter() - start
            scene.step(SETTLING)
            yield scene.step, set_up
            x, y, z = wheel.point
            require_near("The wheel's height", z, float(_height(x, y, hill)), 1e-3)
    finally:
        p.disconnect(client)


def _ground(count: int, hill: float, client: int) -> int:
    if not count:
        return p.createCollisionShape(p.GEOM_PLANE, physicsClientId=client)
    places = (np.arange(count) - (count - 1) / 2) * CELL
    return p.createCollisionShape(
        p.GEOM_HEIGHTFIELD,
        meshScale=(CELL, CELL, 1),
        heightfieldData=_height(places[None], places[:, None], hill).ravel().tolist(),
        numHeightfieldRows=count,
        numHeightfieldColumns=count,
        physicsClientId=client,
    )
