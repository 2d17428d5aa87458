"""What all kinds of row have: a slip, a scale, and an accumulated impulse."""

import math

from ...compiled.compiler import kernel
from ...compiled.linalg import inner
from ...structs import OFF, Row, Touch
from ...work import Work
from ..tolerances import STIFFER


@kernel
def slip_rate(w: Work, row: Row) -> float:
    return row.bias + inner(w.terms.jacobian[row.index], w.state.acceleration, len(w.state.v))


@kernel
def bias_over(w: Work, row: Row, h: float) -> float:
    """The bias over a time h. Near a singular pose, it is large and lasts for much less than h."""
    turn = h * w.model.touches[row.touch].turn_rate if row.touch >= 0 else 0.0
    return row.bias / (1.0 + turn**4)


@kernel
def start_slip(w: Work, row: Row, lead: float) -> float:
    """The slip at the start of a convex step that was evaluated `lead` later, at its guess of v."""
    change = inner(w.terms.jacobian[row.index], w.problem.change, w.problem.size)
    return row.slip - change - lead * bias_over(w, row, 2.0 * lead)


@kernel
def slip_speed(w: Work, row: Row) -> float:
    """The length of a row's slip together with its partner's."""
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
    square, jacobian_row = 0.0, w.terms.jacobian[row.index]
    for dof in w.model.dofs:
        square += (jacobian_row[dof.index] / dof.length) ** 2
    return 1.0 / math.sqrt(square) if square > 0.0 else 1.0


@kernel
def relative_stiffness_of(w: Work, row: Row, load: float) -> float:
    """A row's stiffness over the stiffest friction's. `load` is its support's over the largest.

    Redundant rows share a force in proportion to this, so friction rows do in proportion to their
    limits.
    """
    lever = lever_of(w, row)
    if row.on_joints:
        return STIFFER * max(lever * lever, w.terms.mass[row.dof][row.dof] / w.model.total_mass)
    if row.ideal or row.is_holonomic:
        return STIFFER * lever * lever
    grip = min(max(row.forward, row.backward) * row.stiction / lever, 1.0)
    return lever * lever * max(load * grip, 1e-6)


@kernel
def switch_off(row: Row) -> None:
    row.mode, row.force, row.warm_force, row.redundant = OFF, 0.0, 0.0, False


@kernel
def add_impulse(w: Work, row: Row, impulse: float) -> None:
    """Accumulate a row's impulse for the caller."""
    if row.touch < 0:
        row.impulse += impulse
    else:
        tally = w.model.touches[row.touch].tally
        tally.impulse = tally.impulse + impulse * row.linear
        tally.angular_impulse = tally.angular_impulse + impulse * row.angular


@kernel
def gap_of(w: Work, row: Row) -> tuple[float, float]:
    """A holonomic row's gap, and the size that its tolerances scale with."""
    if row.tie >= 0:
        return row.gap, w.model.ties[row.tie].size
    touch = w.model.touches[row.touch]
    return touch.gap, touch.size


@kernel
def note_place(touch: Touch) -> None:
    """Note where a touch has applied its impulses."""
    tally = touch.tally
    tally.has_touched, tally.piece, tally.gap = True, touch.piece, touch.gap
    tally.point, tally.normal, tally.heading = touch.point, touch.normal, touch.heading
