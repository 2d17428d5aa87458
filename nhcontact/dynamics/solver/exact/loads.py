"""The forces of the exact equations, where rows are redundant or friction slides.

Redundant rows carry what the convex problem's stiff rows would. Each row of the basis gives by some
y, a row that is the sum s of those gives by s . y, and each carries its firmness times that.
Sliding friction is in proportion to the loads, and shifts them in its turn: a linear system.
"""

from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, cholesky, cholesky_solve, clear, eliminate, inner
from ...structs import HELD, SLIDING, Row
from ...work import Work
from ..rows.common import firmness_of, slip_speed
from ..tolerances import JAM
from .equations import find_multipliers, free_force, solve_basis, whiten_row


@kernel
def weigh_rows(w: Work) -> None:
    """By their `warm_force`."""
    heaviest = 1e-300
    for row in w.live:
        heaviest = max(heaviest, row.warm_force if row.is_support else 0.0)
    for row in w.live:
        if row.mode == HELD:
            load = w.model.rows[row.normal].warm_force if row.normal >= 0 else heaviest
            row.firmness = firmness_of(w, row, load / heaviest)
    w.factors.has_shares = False


@kernel
def accelerate(w: Work, is_sharing: bool) -> None:
    """Needs `factor_rows` and `weigh_rows`. Unless it `is_sharing`, rows keep their transfers."""
    f = w.factors
    count = _aim_sliding_rows(w)
    f.is_jammed = count > 0 and not _find_loads(w, count)
    solve_basis(w)
    if is_sharing and f.redundancy > 0:
        _deflect(w)
        for row in w.live:
            if row.mode == HELD:
                row.transfer += _share_of(w, row) - row.force
                row.force = _share_of(w, row)


@kernel
def _aim_sliding_rows(w: Work) -> int:
    """List the supports on which friction slides, and return their count."""
    f, count = w.factors, 0
    for row in w.live:
        if row.mode != SLIDING:
            continue
        direction = -row.slip / slip_speed(w, row) if row.follows_slip else row.direction
        limit = direction * (row.backward if direction > 0.0 else row.forward)
        if row.on_joints:
            row.force = limit
            continue
        support = w.model.rows[row.normal]
        row.grip, row.force = 0.0 if support.ideal and support.force < 0.0 else limit, 0.0
        if count == 0 or f.rubbed[count - 1] != row.normal:
            f.rubbed[count] = row.normal
            count += 1
    return count


@kernel
def _find_loads(w: Work, count: int) -> bool:
    """Give sliding friction its forces. Return False if it jams."""
    n, f, rows, force = len(w.state.v), w.factors, w.model.rows, w.by_dof
    for k in range(-1, count):
        if k < 0:
            free_force(w, force)
            for row in w.live:
                if row.mode == SLIDING and row.on_joints:
                    add_scaled(force, row.force, w.terms.jacobian[row.index], n)
        else:
            clear(force)
            for i in range(f.rubbed[k], w.model.touches[rows[f.rubbed[k]].touch].end_row):
                if rows[i].mode == SLIDING:
                    add_scaled(force, rows[i].grip, w.terms.jacobian[i], n)
        find_multipliers(w, force, k < 0)
        _deflect(w)
        for j in range(count):
            load = _share_of(w, rows[f.rubbed[j]])
            if k < 0:
                f.loads[j] = load
            else:
                f.load_feedback[j][k] = (j == k) - load
    if not eliminate(f.load_feedback, f.loads, count, JAM):
        return False
    for k in range(count):
        for i in range(f.rubbed[k], w.model.touches[rows[f.rubbed[k]].touch].end_row):
            if rows[i].mode == SLIDING:
                rows[i].force = rows[i].grip * f.loads[k]
    return True


@kernel
def _deflect(w: Work) -> None:
    """Turn by_row from the multipliers of the basis alone into y."""
    f = w.factors
    if f.redundancy > 0:
        if not f.has_shares:
            find_shares(w)
        cholesky_solve(f.joint_firmness, w.by_row, f.held_rank)


@kernel
def _share_of(w: Work, row: Row) -> float:
    f = w.factors
    if row.redundant:
        return row.firmness * inner(f.shares[row.place], w.by_row, f.held_rank)
    return w.by_row[row.place] * (row.firmness if f.redundancy > 0 else 1.0)


@kernel
def find_shares(w: Work) -> None:
    n, f, rank = len(w.state.v), w.factors, w.factors.held_rank
    for i in range(rank):
        line = f.joint_firmness[i]
        for j in range(i):
            line[j] = 0.0
        line[i] = w.model.rows[f.basis[i]].firmness
    for row in w.live:
        if row.redundant:
            line, share = whiten_row(w, row.index), f.shares[row.place]
            for i in range(rank):
                share[i] = inner(line, f.whitened[f.basis[i]], n)
            cholesky_solve(f.gram, share, rank)
            for i in range(rank):
                add_scaled(f.joint_firmness[i], row.firmness * share[i], share, i + 1)
    cholesky(f.joint_firmness, rank)
    f.has_shares = True
