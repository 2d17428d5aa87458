"""Whether the loaded supports fix a wheel's camber, so that its tread's middle can carry it.

They do if the camber's rate is a combination of their rows. A flat tread counts as its middle, and
only while both its edges carry load. So the camber of a vehicle that leans on its treads' edges is
fixed again only once it has come well back within their middles.
"""

from ..bodies.kinematics import add_wrench
from ..compiled.compiler import kernel
from ..compiled.linalg import add_scaled, clear, copy, inner, multiply_entries, put_scaled
from ..compiled.memory import Span
from ..compiled.vectors import ZERO, Vec, cross, dot, times
from ..structs import EXPLICIT, HELD, Collider, Touch
from ..work import Work
from .profiles import FLAT

INDEPENDENT = 0.02  # A row is independent if more than this part of it is outside the others' span.
DOWN, SLOW = 1e-3, 5e-4  # of its size, and m/s: a support this near and slow will carry load
STILL = 1e-10  # m/s


@kernel
def find_fixed_cambers(w: Work, may_be_unsolved: bool) -> None:
    """Set `has_fixed_camber`, but never in the implicit method, whose result must be continuous."""
    has_profile = False
    for collider in w.model.colliders:
        collider.has_fixed_camber = False
        has_profile |= len(collider.profile) > 0
    if not has_profile or w.model.is_implicit:
        return
    is_unsolved, rank, jacobian_row = may_be_unsolved, 0, w.by_dof
    for row in w.live:
        is_unsolved &= not (row.is_support and row.mode in (HELD, EXPLICIT) and not row.ideal)
    for row in w.live:
        if row.is_support and _fill_support(
            w, w.model.touches[row.touch], is_unsolved, jacobian_row
        ):
            rank += _is_independent(w, jacobian_row, rank)
    for collider in w.model.colliders:
        first = w.model.touches[collider.shape.index]
        if len(collider.profile) > 0 and not first.vacant:
            clear(jacobian_row)
            ahead = _ahead(w, first)
            add_wrench(w, w.model.frames[first.frame], first.point, ZERO, ahead, jacobian_row)
            add_wrench(
                w, w.model.frames[first.ground_frame], first.point, ZERO, -ahead, jacobian_row
            )
            collider.has_fixed_camber = not _is_independent(w, jacobian_row, rank)


@kernel
def _ahead(w: Work, touch: Touch) -> Vec:
    """The direction about which a touch's wheel leans."""
    return cross(times(w.model.frames[touch.frame].rotation, touch.axis), touch.normal)


@kernel
def _bears(w: Work, touch: Touch, is_unsolved: bool) -> bool:
    row = w.model.rows[touch.first_row]
    if not (is_unsolved and touch.defined) or row.ideal:
        return touch.defined and row.mode in (HELD, EXPLICIT)
    slop = DOWN * touch.size + 2.0 * FLAT * abs(touch.to_middle)
    return touch.gap <= slop and abs(row.slip) <= SLOW + FLAT * touch.speed


@kernel
def _fill_support(w: Work, touch: Touch, is_unsolved: bool, jacobian_row: Span[float]) -> bool:
    """Fill in a support's Jacobian row, and return whether the support counts."""
    n = len(w.state.v)
    if touch.is_collision or touch.to_middle < 0.0 or not _bears(w, touch, is_unsolved):
        return False
    copy(jacobian_row, w.terms.jacobian[touch.first_row], n)
    if touch.to_middle == 0.0:
        return True
    collider = w.model.colliders[touch.collider]
    for index in range(collider.shape.index, collider.shape.index + collider.slots):
        other = w.model.touches[index]
        if other.to_middle < 0.0 and _bears(w, other, is_unsolved):
            add_scaled(jacobian_row, 1.0, w.terms.jacobian[other.first_row], n)
            return True
    return False


@kernel
def _is_independent(w: Work, jacobian_row: Span[float], rank: int) -> bool:
    """Gram-Schmidt, free of units. What is left of the row becomes the next direction."""
    n, directions = len(w.state.v), w.factors.directions
    multiply_entries(jacobian_row, jacobian_row, w.problem.inverse_levers, n)
    whole = inner(jacobian_row, jacobian_row, n)
    for k in range(rank):
        add_scaled(jacobian_row, -inner(jacobian_row, directions[k], n), directions[k], n)
    left = inner(jacobian_row, jacobian_row, n)
    if not left > INDEPENDENT * INDEPENDENT * whole:
        return False
    put_scaled(directions[rank], left**-0.5, jacobian_row, n)
    return True


@kernel
def has_begun_to_tip(w: Work, collider: Collider) -> bool:
    """Whether a sub-step has turned a tread about its middle, where its edge would have held."""
    found = False
    for index in range(collider.shape.index, collider.shape.index + collider.slots):
        touch = w.model.touches[index]
        if touch.is_middle and not (touch.vacant or collider.has_fixed_camber):
            spin = w.model.frames[touch.frame].spin - w.model.frames[touch.ground_frame].spin
            found |= abs(dot(spin, _ahead(w, touch))) * collider.half_width > STILL
    return found
