"""Strong friction can throw wheels that scrub from one to another, in hops too small to matter.

Following each impact is slow, and keeps the judder alive. So once it shows, touches within their
slack count as down, and the cone problem's forces are taken as they are, over whole sub-steps. That
is of first order, and finds the steady slide. It is done for a moment, and if the judder comes
back, for as long as anything slides.
"""

from ...model.kinds import ACROSS, ALONG, NORMAL
from ..compiled.compiler import kernel
from ..structs import SLIDING, Row, Work

# It shows as so many impacts in a row, each slower than SLOW, and within SOON times the friction
# coefficient of the last. With less than STRONG friction they are a landing's rattle, which ends.
HOPS, SLOW, SOON = 12, 0.3, 0.01  # m/s and s
STRONG, STICKIEST = 0.7, 5.0
MOMENT, RELAPSE = 0.05, 1.0  # s
LOW = 1e-2  # of a touch's size
SCRUB = 1e-3  # m/s


@kernel
def is_juddering(w: Work) -> bool:
    return w.judder > 0.0


@kernel
def is_smoothed(w: Work, normal: Row) -> bool:
    """Whether a touch's hop is too slow to be followed."""
    is_plastic = w.model.touches[normal.touch].restitution == 0.0
    return is_juddering(w) and abs(normal.slip) < SLOW and is_plastic


@kernel
def _has_friction(row: Row) -> bool:
    return row.kind in (ALONG, ACROSS) and row.normal >= 0 and not row.ideal and row.forward > 0.0


@kernel
def note_hop(w: Work) -> None:
    """Before an impact."""
    friction, is_hop = 0.0, True
    for row in w.live:
        if row.kind > ACROSS:
            continue
        touch = w.model.touches[row.touch]
        if touch.defined and touch.gap < LOW * touch.size:
            if _has_friction(row) and abs(row.slip) > SCRUB:
                friction = max(friction, min(row.forward, STICKIEST))
            is_hop &= row.kind != NORMAL or (row.slip > -SLOW and touch.restitution == 0.0)
    w.hops = w.hops + 1 if is_hop and friction >= STRONG and w.calm < SOON * friction else 0
    if w.hops >= HOPS:
        w.hops, w.judder, w.has_relapsed = 0, MOMENT, w.wariness > 0.0


@kernel
def follow_judder(w: Work, h: float) -> None:
    """After a sub-step."""
    if not is_juddering(w):
        w.wariness = max(w.wariness - h, 0.0)
        return
    w.judder, w.wariness = w.judder - h, RELAPSE
    for row in w.live:
        if w.has_relapsed and row.mode >= SLIDING and _has_friction(row):
            w.judder = MOMENT
