"""The fall of a DC motor's torque along a branch, which is stiff on a light joint.

To RK4 it is a joint's damping, and a sub-step ends where a branch does. A convex problem has a
WINDING row for each of the two branches, which gives the torque's change from its evaluated value.
"""

import math

from ...bodies.dc_motors import back_emf, clip, is_held, is_on_branch
from ...compiled.compiler import kernel
from ...convex_structs import STEP, Cost
from ...motor_structs import Branch, DCMotor
from ...structs import Row
from ...work import Work
from ..tolerances import AUTOMATIC_PHASE, FINEST_STEP, LOST_VOLTAGE
from ..voltages import lags


@kernel
def formulate_winding(w: Work, row: Row, cost: Cost, h: float, purpose: int) -> bool:
    """Return whether the row takes part. The torque is that at the part theta of the step."""
    for motor in w.model.dc_motors:
        if motor.dof == row.dof:
            is_first = row.index == motor.gearbox_row + 1
            branch = motor.forward_branch if is_first else motor.backward_branch
            damping, inertia = h * back_emf(motor), w.terms.mass[row.dof][row.dof]
            theta = (inertia + damping) / (2.0 * inertia + damping)
            speed = w.state.v[row.dof]
            start = w.stages.start_v[row.dof] if purpose == STEP else speed
            evaluated = clip(speed, branch.first, branch.last)
            cost.stiffness, cost.slip = theta * damping, (start - evaluated) / theta + speed - start
            cost.lower = damping * (evaluated - branch.last)
            cost.upper = damping * (evaluated - branch.first)
            cost.is_rigid, cost.is_limited = False, True  # so that no row counts as dependent on it
            return branch.first < branch.last
    return False


@kernel
def _least_time(w: Work, motor: DCMotor) -> float:
    """The end of a branch that is nearer than this counts as passed."""
    return min(FINEST_STEP, AUTOMATIC_PHASE * w.terms.mass[motor.dof][motor.dof] / back_emf(motor))


@kernel
def winding_damping(w: Work, dof: int) -> float:
    """A DC motor's damping. Needs v', which decides the case at a branch's end."""
    for motor in w.model.dc_motors:
        if motor.dof == dof:
            speed = w.state.v[dof] + _least_time(w, motor) * w.state.acceleration[dof]
            return back_emf(motor) if is_on_branch(w, motor, speed) else 0.0
    return 0.0


@kernel
def longest_for_windings(w: Work) -> float:
    """The longest sub-step that stays on a branch and resolves a lagging voltage. Needs v'."""
    longest = math.inf
    for motor in w.model.dc_motors:
        if not motor.is_throttled and not is_held(w, motor):
            longest = min(longest, _time_to_end(w, motor, motor.forward_branch))
            longest = min(longest, _time_to_end(w, motor, motor.backward_branch))
        elif motor.is_throttled and lags(motor) and w.model.substeps == 0:
            way = abs(motor.present_throttle - w.state.internal[motor.state]) + 1e-300
            resolved = AUTOMATIC_PHASE * motor.lag / math.sqrt(math.sqrt(way))
            longest = min(longest, max(resolved, LOST_VOLTAGE / way))
    return longest


@kernel
def _time_to_end(w: Work, motor: DCMotor, branch: Branch) -> float:
    soonest, dof = math.inf, motor.dof
    for end in (branch.first, branch.last):
        time = (end - w.state.v[dof]) / w.state.acceleration[dof]
        if time > _least_time(w, motor):
            soonest = min(soonest, time)
    return soonest
