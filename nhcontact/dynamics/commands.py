"""The solver's single entry point, so that it is compiled and loaded once."""

from functools import cache

from .bodies.driving_forces import fill_driving
from .bodies.inertia import energy
from .bodies.kinematics import coordinate_rates
from .compiled.compiler import Entry, compile_entry, kernel
from .compiled.linalg import clear
from .compiled.memory import struct_at
from .solver.convex.separation import separate
from .solver.drives import aim_drives
from .solver.exact.assembly import assemble
from .solver.integrate import advance
from .solver.voltages import fill_voltage_rates
from .structs import HELD, OFF
from .touch import terrain_calls
from .touch.rows import evaluate, fill_joint_rows, list_live_rows
from .touch.terrain_calls import SEEK, SEEK_NEAREST, find_grounds
from .work import OK, OUTDATED, Work

# The stages, in the order in which they run
_FORGET, _ASSEMBLE, _SURVEY, _FILL, _AIM, _REFILL, _ENERGY, _SEPARATE = (1 << k for k in range(8))
_SOLVE, _ONE_SPAN, _ALL_SPANS, _RECORD, _RESUME, _UNCHANGED = (1 << k for k in range(8, 14))

FORGET = _FORGET  # drop the forces and modes of earlier steps
ASSEMBLE = _ASSEMBLE  # put the state on the ideal constraints
EVALUATE = _SURVEY | _FILL | _ENERGY  # M, f, A and q', with the spare touches
SOLVE = _SURVEY | _FILL | _SOLVE | _RECORD  # also v' and the contact forces, as sample 0
ROLL_OUT = _FILL | _SOLVE | _ALL_SPANS | _RECORD  # record every sample, a span apart
ROLL_ON = _RESUME | _SOLVE | _ALL_SPANS | _RECORD  # continue a ROLL_OUT, with the same span
ADVANCE = _FILL | _SOLVE | _ONE_SPAN  # one span, from forgotten modes and with no record
# A step in parts, between which the caller may change tau and the motors
BEGIN = _FILL
BEGIN_AGAIN = _FILL | _UNCHANGED  # Nothing but tau and the motors has changed since the last step.
AIM = _AIM  # set the drives' targets for a period of one span
SETTLE = _SOLVE
STEP = _REFILL | _SOLVE | _ONE_SPAN
SEPARATE = _FILL | _SEPARATE  # push apart shapes that overlap after the last span

SOURCES = (*terrain_calls.SOURCES, "dynamics/commands.py", "dynamics/solver")
LONGEST_HORIZON = 0.01  # s

_work_at = struct_at(Work)


@cache
def load_runner() -> Entry:
    """Return run(address of a Work, command, time, span) -> status."""
    return compile_entry(_run, "the solver", SOURCES)


def _run(address: int, command: int, time: float, span: float) -> int:
    w = _work_at(address)
    w.state.time, w.status = time, OK
    w.search.horizon = min(span if command & _SOLVE else w.model.period, LONGEST_HORIZON)
    if command & _FORGET:
        _forget(w)
    list_live_rows(w)
    if command & _ASSEMBLE:
        assemble(w)
    if command & _SURVEY:
        _enable_spares(w)
    if command & _FILL:
        if not (command & _UNCHANGED and w.is_evaluated):
            evaluate(w)
        fill_driving(w)
        find_grounds(w, SEEK_NEAREST if command & _SURVEY else SEEK)
    if command & _SURVEY:
        coordinate_rates(w, w.state.v, w.by_coordinate)
    if command & _AIM:
        aim_drives(w, span)
    if command & _REFILL:
        fill_joint_rows(w)
        fill_driving(w)
    if command & _ENERGY:
        w.recorded.samples[0].energy = energy(w)
    if command & _SEPARATE:
        separate(w, span)
    if command & _SOLVE:
        advance(w, span, _spans(w, command), command & _RECORD != 0, command & _RESUME != 0)
        fill_voltage_rates(w)
    w.is_evaluated &= command & _ONE_SPAN != 0 and w.status == OK
    return w.status


@kernel
def _spans(w: Work, command: int) -> int:
    return 1 if command & _ONE_SPAN else len(w.recorded.samples) - 1 if command & _ALL_SPANS else 0


@kernel
def _enable_spares(w: Work) -> None:
    for touch in w.model.touches:
        touch.defined |= touch.spare and touch.collider < 0 and not touch.is_collision


@kernel
def _forget(w: Work) -> None:
    state = w.state
    for values in (state.applied, state.acceleration, state.last_change):
        clear(values)
    for row in w.model.rows:
        row.ideal |= row.declared_ideal
        row.mode = HELD if row.ideal else OFF
        row.force, row.warm_force, row.load_deficit, row.redundant = 0.0, 0.0, 0.0, False
        if row.on_joints:
            row.forward = row.backward = 0.0
    for touch in w.model.touches:
        touch.tread_slip.is_known = False
    for drive in w.model.drives:
        drive.asked = drive.change = 0.0
    for motor in w.model.dc_motors:
        motor.motor_force = motor.servo_force = motor.first_voltage = motor.trail = 0.0
        motor.most_forward = motor.most_backward = 1.0
    state.hold = state.elapsed = state.last_step = state.chatter_count = 0.0
    state.is_unilateral, state.modes = False, OUTDATED
