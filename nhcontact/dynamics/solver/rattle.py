"""Strong friction can throw rigid wheels from one to another for ever, in hops too low to matter.

So such impacts have a budget too. Once it is used, convex steps go on until the hops have ended.

Friction shifts the load between the wheels, and the load shifts the friction. That feeds itself
once the coefficient times the height of the mass centre exceeds half the wheels' diagonal.
"""

from ..compiled.compiler import kernel
from ..structs import Row
from ..work import Work
from .tolerances import MOST_RATTLES, RATTLE_MEMORY, SLACK, USUAL_GRAVITY


@kernel
def _hops(w: Work, row: Row) -> bool:
    """Whether a support is in the air, and would stay within its slack."""
    if not row.is_support or row.is_seated:
        return False
    touch = w.model.touches[row.touch]
    height = touch.gap + 0.5 * row.slip * row.slip / USUAL_GRAVITY
    is_plastic = touch.restitution == 0.0 and touch.stiffness == 0.0
    return touch.defined and is_plastic and height < SLACK * touch.size


@kernel
def _any_hops(w: Work) -> bool:
    found = False
    for row in w.live:
        found |= _hops(w, row)
    return found


@kernel
def note_impact(w: Work) -> None:
    w.state.rattles += _any_hops(w)


@kernel
def is_rattling(w: Work) -> bool:
    if w.state.rattles >= MOST_RATTLES and not _any_hops(w):
        w.state.rattles = 0.0
    return w.state.rattles >= MOST_RATTLES


@kernel
def age_rattles(w: Work, h: float) -> None:
    if w.state.rattles < MOST_RATTLES:
        w.state.rattles /= 1.0 + h / RATTLE_MEMORY
