"""Accelerations and multipliers for given modes: M v' = f + tau + A^T force, slip' = target."""

import math

from ...model.kinds import MOTOR, NORMAL
from ..compiled.compiler import kernel
from ..compiled.linalg import (
    add_scaled,
    cholesky,
    cholesky_solve,
    copy,
    factor_tree,
    inner,
    unwhiten,
    whiten,
)
from ..compiled.memory import Span
from ..structs import SINGULAR_MASS, SLIDING, SOFT, Row, Work

# Linear slip divides by the speed. Below this one, in m/s, the tyre is as good as rigid.
LEAST_SPEED = 1e-6
FRICTION_PASSES = 30


@kernel
def factor_mass(w: Work) -> None:
    """Factor M. If it is singular, factor M + m A^T A, which acts the same on the ideal rows."""
    n = len(w.state.v)
    for attempt in range(2):
        for i in range(n):
            copy(w.factor[i], w.mass[i], i + 1)
        if attempt == 1:
            for row in w.model.rows:
                if row.ideal:
                    line = w.jacobian[row.index]
                    for i in range(n):
                        add_scaled(w.factor[i], w.model.total_mass * line[i], line, i + 1)
            # The contact that makes M regular may be yet to be added.
            for i in range(n if w.assembling else 0):
                w.factor[i][i] += 1e-9 * w.model.total_mass * w.model.dofs[i].length ** 2
        lost = factor_tree(w.factor, w.mass, n)
        if attempt == 0:
            w.massless = lost
        if lost < 0:
            return
    if w.status == 0:
        w.status, w.culprit = SINGULAR_MASS, lost


@kernel
def whiten_row(w: Work, i: int) -> Span[float]:
    line = w.whitened[i]
    copy(line, w.jacobian[i], len(line))
    whiten(w.factor, line, len(line))
    return line


@kernel
def compliance(w: Work, row: Row) -> float:
    """Slip per unit of force."""
    return max(w.model.touches[row.touch].speed, LEAST_SPEED) / row.stiffness


@kernel
def factor_rows(w: Work) -> None:
    """Factor M, and A M^-1 A^T over the basis."""
    factor_mass(w)
    n = len(w.state.v)
    for i in range(w.rank):
        row = w.model.rows[w.basis[i]]
        line = whiten_row(w, row.index)
        for j in range(i + 1):
            w.gram[i][j] = inner(line, w.whitened[w.basis[j]], n)
        if row.mode == SOFT:
            w.gram[i][i] += compliance(w, row) / row.target
    cholesky(w.gram, w.rank)
    w.factored = True


@kernel
def free_force(w: Work, force: Span[float]) -> None:
    """f + tau, with the term that balances an augmented M."""
    n = len(w.state.v)
    for i in range(n):
        force[i] = w.forces[i] + w.driving[i]
    if w.massless >= 0:
        for row in w.model.rows:
            if row.ideal:
                add_scaled(force, -w.model.total_mass * row.bias, w.jacobian[row.index], n)


@kernel
def accelerate(w: Work) -> None:
    """Needs `factor_rows`. Sliding friction depends on the loads, so it is iterated.

    Plain iteration diverges if friction unloads its own contact strongly. Aitken's relaxation does
    not.
    """
    for row in w.model.rows:
        if _is_rubbing(row):
            row.force = _friction(w, row)
    relaxation = 1.0
    for count in range(FRICTION_PASSES):
        _solve_basis(w)
        worst, size, overlap, square = 0.0, 0.0, 0.0, 1e-300
        for row in w.model.rows:
            if _is_rubbing(row):
                miss = _friction(w, row) - row.force
                worst, size = max(worst, abs(miss)), max(size, abs(row.force))
                overlap += row.miss * (row.miss - miss)
                square += (row.miss - miss) ** 2
                row.miss = miss
        if not worst > 1e-12 * size:
            break
        if count > 0:
            relaxation = min(max(relaxation * overlap / square, 0.05), 4.0)
        for row in w.model.rows:
            if _is_rubbing(row):
                row.force += relaxation * row.miss


@kernel
def _solve_basis(w: Work) -> None:
    n, a, multipliers = len(w.state.v), w.acceleration, w.by_row
    free_force(w, a)
    for row in w.model.rows:
        if row.mode >= SLIDING or (row.redundant and not row.ideal):
            add_scaled(a, row.force, w.jacobian[row.index], n)
        elif row.redundant:
            row.force = 0.0
    whiten(w.factor, a, n)

    for i in range(w.rank):
        row = w.model.rows[w.basis[i]]
        # A SOFT row obeys slip + target slip' = -compliance force.
        rate = -row.slip / row.target if row.mode == SOFT else row.target
        multipliers[i] = rate - row.bias - inner(w.whitened[row.index], a, n)
    cholesky_solve(w.gram, multipliers, w.rank)
    for i in range(w.rank):
        w.model.rows[w.basis[i]].force = multipliers[i]
        add_scaled(a, multipliers[i], w.whitened[w.basis[i]], n)
    unwhiten(w.factor, a, n)


