"""A compiled rollout, with no pybullet in the loop."""

import heapq
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from ...contacts import arguments
from ...errors import InputError
from ...model.arrays import Array
from ...model.readings import STATES
from ...text import quoted
from ..progress import Progress
from ..system.system import HasSystem, System, as_system
from . import limits
from .groups import groups_of, listed_inputs
from .inputs import Input
from .recording import FixedBase, contact_history
from .rollout import Rollout, Schedule
from .trajectory import Trajectory

BYTES_PER_READING = 250
LEAST_TOLERANCE = 1e-14


def simulate(
    scene: HasSystem | System,
    duration: float,
    inputs: Input | Iterable[Input] | None = None,
    *,
    dt: float | None = None,
    substeps: int | None = None,
    tolerance: float | None = None,
    every: int = 1,
    progress: bool | None = None,
    method: str = "exact",
) -> Trajectory:
    """Integrate a scene or a system from its present state, and leave it as it was.

    It runs in compiled code, and sees only what an `nh.Scene.system` has, and `inputs`. So it never
    sees pybullet's collisions or `applyExternalForce`.

    An error or Ctrl-C on the way is raised with the motion so far as its attribute `trajectory`.

    Args:
        scene: A scene or a system. For joint limits, damping, gears and recorded motors, pass
            `scene.system(complete=True)`.
        duration: In s. It may be up to 1e15 steps.
        inputs: One or a list of `nh.JointTorque`, `nh.JointVelocity`, `nh.JointPosition`,
            `nh.Throttle`, `nh.Force` and `nh.Torque`.
        dt: The step, in s, by default pybullet's. It is divided as finely as the motion needs.
        substeps: Divide each step into this many equal parts instead, up to 1,000,000.
        tolerance: Or divide it so that each part's estimated error stays below this, which is 1e-14
            or more.
        every: Record each n-th step, and the last. It must be less than 2**63.
        progress: Whether to show a bar. By default one appears on a terminal after a second.
        method: "exact", or "implicit" for convex steps alone, of pybullet's time step or `substeps`
            to a `dt`. Where wheels slip that is several times faster, and smooth in the start and
            the parameters, but only of first order. It takes no `tolerance`.

    Returns:
        The motion, with the start as its first sample.

    Raises:
        InputError: The samples would take more than 8 GB, or than the machine has. Each counts 8
            bytes for an entry of the state, 250 for a contact, and 24 more. Raise `every`.
        SingularError: An ideal contact has come to a singular pose.
        Error: The motion has diverged.

    Examples:
        >>> run = nh.simulate(scene, 2.0, nh.JointTorque(robot, axles, [0.1, 0.05]), every=24)
        >>> run
        <Trajectory of bodies [1]: 21 samples from 0 to 2 s>
        >>> np.allclose(run.energy - run.energy[0], run.work, atol=1e-6)
        True
    """
    system = as_system(scene)
    schedule = _schedule(system, duration, dt, substeps, tolerance, every, method)
    groups = groups_of(system, listed_inputs("inputs", inputs))
    with _enough_memory(schedule):
        states = _allocate(system, schedule)
        rollouts = [Rollout(system, group, schedule, *states) for group in groups]
    with Progress("Simulating", schedule.steps * len(rollouts), progress) as bar:
        try:
            _advance_all(rollouts, schedule.steps, bar)
        except BaseException as failure:
            with suppress(MemoryError):  # It would hide the original failure.
                _attach(failure, _collect(system, schedule, rollouts, *states))
            raise
    with _enough_memory(schedule):
        return _collect(system, schedule, rollouts, *states)


def _schedule(
    system: System, duration: Any, dt: Any, substeps: Any, tolerance: Any, every: Any, method: Any
) -> Schedule:
    duration = arguments.non_negative("duration", duration)
    dt = system.time_step if dt is None else arguments.positive("dt", dt)
    substeps, tolerance = checked_accuracy(substeps, tolerance, method)
    ratio = duration / dt
    if ratio > limits.MOST_STEPS or math.isinf(system.time + duration):
        raise InputError(
            f"{duration:g} s in steps of {dt:g} s would never end: a run has at most "
            f"{limits.MOST_STEPS:g} steps, and ends at a finite time. Shorten it, or lengthen dt."
        )
    # A remainder that is only rounding makes no step of its own.
    is_even = abs(ratio - round(ratio)) <= min(1e-9 + 1e-15 * ratio, 1e-6 * ratio)
    steps = round(ratio) if is_even else math.ceil(ratio)
    return Schedule(
        start=system.time,
        end=system.time + duration,
        dt=dt,
        steps=steps,
        even_steps=round(ratio) if is_even else math.floor(ratio),
        every=min(arguments.integer("every", every, 1), max(steps, 1)),
        substeps=substeps or system._substeps,
        tolerance=tolerance,
        method=method,
    )


