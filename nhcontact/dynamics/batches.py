"""Many runs of one system under held controls. Each thread has its own `Worker`.

Every step starts from the same blank memory, so its result depends on the state, the controls and
the time alone, and its run's parameters, and not on the thread or on the steps before.
"""

import math
from functools import cache

from . import commands
from .bodies.kinematics import normalise_quaternions, quat_at
from .compiled.addresses import call_entry, copy_bytes, fetch_and_increment
from .compiled.compiler import Entry, compile_entry, kernel
from .compiled.memory import Grid, Picks, Span, editable, struct_at
from .design.structs import Design
from .work import INTERRUPTED, OK, Counts, Work

FINISHED, PAUSED, HALTED = range(3)  # HALTED: a Python function has raised
SUBSTEPS_PER_CALL = 2000  # sub-steps, after which Python can handle Ctrl-C
NO_VALUES = -1


class Transfer:
    """Bytes to copy, by their addresses."""

    to: int
    source: int
    count: int


class Cell:
    """One number in a design."""

    value: float


class Subsystem:
    """Bodies that are integrated together."""

    work: int  # the address of their Work
    columns: Span[int]  # for each entry of their q, v and internal states: its column in a state
    blanks: Span[Transfer]
    controls: Span[Transfer]  # from `Worker.control`
    design: int  # the address of their Design
    time: float  # at which the design was built
    originals: Span[Transfer]  # restores all that parameters change to its values as built


class Job:
    """What the threads share."""

    starts: Grid
    controls: Grid  # a row for each run and step, as in `states`
    values: Grid  # a row for each run, with a column for each of `Worker.cells`
    states: Grid
    start_stride: int  # in rows, from one run to the next: 0 if they all share it
    control_stride: int
    value_stride: int
    derivation: int  # the design's command to run after new values, or NO_VALUES
    runs: int
    steps: int
    time: float
    next_run: Span[int]  # a shared counter: the next run that no thread has taken


class Worker:
    solver: int  # the solver's compiled entry
    deriver: int  # the design's compiled entry
    subsystems: Span[Subsystem]
    cells: Picks[Cell]
    needs_values: bool  # Its models lack the values of its next run.
    control: Span[float]
    counts: Span[Counts]  # shared by its subsystems
    run: int
    step: int  # the next step of that run, or 0 between runs

    failures: int
    first_failure: int  # the run that failed first. The next four fields describe that failure.
    failed_step: int
    failed_subsystem: int
    status: int
    error_index: int


_job_at, _worker_at, _work_at = struct_at(Job), struct_at(Worker), struct_at(Work)
_design_at = struct_at(Design)


@cache
def load_runner() -> Entry:
    """Return run(address of a Worker, address of a Job, 0, dt) -> outcome. It frees the GIL."""
    return compile_entry(_run, "the batches", (*commands.SOURCES, "dynamics/batches.py"), True)


def _run(address: int, job_address: int, unused: float, dt: float) -> int:
    worker, job = _worker_at(address), _job_at(job_address)
    counts = worker.counts[0]
    pause = counts.exact_substeps + counts.convex_steps + SUBSTEPS_PER_CALL
    for _ in range(SUBSTEPS_PER_CALL):
        if counts.exact_substeps + counts.convex_steps >= pause:
            break
        if worker.step == 0:
            worker.run = fetch_and_increment(job.next_run)
        if worker.run >= job.runs:
            return FINISHED
        if worker.step == 0 and (worker.needs_values or job.value_stride > 0):
            _take_values(worker, job)
        control = job.controls[worker.run * job.control_stride + worker.step]
        for i in range(len(worker.control)):
            worker.control[i] = control[i]
        for index in range(len(worker.subsystems)):
            w = _work_at(worker.subsystems[index].work)
            if _step(worker, job, worker.subsystems[index], w, dt) == INTERRUPTED:
                return HALTED
            if w.status != OK:
                _record_failure(worker, job, index, w)
                break
        worker.step = (worker.step + 1) % job.steps
    return PAUSED


@kernel
def _take_values(worker: Worker, job: Job) -> None:
    """Make the models and the blank memory that building with the run's values would make."""
    for subsystem in worker.subsystems:
        for each in subsystem.originals:
            copy_bytes(each.to, each.source, each.count)
    values = job.values[worker.run * job.value_stride]
    for i in range(len(worker.cells)):
        worker.cells[i].value = values[i]
    for subsystem in worker.subsystems:
        if job.derivation != NO_VALUES:
            w = _work_at(subsystem.work)
            callback, editable(w.model).callback = w.model.callback, 0
            call_entry(
                worker.deriver, _design_at(subsystem.design), job.derivation, subsystem.time, 0.0
            )
            call_entry(worker.solver, w, commands.EVALUATE, subsystem.time, 1.0)
            call_entry(worker.solver, w, commands.FORGET, subsystem.time, 1.0)
            editable(w.model).callback = callback
        for each in subsystem.blanks:
            copy_bytes(each.source, each.to, each.count)
    worker.needs_values = False


@kernel
def _step(worker: Worker, job: Job, subsystem: Subsystem, w: Work, dt: float) -> int:
    row, time = worker.run * job.steps + worker.step, job.time + worker.step * dt
    before, after = job.states[max(row - 1, 0)], job.states[row]
    # Ideal touches that have left their flat face do not pull again.
    is_unilateral = w.state.is_unilateral
    if worker.step == 0:
        _load(subsystem, w, job.starts[worker.run * job.start_stride])
        _normalise(w)
        if call_entry(worker.solver, w, commands.ASSEMBLE, time, dt) != OK:
            return w.status
        _store(subsystem, w, after)
        before, is_unilateral = after, w.state.is_unilateral
    _load(subsystem, w, before)
    w.state.is_unilateral |= is_unilateral
    if call_entry(worker.solver, w, commands.ADVANCE, time, dt) == OK:
        _store(subsystem, w, after)
    return w.status


@kernel
def _normalise(w: Work) -> None:
    """Normalise the quaternions only if needed, so that a run's own output stays bit for bit."""
    for frame in w.model.frames:
        if frame.quaternion >= 0:
            x, y, z, scalar = quat_at(w.state.q, frame.quaternion)
            if abs(x * x + y * y + z * z + scalar * scalar - 1.0) > 1e-14:
                normalise_quaternions(w)


@kernel
def _load(subsystem: Subsystem, w: Work, state: Span[float]) -> None:
    for each in subsystem.blanks:
        copy_bytes(each.to, each.source, each.count)
    for each in subsystem.controls:
        copy_bytes(each.to, each.source, each.count)
    first = 0
    for part in (w.state.q, w.state.v, w.state.internal):
        for i in range(len(part)):
            part[i] = state[subsystem.columns[first + i]]
        first += len(part)


@kernel
def _store(subsystem: Subsystem, w: Work, state: Span[float]) -> None:
    first = 0
    for part in (w.state.q, w.state.v, w.state.internal):
        for i in range(len(part)):
            state[subsystem.columns[first + i]] = part[i]
        first += len(part)


@kernel
def _record_failure(worker: Worker, job: Job, subsystem: int, w: Work) -> None:
    if worker.failures == 0:
        worker.first_failure = worker.run
        worker.failed_step = worker.step
        worker.failed_subsystem = subsystem
        worker.status, worker.error_index = w.status, w.error_index
    worker.failures += 1
    for step in range(worker.step, job.steps):
        state = job.states[worker.run * job.steps + step]
        for i in range(len(state)):
            state[i] = math.nan
    worker.step = job.steps - 1
