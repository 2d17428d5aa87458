"""How the solver reaches the terrain's kernels, which are compiled apart."""

from ..compiled.addresses import call_entry
from ..compiled.compiler import kernel
from ..work import Work
from .cushions import share_cushions
from .rows import fill_touch, list_live_rows

# What the kernels of both are made from
SOURCES = (
    "model/kinds.py",
    *(f"dynamics/{name}" for name in ("bodies", "compiled", "joints", "touch", "work.py")),
    *(f"dynamics/{name}structs.py" for name in ("", "convex_", "ground_", "motor_", "tyre_")),
)

SEEK, SEEK_NEAREST = 0, 1  # find the grounds of any evaluated state; the second, however far
RENEW = 2  # the same for one that has been reached from the last
CHECK = 3  # search at a sub-step's end, and tell for how long its grounds held
OCCUPY = 4  # take the grounds that CHECK found


@kernel
def time_on_grounds(w: Work, h: float) -> float:
    """Of the sub-step that has been taken: h, or the time at which its grounds became wrong."""
    if w.model.terrain == 0:
        return h
    call_entry(w.model.terrain, w, CHECK, 0.0, h)
    return w.search.grounds_held


@kernel
def find_grounds(w: Work, command: int) -> bool:
    """Return whether any touch has changed."""
    if w.model.terrain == 0 or call_entry(w.model.terrain, w, command, 0.0, 0.0) == 0:
        return False
    for touch in w.model.touches:
        if touch.seeker >= 0 and not touch.vacant:
            fill_touch(w, touch)
    share_cushions(w)
    list_live_rows(w)
    return True
