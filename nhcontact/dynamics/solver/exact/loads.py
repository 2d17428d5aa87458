"""The forces of the exact equations, where rows are redundant or friction slides.

Redundant rows carry what the convex problem's stiff rows would. Each row of the basis deflects by
some y, and a row that is the combination s of those rows deflects by s . y. Each carries its
relative stiffness times its deflection.

Sliding friction is in proportion to the loads, and also shifts them, which gives a linear system. A
tyre's forces enter it linearised in the load, and are recomputed until that has settled.
"""

import math

from ...compiled.compiler import kernel
from ...compiled.linalg import (
    add_scaled,
    clear,
    copy,
    eliminate,
    factorise,
    inner,
    multiply_columns,
    solve_factored,
    whiten_columns,
)
from ...compiled.memory import resized
from ...structs import EXPLICIT, HELD, SLIDING, SOFT, Row
from ...work import Work
from ..rows.common import add_impulse, relative_stiffness_of, slip_speed
from ..rows.normal_spring import normal_spring_force
from ..rows.tyres import is_on_rigid_support, set_tyre_forces, take_load
from ..tolerances import INSTANT, JAM, LOAD_RATE, MOST_ITERATIONS, ROUNDED, USUAL_GRAVITY
from .equations import change_velocity, free_force, own_demand, solve_basis


@kernel
def fill_relative_stiffness(w: Work) -> None:
    """Set the relative stiffness of the HELD and SOFT rows, from the loads in `warm_force`."""
    heaviest = 1e-300
    for row in w.live:
        heaviest = max(heaviest, row.warm_force if row.is_support else 0.0)
    for row in w.live:
        if row.mode == HELD or row.mode == SOFT:
            load = w.model.rows[row.normal].warm_force if row.normal >= 0 else heaviest
            row.relative_stiffness = relative_stiffness_of(w, row, load / heaviest)


@kernel
def factor_basis_stiffness(w: Work) -> None:
    """Needs `fill_relative_stiffness`. It holds for a whole sub-step, as the basis does."""
    f = w.factors
    for i in range(f.rank):
        matrix_row = f.basis_stiffness[i]
        for j in range(i + 1):
            matrix_row[j] = w.model.rows[f.basis[i]].relative_stiffness if j == i else 0.0
    for row in w.live:
        shares = f.shares[row.index]
        for i in range(f.rank if row.redundant else 0):
            if shares[i] != 0.0:
                add_scaled(f.basis_stiffness[i], row.relative_stiffness * shares[i], shares, i + 1)
    factorise(f.basis_stiffness, f.rank, 1e-15)


@kernel
def _has_sliding_friction(row: Row) -> bool:
    return (row.mode == SLIDING and not row.on_joints) or (row.mode == EXPLICIT and row.is_tyre)


@kernel
def list_sliding_supports(w: Work) -> None:
    """List the supports with sliding friction; fill `load_map`. Needs `factor_basis_stiffness`."""
    f, count, load_row = w.factors, 0, w.by_row
    sliding_supports = resized(f.sliding_supports, len(w.model.rows))
    for row in w.live:
        if not _has_sliding_friction(row) or not is_on_rigid_support(w, row):
            continue
        if count > 0 and sliding_supports[count - 1].index == row.normal:
            continue
        support = sliding_supports[count] = w.model.rows[row.normal]
        for i in range(f.rank):
            load_row[i] = f.shares[support.index][i] if support.redundant else i == support.place
        if f.redundancy > 0:
            solve_factored(f.basis_stiffness, load_row, 0, f.rank)
        for i in range(f.rank):
            f.load_map[i][count] = load_row[i] * (
                support.relative_stiffness if f.redundancy > 0 else 1.0
            )
        count += 1
    f.sliding_supports = resized(sliding_supports, count)


@kernel
def accelerate(w: Work, is_sharing: bool) -> None:
    """Solve for v' and the forces. Needs `factor_rows` and `list_sliding_supports`.

    Unless it `is_sharing`, rows keep their transfers.
    """
    f = w.factors
    _set_spring_forces(w)
    settled = w.model.total_mass * USUAL_GRAVITY * (LOAD_RATE * w.plan.usual_step + ROUNDED)
    for _ in range(MOST_ITERATIONS):
        _set_sliding_forces(w)
        set_tyre_forces(w)
        miss = _find_loads(w, False) if len(f.sliding_supports) > 0 else 0.0
        f.is_jammed = not miss <= settled
        if not (f.is_jammed and miss < math.inf):
            break
    solve_basis(w)
    if is_sharing and f.redundancy > 0:
        solve_factored(f.basis_stiffness, w.by_row, 0, f.rank)
        for row in w.live:
            if row.mode == HELD:
                shares = f.shares[row.index]
                y = inner(shares, w.by_row, f.rank) if row.redundant else w.by_row[row.place]
                row.transfer += row.relative_stiffness * y - row.force
                row.force = row.relative_stiffness * y


