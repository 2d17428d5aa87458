"""Whether the supports that bear fix a wheel's camber, so that its tread's middle can carry it.

They do if the camber's rate is a sum of their rows. A flat tread counts as its middle, and only
while both its edges bear. So a vehicle that leans on its treads' edges is steadied again only once
it has come well back within their middles.
"""

from ..bodies.kinematics import add_wrench
from ..compiled.compiler import kernel
from ..compiled.linalg import add_scaled, clear, copy, inner, multiply_entries, put_scaled
from ..compiled.memory import Span
from ..compiled.vectors import ZERO, Vec, cross, dot, times
from ..structs import EXPLICIT, HELD, Seeker, Touch
from ..work import Work
from .profiles import FLAT

INDEPENDENT = 0.02  # the part of a row that others must leave, for it to be no sum of them
DOWN, SLOW = 1e-3, 5e-4  # of its size, and m/s: a support that is so near and slow will bear
STILL = 1e-10  # m/s


@kernel
def find_steadied(w: Work, may_be_unsolved: bool) -> None:
    """Never under the implicit method, whose result has to be continuous."""
    has_profile = False
    for seeker in w.model.seekers:
        seeker.is_steadied = False
        has_profile |= len(seeker.profile) > 0
    if not has_profile or w.model.is_implicit:
        return
    is_unsolved, rank, line = may_be_unsolved, 0, w.by_dof
    for row in w.live:
        is_unsolved &= not (row.is_support and row.mode in (HELD, EXPLICIT) and not row.ideal)
    for row in w.live:
        if row.is_support and _fill_support(w, w.model.touches[row.touch], is_unsolved, line):
            rank += _is_independent(w, line, rank)
    for seeker in w.model.seekers:
        first = w.model.touches[seeker.shape.index]
        if len(seeker.profile) > 0 and not first.vacant:
            clear(line)
            ahead = _ahead(w, first)
            add_wrench(w, w.model.frames[first.frame], first.point, ZERO, ahead, line)
            add_wrench(w, w.model.frames[first.ground_frame], first.point, ZERO, -ahead, line)
            seeker.is_steadied = not _is_independent(w, line, rank)


@kernel
def _ahead(w: Work, touch: Touch) -> Vec:
    """The direction about which its wheel leans."""
    return cross(times(w.model.frames[touch.frame].rotation, touch.axis), touch.normal)


@kernel
def _bears(w: Work, touch: Touch, is_unsolved: bool) -> bool:
    row = w.model.rows[touch.first_row]
    if not (is_unsolved and touch.defined) or row.ideal:
        return touch.defined and row.mode in (HELD, EXPLICIT)
    slack = DOWN * touch.size + 2.0 * FLAT * abs(touch.to_middle)
    return touch.gap <= slack and abs(row.slip) <= SLOW + FLAT * touch.speed


@kernel
def _fill_support(w: Work, touch: Touch, is_unsolved: bool, line: Span[float]) -> bool:
    """Return whether it counts."""
    n = len(w.state.v)
    if touch.is_collision or touch.to_middle < 0.0 or not _bears(w, touch, is_unsolved):
        return False
    copy(line, w.terms.jacobian[touch.first_row], n)
    if touch.to_middle == 0.0:
        return True
    seeker = w.model.seekers[touch.seeker]
    for index in range(seeker.shape.index, seeker.shape.index + seeker.slots):
        other = w.model.touches[index]
        if other.to_middle < 0.0 and _bears(w, other, is_unsolved):
            add_scaled(line, 1.0, w.terms.jacobian[other.first_row], n)
            return True
    return False


@kernel
def _is_independent(w: Work, line: Span[float], rank: int) -> bool:
    """Gram-Schmidt, free of units. What is left of the line becomes the next direction."""
    n, directions = len(w.state.v), w.factors.directions
    multiply_entries(line, line, w.problem.inverse_levers, n)
    whole = inner(line, line, n)
    for k in range(rank):
        add_scaled(line, -inner(line, directions[k], n), directions[k], n)
    left = inner(line, line, n)
    if not left > INDEPENDENT * INDEPENDENT * whole:
        return False
    put_scaled(directions[rank], left**-0.5, line, n)
    return True


@kernel
def has_begun_to_tip(w: Work, seeker: Seeker) -> bool:
    """Whether a sub-step has turned a tread about its middle, where its edge would have held."""
    found = False
    for index in range(seeker.shape.index, seeker.shape.index + seeker.slots):
        touch = w.model.touches[index]
        if touch.is_middle and not (touch.vacant or seeker.is_steadied):
            spin = w.model.frames[touch.frame].spin - w.model.frames[touch.ground_frame].spin
            found |= abs(dot(spin, _ahead(w, touch))) * seeker.half_width > STILL
    return found
