"""`scene.step()` against `stepSimulation` on the same robot under the same commands.

pybullet_data's husky and racecar go at about 1 m/s, with pybullet's default settings on both sides.
The husky turns by skidding, which ideal wheels cannot do. The racecar turns with Ackermann's angles
on a radius of 1.25 m.

In every round, speed must be within 5 % of the kinematic value, and yaw rate within 5 % plus 0.05
rad/s. A skidding husky must reach 10 to 100 % of the yaw rate without slip. In stock pybullet its
speed swings with its heading, so there it may be 25 % off.
"""

from contextlib import ExitStack
from functools import partial

from .driving import Drive, Wheels, course, husky, racecar
from .report import Row
from .timing import best_times

# Ideal wheels cannot skid-steer.
DRIVES: dict[str, tuple[Drive, tuple[Wheels, ...]]] = {
    "husky straight": (husky(5, 5), ("default", "ideal")),
    "husky turning": (husky(3, 6), ("default",)),
    "racecar straight": (racecar(20, 0), ("default", "ideal")),
    "racecar turning": (racecar(20, 0.8), ("default", "ideal")),
}


def measure(quick: bool) -> list[Row]:
    rows = []
    for name, (drive, kinds) in DRIVES.items():
        times = time_steps(drive, ("stock", *kinds), rounds=2 if quick else 20)
        rows += [
            Row(f"`scene.step()`, {name}, {kind} wheels", times[kind], "stock", times["stock"], 1.5)
            for kind in kinds
        ]
    return rows


def time_steps(drive: Drive, kinds: tuple[Wheels, ...], rounds: int) -> dict[Wheels, float]:
    with ExitStack() as stack:
        courses = {kind: stack.enter_context(course(drive, kind)) for kind in kinds}
        for each in courses.values():
            each.start()
        return best_times({kind: partial(courses[kind].time_step, 240) for kind in kinds}, rounds)
