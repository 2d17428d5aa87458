"""How the solver reaches the terrain's kernels, which are compiled apart."""

from ..compiled.addresses import call_entry
from ..compiled.compiler import kernel
from ..work import Work
from .normal_springs import share_normal_springs
from .rows import fill_touch, list_live_rows

# The sources that the solver's and the terrain's kernels share
SOURCES = (
    "model/kinds.py",
    *(f"dynamics/{name}" for name in ("bodies", "compiled", "joints", "touch", "work.py")),
    *(f"dynamics/{name}structs.py" for name in ("", "convex_", "ground_", "motor_", "tyre_")),
)

SEEK, SEEK_NEAREST = 0, 1  # find the grounds of any evaluated state; SEEK_NEAREST at any distance
RENEW = 2  # the same for a state that follows on from the last one
CHECK = 3  # search at a sub-step's end, and tell for how long its grounds held
OCCUPY = 4  # take the grounds that CHECK found


@kernel
def time_on_grounds(w: Work, h: float) -> float:
    """For how long the last sub-step's grounds were right, which is h if they held throughout."""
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
        if touch.collider >= 0 and not touch.vacant:
            fill_touch(w, touch)
    share_normal_springs(w)
    list_live_rows(w)
    return True