@kernel
def apply_friction_in_jump(w: Work) -> None:
    """The held rows are about to stop at once. Apply the sliding friction under that impulse.

    It is part of what the proposal found for its instant, and so is limited to that.
    """
    n = len(w.state.v)
    _set_sliding_forces(w)
    if len(w.factors.sliding_supports) == 0 or _find_loads(w, True) == math.inf:
        return
    clear(w.by_dof)
    for row in w.live:
        if row.mode == SLIDING and not row.on_joints and is_on_rigid_support(w, row):
            most = INSTANT * abs(row.warm_force)
            impulse = min(max(row.force, -most), most)
            add_scaled(w.by_dof, impulse, w.terms.jacobian[row.index], n)
            add_impulse(w, row, impulse)
    solve_factored(w.factors.factor, w.by_dof, 0, n)
    change_velocity(w)


@kernel
def _set_spring_forces(w: Work) -> None:
    for row in w.live:
        if row.mode == EXPLICIT and row.is_support:
            row.force = normal_spring_force(w.model.touches[row.touch], row)
            w.model.touches[row.touch].tread.load = row.force


@kernel
def _set_sliding_forces(w: Work) -> None:
    for row in w.live:
        if row.mode != SLIDING:
            continue
        direction = -row.slip / slip_speed(w, row) if row.follows_slip else row.direction
        limit = direction * (row.backward if direction > 0.0 else row.forward)
        if row.on_joints:
            row.force = limit
        else:
            support = w.model.rows[row.normal]
            row.grip = 0.0 if support.ideal and support.force < 0.0 else limit
            row.force = limit * support.force if support.mode == EXPLICIT else 0.0


@kernel
def _find_loads(w: Work, is_jump: bool) -> float:
    """Give sliding friction and tyres their forces, or in a jump give friction its impulses.

    Return by how much the tyres' loads have changed, or infinity if friction jams.
    """
    n, f, rows, count = len(w.state.v), w.factors, w.model.rows, len(w.factors.sliding_supports)
    for column in range(count + 1):
        clear(w.by_dof)
        if column == 0 and not is_jump:
            free_force(w, w.by_dof)
        elif column > 0:
            support = f.sliding_supports[column - 1]
            for i in range(support.index, w.model.touches[support.touch].end_row):
                if rows[i].mode == SLIDING or (rows[i].mode == EXPLICIT and not is_jump):
                    add_scaled(w.by_dof, rows[i].grip, w.terms.jacobian[i], n)
        for k in range(n):
            f.load_forces[k][column] = w.by_dof[k]
    whiten_columns(f.factor, f.load_forces, n, count + 1)
    multiply_columns(f.demands, f.whitened, f.load_forces, n, f.rank, count + 1)
    for i in range(f.rank):
        row = rows[f.basis[i]]
        f.demands[i][0] += own_demand(row) if not is_jump else 0.0 if row.is_holonomic else row.slip
        copy(f.whitened_load_map[i], f.load_map[i], count)
    whiten_columns(f.gram, f.whitened_load_map, f.rank, count)
    whiten_columns(f.gram, f.demands, f.rank, count + 1)
    multiply_columns(f.load_feedback, f.whitened_load_map, f.demands, f.rank, count, count + 1)
    for k in range(count):
        f.load_feedback[k][k + 1] += 1.0
    if not eliminate(f.load_feedback, count, JAM):
        return math.inf
    miss = 0.0
    for k in range(count):
        load = f.load_feedback[k][0]
        for i in range(
            f.sliding_supports[k].index, w.model.touches[f.sliding_supports[k].touch].end_row
        ):
            if rows[i].mode == SLIDING or (rows[i].mode == EXPLICIT and not is_jump):
                rows[i].force += rows[i].grip * load
        miss = max(miss, 0.0 if is_jump else take_load(w, f.sliding_supports[k], load))
    return miss
