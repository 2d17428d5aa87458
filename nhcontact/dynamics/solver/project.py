"""Bring q and v back onto the constraints, by the least change in the mass metric."""

import math

from ...model.kinds import FREE, MOTOR, NORMAL
from ..bodies.kinematics import coordinate_rates, normalise_quaternions, put_vec, vec_at
from ..compiled.compiler import kernel
from ..compiled.linalg import add_scaled, inner
from ..compiled.vectors import ZERO, norm
from ..structs import CONFLICT, HELD, OFF, SOFT, UNASSEMBLED, Work
from ..touch.rows import evaluate
from ..touch.terrain_calls import SEEK, find_grounds
from .modes import SLACK, check_poses
from .rank import FRICTION, REDUNDANCY, choose_basis, class_of
from .solve import factor_rows, least_change

PROJECTION_STEPS, ASSEMBLY_STEPS = 6, 60
# The relative changes of q and v that need no new evaluation, after RK4 and after the midpoint rule
FINE, COARSE = (1e-11, 1e-8), (1e-8, 1e-5)
LARGEST_TURN = 0.3  # rad, in one Gauss-Newton step


@kernel
def widest_gap(w: Work) -> float:
    """Of the holonomic basis, relative to each touch's size and beyond its rounding."""
    widest = 0.0
    for i in range(w.holonomic_rank):
        touch = w.model.touches[w.model.rows[w.basis[i]].touch]
        widest = max(widest, (abs(touch.gap) - 1e-15 * norm(touch.point)) / touch.size)
    return widest


@kernel
def close_gaps(w: Work) -> None:
    """One Gauss-Newton step."""
    for i in range(w.holonomic_rank):
        w.by_row[i] = -w.model.touches[w.model.rows[w.basis[i]].touch].gap
    least_change(w, w.holonomic_rank)
    turn = 0.0
    for dof in w.model.dofs:
        turn = max(turn, abs(w.by_dof[dof.index]) * norm(dof.angular))
    coordinate_rates(w, w.by_dof, w.by_coordinate)
    add_scaled(w.state.q, LARGEST_TURN / max(turn, LARGEST_TURN), w.by_coordinate, len(w.state.q))
    normalise_quaternions(w)


@kernel
def stop_slip(w: Work, h: float) -> float:
    """Project v, and update the slips. Return the change, relative to v.

    Friction takes part only if it could have given its impulses in the time h. Wheels that have
    just come onto faces which disagree by a hair would otherwise stop their robot dead.
    """
    n, count = len(w.state.v), 0
    while count < w.rank and w.model.rows[w.basis[count]].mode != SOFT:
        count += 1
    _find_impulses(w, count)
    if not _is_within_friction(w, count, h):
        while count > 0 and class_of(w.model.rows[w.basis[count - 1]]) == FRICTION:
            count -= 1
        _find_impulses(w, count)
    for i in range(count):
        row = w.model.rows[w.basis[i]]
        if row.kind == MOTOR:
            w.state.work += w.by_row[i] * (w.state.v[row.dof] + 0.5 * w.by_dof[row.dof])
            for drive in w.model.drives:
                drive.given += w.by_row[i] if drive.row == row.index else 0.0
    add_scaled(w.state.v, 1.0, w.by_dof, n)
    for row in w.live:
        row.slip += inner(w.jacobian[row.index], w.by_dof, n)
    return math.sqrt(inner(w.by_dof, w.by_dof, n) / (inner(w.state.v, w.state.v, n) + 1e-300))


@kernel
def _find_impulses(w: Work, count: int) -> None:
    for i in range(count):
        w.by_row[i] = w.model.rows[w.basis[i]].creep - w.model.rows[w.basis[i]].slip
    least_change(w, count)


@kernel
def _is_within_friction(w: Work, count: int, h: float) -> bool:
    for i in range(count):
        row = w.model.rows[w.basis[i]]
        if class_of(row) == FRICTION and row.normal >= 0:
            load = max(w.model.rows[row.normal].force, 0.0) + 1e-3 * w.model.total_mass
            if abs(w.by_row[i]) > max(row.forward, row.backward) * row.stiction * load * h:
                return False
    return True


