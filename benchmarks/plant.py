"""`nh.Plant` beside `mujoco.rollout`, under random controls at 20 Hz.

Both run 128 rollouts of 1 s on all cores, and the time is for one simulated second. A side's error
is the mean distance of eight runs' ends from finer runs: 500 exact sub-steps for both of our
methods, and 16 times the rate for MuJoCo. Under gentle controls the two must end within 1 % of the
way of each other.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pybullet as p
import pybullet_data

import nhcontact as nh
from nhcontact.analysis.control.threads import count_cores
from nhcontact.model.arrays import Array

from .report import Row
from .timing import best_times, require_near, stopwatch
from .tools.mujoco_twin import Actuator, Twin

DT, STEPS, CHECKED = 0.05, 20, 8
WHEELBASE, TRACK = 0.325, 0.2  # of the racecar


class Task(NamedTuple):
    robot: str
    actuators: tuple[Actuator, ...]
    draw: Callable[[np.random.Generator, int], Array]
    goal: float = 0.5
    implicit_substeps: tuple[int, ...] = ()  # Where wheels slip, the goal is for that method.
    has_parameters: bool = False  # Its last plant is also timed with parameters.


def _uniform(size: float, random: np.random.Generator, runs: int) -> Array:
    return random.uniform(-size, size, (runs, STEPS, 2))


def _throttle_and_steering(random: np.random.Generator, runs: int) -> Array:
    """One torque for both rear wheels, and Ackermann's angles for curvatures up to 1 / m."""
    torque, curvature = random.uniform((-0.1, -1), (0.3, 1), (runs, STEPS, 2)).transpose(2, 0, 1)
    angles = [np.arctan(WHEELBASE * curvature / (1 + k * TRACK * curvature)) for k in (-0.5, 0.5)]
    return np.stack([torque, torque, *angles], -1)


def _pair(kind: type, joints: tuple[int, int], *motor: float) -> tuple[Actuator, ...]:
    return tuple(Actuator(kind, joint, *motor) for joint in joints)


TASKS = {
    "diff_drive, torques": Task(
        "diff_drive", _pair(nh.JointTorque, (0, 1)), partial(_uniform, 0.3)
    ),
    "diff_drive, velocity motors": Task(
        "diff_drive",
        _pair(nh.JointVelocity, (0, 1), 0.3, 1.0),
        partial(_uniform, 10.0),
        has_parameters=True,
    ),
    "diff_drive, motors that spin its wheels": Task(
        "diff_drive",
        _pair(nh.JointVelocity, (0, 1), 1.0, 0.1),
        partial(_uniform, 10.0),
        0.5,
        (12, 4),
    ),
    "racecar": Task(
        "racecar",
        _pair(nh.JointTorque, (2, 3)) + _pair(nh.JointPosition, (4, 6), 1.0, 0.2),
        _throttle_and_steering,
        0.8,
        (12,),
        has_parameters=True,
    ),
}


def measure(quick: bool) -> list[Row]:
    rows = []
    for name, task in TASKS.items():
        client = p.connect(p.DIRECT)
        try:
            rows += _compare(name, task, 16 if quick else 128, 2 if quick else 7)
        finally:
            p.disconnect(client)
    return rows


