"""Strong friction can make rigid wheels chatter for ever, in hops too low to matter.

So such impacts have a budget too. Once it is used, convex steps go on until the hops have ended.
Friction shifts the load between the wheels, and the load shifts the friction. That sustains itself
once the coefficient times the height of the mass centre exceeds half the wheels' diagonal.
"""

from ..compiled.compiler import kernel
from ..structs import Row
from ..work import Work
from .tolerances import CHATTER_MEMORY, MOST_CHATTER, SLOP, USUAL_GRAVITY


@kernel
def _hops(w: Work, row: Row) -> bool:
    """Whether a support is in the air, and would stay within its slop."""
    if not row.is_support or row.is_seated:
        return False
    touch = w.model.touches[row.touch]
    height = touch.gap + 0.5 * row.slip * row.slip / USUAL_GRAVITY
    is_plastic = touch.restitution == 0.0 and touch.stiffness == 0.0
    return touch.defined and is_plastic and height < SLOP * touch.size


@kernel
def _any_hops(w: Work) -> bool:
    found = False
    for row in w.live:
        found |= _hops(w, row)
    return found


@kernel
def note_impact(w: Work) -> None:
    w.state.chatter_count += _any_hops(w)


@kernel
def is_chattering(w: Work) -> bool:
    if w.state.chatter_count >= MOST_CHATTER and not _any_hops(w):
        w.state.chatter_count = 0.0
    return w.state.chatter_count >= MOST_CHATTER


@kernel
def decay_chatter(w: Work, h: float) -> None:
    if w.state.chatter_count < MOST_CHATTER:
        w.state.chatter_count /= 1.0 + h / CHATTER_MEMORY
