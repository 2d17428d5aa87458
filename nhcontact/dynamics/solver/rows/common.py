"""What all kinds of row have: a slip, a scale, and the impulse that they have given."""

import math

from ...compiled.compiler import kernel
from ...compiled.linalg import inner
from ...structs import OFF, Row, Touch
from ...work import Work
from ..tolerances import FIRMER


@kernel
def slip_rate(w: Work, row: Row) -> float:
    return row.bias + inner(w.terms.jacobian[row.index], w.state.acceleration, len(w.state.v))


@kernel
def bias_over(w: Work, row: Row, h: float) -> float:
    """Near a singular pose, a touch's bias is large and lasts for much less than h."""
    turn = h * w.model.touches[row.touch].turn_rate if row.touch >= 0 else 0.0
    return row.bias / (1.0 + turn**4)


@kernel
def start_slip(w: Work, row: Row, lead: float) -> float:
    """Of a convex step that was evaluated a time `lead` on, and with its first guess of v."""
    change = inner(w.terms.jacobian[row.index], w.problem.change, w.problem.size)
    return row.slip - change - lead * bias_over(w, row, 2.0 * lead)


@kernel
def slip_speed(w: Work, row: Row) -> float:
    """Together with its partner's."""
    other = w.model.rows[row.partner].slip if row.partner >= 0 else 0.0
    return math.sqrt(row.slip * row.slip + other * other)


@kernel
def lever_of(w: Work, row: Row) -> float:
    """The length that turns a row's slip into a speed."""
    if row.is_linear or row.is_holonomic:
        return 1.0
    if row.on_joints:
        return w.model.dofs[row.dof].length
    if row.touch >= 0:
        return w.model.touches[row.touch].size
    square, line = 0.0, w.terms.jacobian[row.index]
    for dof in w.model.dofs:
        square += (line[dof.index] / dof.length) ** 2
    return 1.0 / math.sqrt(square) if square > 0.0 else 1.0


@kernel
def firmness_of(w: Work, row: Row, load: float) -> float:
    """Its stiffness over the firmest friction's. `load` is its support's over the heaviest.

    Redundant rows share a force in proportion to this, so friction does as its limits are.
    """
    lever = lever_of(w, row)
    if row.on_joints:
        return FIRMER * max(lever * lever, w.terms.mass[row.dof][row.dof] / w.model.total_mass)
    if row.ideal or row.is_holonomic:
        return FIRMER * lever * lever
    grip = min(max(row.forward, row.backward) * row.stiction / lever, 1.0)
    return lever * lever * max(load * grip, 1e-6)


@kernel
def switch_off(row: Row) -> None:
    row.mode, row.force, row.warm_force, row.redundant = OFF, 0.0, 0.0, False


@kernel
def give(w: Work, row: Row, impulse: float) -> None:
    """Note an impulse for the caller."""
    if row.touch < 0:
        row.impulse += impulse
    else:
        tally = w.model.touches[row.touch].tally
        tally.impulse = tally.impulse + impulse * row.linear
        tally.angular_impulse = tally.angular_impulse + impulse * row.angular


@kernel
def gap_of(w: Work, row: Row) -> tuple[float, float]:
    """Of a holonomic row, with the size that it is judged by."""
    if row.tie >= 0:
        return row.gap, w.model.ties[row.tie].size
    touch = w.model.touches[row.touch]
    return touch.gap, touch.size


@kernel
def note_place(touch: Touch) -> None:
    """Of the impulses that it has given."""
    tally = touch.tally
    tally.has_touched, tally.piece, tally.gap = True, touch.piece, touch.gap
    tally.point, tally.normal, tally.heading = touch.point, touch.normal, touch.heading
