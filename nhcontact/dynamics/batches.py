"""Many runs of one system under held controls. Each thread has its own `Worker`.

Every step starts from the same blank memory, so its result depends on the state, the controls and
the time alone, and its run's parameters: not on the thread, nor on the steps before.
"""

import math
from functools import cache

from . import commands
from .bodies.kinematics import normalise_quaternions, quat_at
from .compiled.addresses import call_entry, copy_bytes, take_ticket
from .compiled.compiler import Entry, compile_entry, kernel
from .compiled.memory import Grid, Picks, Span, editable, struct_at
from .design.structs import Design
from .work import INTERRUPTED, OK, Counts, Work

FINISHED, PAUSED, HALTED = range(3)  # HALTED: a Python function has raised
PATIENCE = 2000  # sub-steps, after which Python gets a turn to see Ctrl-C
NO_VALUES = -1


class Transfer:
    """Bytes to copy, by their addresses."""

    to: int
    source: int
    count: int


class Cell:
    """A number of a design."""

    value: float


class Lane:
    """Bodies that are integrated together."""

    work: int  # the address of their Work
    columns: Span[int]  # of a state, for each entry of their q, v and internal states
    blanks: Span[Transfer]
    controls: Span[Transfer]  # from `Worker.control`
    design: int  # its address
    time: float  # at which it was built
    originals: Span[Transfer]  # all that parameters change, as it was built


class Job:
    """What the threads share."""

    starts: Grid
    controls: Grid  # a row for each run and step, as in `states`
    values: Grid  # a row for each run, with a column for each of `Worker.cells`
    states: Grid
    start_stride: int  # in rows, from one run to the next: 0 if they all share it
    control_stride: int
    value_stride: int
    derivation: int  # the command of the design that follows the values, or NO_VALUES
    runs: int
    steps: int
    time: float
    tickets: Span[int]  # the next run that nobody has taken


class Worker:
    solver: int  # its compiled entry
    deriver: int  # and the design's
    lanes: Span[Lane]
    cells: Picks[Cell]
    needs_values: bool  # Its models are not those of its next run.
    control: Span[float]
    counts: Span[Counts]  # that its lanes share
    run: int
    step: int  # the next one of that run, or 0 between runs

    failures: int
    first_failure: int  # the run, and then its step, lane and the solver's findings
    failed_step: int
    failed_lane: int
    status: int
    culprit: int


_job_at, _worker_at, _work_at = struct_at(Job), struct_at(Worker), struct_at(Work)
_design_at = struct_at(Design)


@cache
def load_runner() -> Entry:
    """Return run(address of a Worker, address of a Job, 0, dt) -> outcome. It frees the GIL."""
    return compile_entry(_run, "the batches", (*commands.SOURCES, "dynamics/batches.py"), True)


def _run(address: int, job_address: int, unused: float, dt: float) -> int:
    worker, job = _worker_at(address), _job_at(job_address)
    counts = worker.counts[0]
    pause = counts.exact_substeps + counts.convex_steps + PATIENCE
    for _ in range(PATIENCE):
        if counts.exact_substeps + counts.convex_steps >= pause:
            break
        if worker.step == 0:
            worker.run = take_ticket(job.tickets)
        if worker.run >= job.runs:
            return FINISHED
        if worker.step == 0 and (worker.needs_values or job.value_stride > 0):
            _take_values(worker, job)
        control = job.controls[worker.run * job.control_stride + worker.step]
        for i in range(len(worker.control)):
            worker.control[i] = control[i]
        for index in range(len(worker.lanes)):
            w = _work_at(worker.lanes[index].work)
            if _step(worker, job, worker.lanes[index], w, dt) == INTERRUPTED:
                return HALTED
            if w.status != OK:
                _give_up(worker, job, index, w)
                break
        worker.step = (worker.step + 1) % job.steps
    return PAUSED


@kernel
def _take_values(worker: Worker, job: Job) -> None:
    """Make the models and the blank memory that building with the run's values would make."""
    for lane in worker.lanes:
        for each in lane.originals:
            copy_bytes(each.to, each.source, each.count)
    values = job.values[worker.run * job.value_stride]
    for i in range(len(worker.cells)):
        worker.cells[i].value = values[i]
    for lane in worker.lanes:
        if job.derivation != NO_VALUES:
            w = _work_at(lane.work)
            callback, editable(w.model).callback = w.model.callback, 0
            call_entry(worker.deriver, _design_at(lane.design), job.derivation, lane.time, 0.0)
            call_entry(worker.solver, w, commands.EVALUATE, lane.time, 1.0)
            call_entry(worker.solver, w, commands.FORGET, lane.time, 1.0)
            editable(w.model).callback = callback
        for each in lane.blanks:
            copy_bytes(each.source, each.to, each.count)
    worker.needs_values = False


@kernel
def _step(worker: Worker, job: Job, lane: Lane, w: Work, dt: float) -> int:
    row, time = worker.run * job.steps + worker.step, job.time + worker.step * dt
    before, after = job.states[max(row - 1, 0)], job.states[row]
    # Ideal touches that have left their flat face do not pull again.
    unbound = w.state.unbound
    if worker.step == 0:
        _load(lane, w, job.starts[worker.run * job.start_stride])
        _normalise(w)
        if call_entry(worker.solver, w, commands.ASSEMBLE, time, dt) != OK:
            return w.status
        _store(lane, w, after)
        before, unbound = after, w.state.unbound
    _load(lane, w, before)
    w.state.unbound |= unbound
    if call_entry(worker.solver, w, commands.ADVANCE, time, dt) == OK:
        _store(lane, w, after)
    return w.status


@kernel
def _normalise(w: Work) -> None:
    """A state that a run has given stays as it is, bit for bit."""
    for frame in w.model.frames:
        if frame.quaternion >= 0:
            x, y, z, scalar = quat_at(w.state.q, frame.quaternion)
            if abs(x * x + y * y + z * z + scalar * scalar - 1.0) > 1e-14:
                normalise_quaternions(w)


@kernel
def _load(lane: Lane, w: Work, state: Span[float]) -> None:
    for each in lane.blanks:
        copy_bytes(each.to, each.source, each.count)
    for each in lane.controls:
        copy_bytes(each.to, each.source, each.count)
    first = 0
    for part in (w.state.q, w.state.v, w.state.internal):
        for i in range(len(part)):
            part[i] = state[lane.columns[first + i]]
        first += len(part)


@kernel
def _store(lane: Lane, w: Work, state: Span[float]) -> None:
    first = 0
    for part in (w.state.q, w.state.v, w.state.internal):
        for i in range(len(part)):
            state[lane.columns[first + i]] = part[i]
        first += len(part)


@kernel
def _give_up(worker: Worker, job: Job, lane: int, w: Work) -> None:
    if worker.failures == 0:
        worker.first_failure, worker.failed_step, worker.failed_lane = worker.run, worker.step, lane
        worker.status, worker.culprit = w.status, w.culprit
    worker.failures += 1
    for step in range(worker.step, job.steps):
        state = job.states[worker.run * job.steps + step]
        for i in range(len(state)):
            state[i] = math.nan
    worker.step = job.steps - 1
