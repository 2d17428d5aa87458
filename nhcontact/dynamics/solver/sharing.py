"""How redundant rows share their load, and the slip by which they disagree."""

from ...model.kinds import ACROSS, MOTOR, NORMAL
from ..compiled.compiler import kernel
from ..compiled.linalg import add_scaled, cholesky, cholesky_solve, inner
from ..structs import HELD, SOFT, Row, Work
from .cone import STUCK
from .solve import whiten_row


@kernel
def share_load(w: Work) -> bool:
    """Friction is shared by the loads, so it is shared again if those have moved."""
    for row in w.live:
        row.margin = row.force
    found, moved = _share(w), False
    for row in w.live:
        moved |= row.kind == NORMAL and abs(row.force - row.margin) > 1e-3 * abs(row.force) + 1e-9
    return _share(w) if moved else found


@kernel
def _share(w: Work) -> bool:
    """Spread the forces over redundant rows by least norm, as far as no support has to pull.

    Each redundant row is a sum of basis rows, so force can move onto it without changing the
    motion. Return whether there are any.
    """
    n, rank, count = len(w.state.v), w.rank, 0
    spare, shares, shift = w.unknowns, w.directions, w.by_row
    for row in w.live:
        row.creep = 0.0
        if row.redundant and not (w.is_rubbing and row.kind == NORMAL and not row.ideal):
            line = whiten_row(w, row.index)
            for i in range(rank):
                shares[count][i] = inner(line, w.whitened[w.basis[i]], n)
            cholesky_solve(w.gram, shares[count], rank)
            spare[count].row = row.index
            count += 1
    if count == 0:
        return False

    heaviest = 1e-300
    for row in w.live:
        heaviest = max(heaviest, row.force if row.kind == NORMAL else 0.0)
    for row in w.live:
        row.cost = _cost(w, row, heaviest)
    for k in range(count):
        row = w.model.rows[spare[k].row]
        shift[k] = -row.cost * row.force
        for i in range(rank):
            basic = w.model.rows[w.basis[i]]
            shift[k] += basic.cost * shares[k][i] * basic.force
    _solve_least_norm(w, count)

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
    _share_slip(w, count)
    return True


@kernel
def _solve_least_norm(w: Work, count: int) -> None:
    """Solve the normal equations of the norm that the costs weight, for the right side by_row."""
    shares, system, weighted = w.directions, w.second_gram, w.directions[count]
    for k in range(count):
        for i in range(w.rank):
            weighted[i] = w.model.rows[w.basis[i]].cost * shares[k][i]
        for j in range(k + 1):
            system[k][j] = inner(weighted, shares[j], w.rank)
        system[k][k] += w.model.rows[w.unknowns[k].row].cost
    cholesky(system, count)
    cholesky_solve(system, w.by_row, count)


@kernel
def _share_slip(w: Work, count: int) -> None:
    """Let all gripping rows creep, as equal and very stiff tyres would, if they cannot all hold.

    Otherwise the redundant ones would take all the slip, and a skid-steered robot would not turn
    while its sides differ but little.
    """
    rows, shares, conflicts, largest = w.model.rows, w.directions, w.by_row, 0.0
    for k in range(count):
        row = rows[w.unknowns[k].row]
        conflicts[k] = row.slip if _may_creep(row) else 0.0
        for i in range(w.rank if _may_creep(row) else 0):
            conflicts[k] -= shares[k][i] * rows[w.basis[i]].slip
        largest = max(largest, abs(conflicts[k]))
    if largest <= STUCK:
        return
    for row in w.live:
        row.cost = row.cost if row.redundant or _may_creep(row) else 0.0
    _solve_least_norm(w, count)
    for k in range(count):
        row = rows[w.unknowns[k].row]
        row.creep = row.cost * conflicts[k] if _may_creep(row) else 0.0
        for i in range(w.rank):
            rows[w.basis[i]].creep -= rows[w.basis[i]].cost * shares[k][i] * conflicts[k]


@kernel
def _may_creep(row: Row) -> bool:
    return row.mode == HELD and not row.ideal and NORMAL < row.kind <= ACROSS


@kernel
def _cost(w: Work, row: Row, heaviest: float) -> float:
    """The weight of a row's squared force. Friction is shared in proportion to its limit."""
    if row.kind >= MOTOR:
        return 1e-2 / (w.model.dofs[row.dof].length * w.model.dofs[row.dof].length)
    if row.ideal or row.kind == NORMAL or row.mode == SOFT:
        return 1.0
    load = max(w.model.rows[row.normal].force / heaviest, 1e-6)
    grip = min(row.forward, 1e3)
    return 1.0 / (load * grip * grip + 1e-12)


@kernel
def _room(row: Row, change: float) -> float:
    """The part of a change of force that a row can take without pulling."""
    if row.kind == NORMAL and not row.ideal and row.force + change < -1e-9 * abs(change) - 1e-12:
        return max(row.force, 0.0) / -change if change < 0.0 else 1.0
    return 1.0