def checked_accuracy(substeps: Any, tolerance: Any, method: Any) -> tuple[int, float]:
    """Return the substeps and the tolerance, each 0 if it is not given."""
    if not (isinstance(method, str) and method in ("exact", "implicit")):
        raise InputError(f'method must be "exact" or "implicit", not {quoted(method)}.')
    if method == "implicit" and tolerance is not None:
        raise InputError(
            'method="implicit" takes fixed steps, so it has no tolerance. Give it substeps, or use '
            'method="exact".'
        )
    if substeps is not None and tolerance is not None:
        raise InputError("Give substeps for a fixed step or tolerance for a varying one, not both.")
    tolerance = 0.0 if tolerance is None else arguments.positive("tolerance", tolerance)
    if 0.0 < tolerance < LEAST_TOLERANCE:
        raise InputError(
            f"A tolerance of {tolerance:g} is lost in rounding. Use {LEAST_TOLERANCE:g} or more."
        )
    return 0 if substeps is None else arguments.substeps(substeps), tolerance


def _allocate(system: System, schedule: Schedule) -> list[Array]:
    """Allocate the samples of q, v and the internal states."""
    count, parts = schedule.samples(schedule.steps), (system._q, system._v, system._internal)
    size = count * (8 * (sum(map(len, parts)) + 3) + BYTES_PER_READING * len(system.contacts))
    if size > (most := min(limits.MOST_BYTES, limits.memory())):
        raise InputError(
            f"{count} samples would take {size / 1e9:.0f} GB, and the limit is {most / 1e9:.3g} "
            f"GB. Record fewer steps, with every={schedule.every * math.ceil(10.0 * size / most)} "
            "or so."
        )
    return [np.empty((count, len(part))) for part in parts]


@contextmanager
def _enough_memory(schedule: Schedule) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(
            f"{schedule.samples(schedule.steps)} samples do not fit in the memory that is free. "
            f"Record fewer steps, with every={10 * schedule.every} or so."
        ) from None


def _advance_all(rollouts: list[Rollout], goal: int, bar: Progress) -> None:
    """Always advance the one furthest behind. If one fails, the others go on as far as it came."""
    queue = [(rollout.done, i) for i, rollout in enumerate(rollouts)]
    total, failure = -len(rollouts), None
    while queue and queue[0][0] < goal:
        before, i = heapq.heappop(queue)
        try:
            rollouts[i].advance()
            heapq.heappush(queue, (rollouts[i].done, i))
        except Exception as error:
            if rollouts[i].done < goal:
                goal, failure = rollouts[i].done, error
        total += rollouts[i].done - before
        bar.show(total)
    if failure is not None:
        raise failure


def _collect(
    system: System, schedule: Schedule, rollouts: list[Rollout], q: Array, v: Array, internal: Array
) -> Trajectory:
    count = schedule.samples(min(rollout.done for rollout in rollouts))
    readings = {k: x for rollout in rollouts for k, x in rollout.readings(count).items()}
    states = np.array([STATES[code] for code in range(len(STATES))])
    histories = []
    for index, contact in enumerate(system.contacts):
        link = system._catalogue.joint(contact.body, contact.link).link
        name = f"{system._catalogue.names[contact.body]}.{link}.{type(contact).__name__}"
        reading = readings[index]._replace(state=states[readings[index].state])
        histories.append(contact_history(name, type(contact).__name__, reading._asdict()))
    fixed_bases = {
        body: FixedBase(body, part.snapshot.time, *map(tuple, anchor))
        for part in system._parts
        for body, anchor in part.snapshot.anchors.items()
    }
    return Trajectory(
        time=schedule.times()[:count],
        q=q[:count],
        v=v[:count],
        internal=internal[:count],
        internal_states=system.internal_states,
        energy=np.sum([rollout.energy[:count] for rollout in rollouts], axis=0),
        work=np.sum([rollout.work[:count] for rollout in rollouts], axis=0),
        contacts=histories,
        catalogue=system._catalogue,
        fixed_bases=list(fixed_bases.values()),
        declared=system.contacts,
    )


def _attach(failure: Any, trajectory: Trajectory) -> None:
    # A user's exception may take no attributes, and Python 3.10 has no notes.
    with suppress(AttributeError):
        failure.trajectory = trajectory
        if len(trajectory.time):
            failure.add_note(
                f"The motion up to t = {trajectory.time[-1]:g} s is in this exception's attribute "
                "`trajectory`. At a prompt, that is sys.last_value.trajectory."
            )