@kernel
def project(w: Work, h: float, is_coarse: bool) -> None:
    """Project q and then v, from an evaluated and factored state at the end of a sub-step."""
    least_gap, least_jolt = COARSE if is_coarse else FINE
    for _ in range(PROJECTION_STEPS):
        # Closing one gap can push another touch into the ground. That one is held for a moment too.
        if _hold_sunk_touches(w):
            choose_basis(w)
            factor_rows(w)
        gap = widest_gap(w)
        close_gaps(w)
        if gap < least_gap:
            break
        evaluate(w)
        factor_rows(w)
    if _release_sunk_touches(w):
        choose_basis(w)
        factor_rows(w)
    if stop_slip(w, h) > least_jolt:
        evaluate(w)


@kernel
def _hold_sunk_touches(w: Work) -> bool:
    found = False
    for touch in w.model.touches:
        row = w.model.rows[touch.first_row]
        if (
            row.kind == NORMAL
            and row.mode == OFF
            and touch.defined
            and touch.gap < -1e-9 * touch.size
        ):
            row.mode, row.sunk, found = HELD, True, True
    return found


@kernel
def _release_sunk_touches(w: Work) -> bool:
    found = False
    for row in w.live:
        if row.sunk:
            row.mode, row.sunk, found = OFF, False, True
    return found


@kernel
def check_conflict(w: Work) -> None:
    """Ideal rows that are redundant must agree with the rest."""
    for row in w.live:
        if row.ideal and row.redundant and abs(row.slip) > 1e-6 and w.status == 0:
            square = 0.0
            for dof in w.model.dofs:
                square += (dof.length * w.state.v[dof.index]) ** 2
            if abs(row.slip) > 10.0 * REDUNDANCY * math.sqrt(square) + 1e-6:
                w.status, w.culprit = CONFLICT, row.touch


@kernel
def _lift_bodies(w: Work) -> bool:
    """Translate each floating body onto its ideal touches, or else out of the ground."""
    moved = False
    for root in range(len(w.model.frames)):
        if w.model.frames[root].kind != FREE:
            continue
        shift, count, deepest, lift = ZERO, 0, 0.0, ZERO
        for touch in w.model.touches:
            row = w.model.rows[touch.first_row]
            own = (
                w.model.frames[touch.frame].root == root
                and w.model.frames[touch.ground_frame].root != root
            )
            if not own or row.kind != NORMAL or not touch.defined:
                continue
            if row.ideal:
                shift, count = shift - touch.gap * touch.normal, count + 1
            elif touch.gap < min(deepest, -SLACK * touch.size):
                deepest, lift = touch.gap, -touch.gap * touch.normal
        shift = (1.0 / count) * shift if count > 0 else lift
        if norm(shift) > 1e-9:
            i = w.model.frames[root].coordinate
            put_vec(w.state.q, i, vec_at(w.state.q, i) + shift)
            moved = True
    return moved


@kernel
def assemble(w: Work) -> None:
    """Put any state on the ideal constraints. One that is on them stays as it is, bit for bit."""
    for row in w.model.rows:
        row.mode, row.target = HELD if row.ideal else OFF, 0.0
    w.assembling = True
    for step in range(ASSEMBLY_STEPS):
        evaluate(w)
        find_grounds(w, SEEK)
        check_poses(w)
        # One lift for each storey of bodies that stand on bodies
        if step < 3 and _lift_bodies(w):
            continue
        choose_basis(w)
        factor_rows(w)
        if w.status != 0 or widest_gap(w) <= (1e-10 if step == 0 else 1e-14):
            break
        close_gaps(w)

    w.assembling, w.factored, slipping = False, False, False
    for row in w.live:
        if row.ideal and row.kind == NORMAL and w.status == 0:
            touch = w.model.touches[row.touch]
            if not abs(touch.gap) <= (SLACK if row.redundant else 1e-9) * touch.size:
                w.status, w.culprit = UNASSEMBLED, row.touch
        slipping |= row.ideal and not row.redundant and abs(row.slip) > 1e-10
    if slipping and w.status == 0:
        stop_slip(w, math.inf)
    check_conflict(w)
