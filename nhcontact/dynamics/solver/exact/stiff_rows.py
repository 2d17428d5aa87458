"""The rates of tyres and compliant supports. RK4 takes them while those are slow enough."""

import math

from ...compiled.compiler import kernel
from ...compiled.linalg import copy, inner, whiten
from ...structs import EXPLICIT, Row
from ...work import Work
from ..rows.normal_spring import is_compliant
from .equations import factor_mass


@kernel
def _is_explicit(w: Work, row: Row) -> bool:
    if not (row.is_support or (row.is_tyre and row.is_linear)):
        return False
    touch = w.model.touches[row.touch]
    return touch.defined and (row.is_tyre or is_compliant(touch))


@kernel
def measure_mobilities(w: Work) -> bool:
    """Measure each explicit row's mobility. Return whether there is such a row.

    Rows that move the same mass add to each other's rates. With these mobilities on a diagonal,
    they bound A M^-1 A^T, by Gershgorin's theorem.
    """
    n, whitened_rows, found = len(w.state.v), w.problem.weighted_jacobian, False
    rows = w.factors.candidates
    count = 0
    for row in w.live:
        if _is_explicit(w, row):
            if not found:
                factor_mass(w)
            found, rows[count], whitened = True, row, whitened_rows[count]
            copy(whitened, w.terms.jacobian[row.index], n)
            whiten(w.factors.factor, whitened, n)
            w.by_row[count] = math.sqrt(inner(whitened, whitened, n)) + 1e-150
            row.mobility = w.by_row[count] ** 2
            for k in range(count):
                overlap = abs(inner(whitened, whitened_rows[k], n))
                ratio = w.by_row[count] / w.by_row[k]
                row.mobility += overlap * ratio
                rows[k].mobility += overlap / ratio
            count += 1
    return found


@kernel
def fastest_rate(w: Work) -> float:
    """The fastest explicit row's rate, in 1/s. Needs `measure_mobilities` and the tyres' rates."""
    rate = 0.0
    for row in w.live:
        if row.mode == EXPLICIT and row.is_linear:
            touch = w.model.touches[row.touch]
            if row.is_tyre:
                rate = max(rate, touch.tread.rate)
            else:
                mobility = touch.spring_share * row.mobility
                rate = max(rate, math.sqrt(touch.stiffness * mobility), touch.damping * mobility)
    return rate