@kernel
def is_dry(row: Row) -> bool:
    """Of a row at its limit: whether that is Coulomb friction."""
    return row.kind < MOTOR and row.stiffness == 0.0


@kernel
def slip_rate(w: Work, row: Row) -> float:
    return row.bias + inner(w.jacobian[row.index], w.acceleration, len(w.state.v))


@kernel
def slip_speed(w: Work, row: Row) -> float:
    other = w.model.rows[row.partner].slip if row.partner >= 0 else 0.0
    return math.sqrt(row.slip * row.slip + other * other)


@kernel
def _is_rubbing(row: Row) -> bool:
    return row.mode >= SLIDING and row.kind < MOTOR


@kernel
def _friction(w: Work, row: Row) -> float:
    """What the present load asks of a row that rubs."""
    along = -row.slip if row.mode == SLIDING else row.push
    limit = (row.forward if along < 0.0 else row.backward) * max(
        w.model.rows[row.normal].force, 0.0
    )
    if row.mode == SLIDING:
        return limit * along / max(slip_speed(w, row), 1e-300)
    other = w.model.rows[row.partner].push if row.partner >= 0 else 0.0
    return along * min(limit / max(math.sqrt(along * along + other * other), 1e-300), 1.0)


@kernel
def slides_smoothly(w: Work, row: Row, change: float, h: float) -> bool:
    """Whether a slip that changes by so much keeps clear of zero, where friction is stiff."""
    speed = slip_speed(w, row)
    turning = h * row.forward * w.model.rows[row.normal].force * row.response
    return abs(change) < 0.3 * speed and (row.partner < 0 or turning < speed)


@kernel
def share_load(w: Work) -> None:
    """Spread the forces over redundant rows by least norm, as far as no support has to pull.

    Each redundant row is a sum of basis rows, so force can move onto it without changing the
    motion.
    """
    n, rank, count = len(w.state.v), w.rank, 0
    spare, shares, system, shift = w.unknowns, w.directions, w.second_gram, w.by_row
    for row in w.model.rows:
        if row.redundant:
            line = whiten_row(w, row.index)
            for i in range(rank):
                shares[count][i] = inner(line, w.whitened[w.basis[i]], n)
            cholesky_solve(w.gram, shares[count], rank)
            spare[count].row = row.index
            count += 1
    if count == 0:
        return

    # The normal equations of the least weighted norm
    weighted = shares[count]
    for k in range(count):
        row = w.model.rows[spare[k].row]
        shift[k] = -_cost(w, row) * row.force
        for i in range(rank):
            basic = w.model.rows[w.basis[i]]
            weighted[i] = _cost(w, basic) * shares[k][i]
            shift[k] += weighted[i] * basic.force
        for j in range(k + 1):
            system[k][j] = inner(weighted, shares[j], rank)
        system[k][k] += _cost(w, row)
    cholesky(system, count)
    cholesky_solve(system, shift, count)

    relief, part = shares[count], 1.0
    for i in range(rank):
        relief[i] = 0.0
    for k in range(count):
        add_scaled(relief, -shift[k], shares[k], rank)
        part = min(part, _room(w.model.rows[spare[k].row], shift[k]))
    for i in range(rank):
        part = min(part, _room(w.model.rows[w.basis[i]], relief[i]))
    for k in range(count):
        w.model.rows[spare[k].row].force += part * shift[k]
    for i in range(rank):
        w.model.rows[w.basis[i]].force += part * relief[i]


@kernel
def _cost(w: Work, row: Row) -> float:
    """The weight of a row's squared force. Friction is shared in proportion to its limit."""
    if row.kind >= MOTOR:
        return 1e-2 / (w.model.dofs[row.dof].length * w.model.dofs[row.dof].length)
    if row.ideal or row.kind == NORMAL or row.mode == SOFT:
        return 1.0
    heaviest = 1e-300
    for other in w.model.rows:
        if other.kind == NORMAL:
            heaviest = max(heaviest, other.force)
    load = max(w.model.rows[row.normal].force / heaviest, 1e-6)
    grip = min(row.forward, 1e3)
    return 1.0 / (load * grip * grip + 1e-12)


@kernel
def _room(row: Row, change: float) -> float:
    """The part of a change of force that a row can take without pulling."""
    if row.kind == NORMAL and not row.ideal and row.force + change < -1e-9 * abs(change) - 1e-12:
        return max(row.force, 0.0) / -change if change < 0.0 else 1.0
    return 1.0