def _compare(name: str, task: Task, runs: int, rounds: int) -> list[Row]:
    robot, scene = _stand(task.robot)
    controls = [
        each.kind(robot, each.joint, **({"force": each.force} if each.force else {}))
        for each in task.actuators
    ]
    start, held = scene.system(complete=True).state, task.draw(np.random.default_rng(0), runs)
    plants = {name: nh.Plant(scene, controls, DT)} | {
        f"{name}, implicit at {count / DT:g} Hz": nh.Plant(
            scene, controls, DT, method="implicit", substeps=count
        )
        for count in task.implicit_substeps
    }
    twin = Twin(robot, scene.contacts, task.actuators)
    fine_plant = nh.Plant(scene, controls, DT, substeps=500)
    fine_twin, cores = Twin(robot, scene.contacts, task.actuators, refinement=16), count_cores()

    # MuJoCo's sliding wheels hop at any step, so gentle controls show that it is one machine.
    gentle = np.repeat(0.3 * held[:CHECKED, :1], STEPS, axis=1)
    ends = fine_plant.rollout(start, gentle)[:, -1, :3]
    apart = _distance(ends, fine_twin.ends(fine_twin.held(gentle, DT), cores))
    require_near(
        f"The distance from the twin of {name}", apart, 0, 0.01 * _distance(ends, start[:3])
    )

    few = held[:CHECKED]
    exact = fine_plant.rollout(start, few)[:, -1, :3]
    their_exact = fine_twin.ends(fine_twin.held(few, DT), cores)
    their_error = _distance(twin.ends(twin.held(few, DT), cores), their_exact)

    calls: dict[str, Callable[[], object]] = {
        label: partial(plant.rollout, start, held) for label, plant in plants.items()
    }
    calls["theirs"] = partial(twin.ends, twin.held(held, DT), cores)
    timers = {label: partial(stopwatch, call) for label, call in calls.items()}
    seconds = {key: x / (runs * STEPS * DT) for key, x in best_times(timers, rounds).items()}
    rows = []
    for label, plant in plants.items():
        error = _distance(plant.rollout(start, few)[:, -1, :3], exact)
        notes = f"error {error:.1e} m against {their_error:.1e} m"
        goal = None if label == name and task.implicit_substeps else task.goal
        work = f"`Plant`, {label}, a second"
        rows.append(Row(work, seconds[label], "MuJoCo", seconds["theirs"], goal, notes))
    if name == next(iter(TASKS)):
        overhead = _overhead(plants[name], held)
        rows.append(Row("`Plant`, a call beyond its steps", overhead, "budget", 1e-4, 1))
    if task.has_parameters:
        label, plant = list(plants.items())[-1]
        rows += _parameters(label, plant, held, rounds)
    return rows


def _parameters(label: str, plant: nh.Plant, held: Array, rounds: int) -> list[Row]:
    """Each run is given the values that the plant has, so both batches make the same motion."""
    start, own = plant.state(), plant.parameters
    chosen = {
        key: value
        for key, value in own.items()
        if key[2] in ("radius", "friction") or key[1:] == (-1, "mass")
    }
    for_each = {key: np.full(len(held), value) for key, value in chosen.items()}
    calls: dict[str, Callable[[], Array]] = {
        "plain": partial(plant.rollout, start, held),
        "given": partial(plant.rollout, start, held, parameters=for_each),
    }
    plain, given = (call()[:, -1, :3] for call in calls.values())
    require_near(f"With its own parameters, the end of {label}", _distance(given, plain), 0, 1e-6)
    timers = {key: partial(stopwatch, call) for key, call in calls.items()}
    timers["changed"] = partial(stopwatch, partial(plant.with_parameters, chosen))
    best, seconds = best_times(timers, 3 * rounds), len(held) * STEPS * DT
    work = f"`Plant`, {label}, with {len(chosen)} parameters for each run"
    return [
        Row(work, best["given"] / seconds, "without", best["plain"] / seconds, 1.1),
        Row(f"`with_parameters`, those {len(chosen)}", best["changed"], "budget", 1e-3, 1),
    ]


def _stand(name: str) -> tuple[int, nh.Scene]:
    """At rest on its wheels, with its joints at zero."""
    p.setAdditionalSearchPath(pybullet_data.getDataPath())
    p.setGravity(0, 0, -9.81)
    p.loadURDF("plane.urdf")
    if name == "racecar":
        robot = p.loadURDF("racecar/racecar.urdf")
    else:
        robot = p.loadURDF(nh.urdf_path(name), (0, 0, 0.1), flags=p.URDF_USE_INERTIA_FROM_FILE)
    scene = nh.Scene()
    scene.add_wheels(robot)
    scene.step(24)
    return robot, scene


def _distance(ends: Array, others: Array) -> float:
    return float(np.linalg.norm((ends - others)[:, :2], axis=1).mean())


def _overhead(plant: nh.Plant, held: Array) -> float:
    """A call of one step, less the cost of a step within a long one."""
    start, run = plant.state(), 0.0 * held[0]
    timers = {n: partial(stopwatch, partial(plant.rollout, start, run[:n]), 50) for n in (1, STEPS)}
    short, long = (x / 50 for x in best_times(timers, 20).values())
    return short - (long - short) / (STEPS - 1)
