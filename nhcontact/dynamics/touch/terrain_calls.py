"""How the solver reaches the terrain's kernels, which are compiled apart."""

from ..compiled.addresses import call_entry
from ..compiled.compiler import kernel
from ..structs import Work
from .rows import fill_touch, list_live_rows

# What the kernels of both are made from
SOURCES = (
    "model/kinds.py",
    *(
        f"dynamics/{name}"
        for name in ("bodies", "compiled", "ground_structs.py", "structs.py", "touch")
    ),
)

MARK = 0  # note where a sub-step starts
SEEK, SEEK_NEAREST = 1, 2  # find the grounds of any evaluated state; the second, however far
CHECK = 3  # search at a sub-step's end, and tell whether its grounds held
OCCUPY = 4  # take the grounds that CHECK found


@kernel
def mark_start(w: Work) -> None:
    if w.model.terrain != 0:
        call_entry(w.model.terrain, w, MARK, 0.0, 0.0)


@kernel
def grounds_held(w: Work, h: float) -> bool:
    return w.model.terrain == 0 or call_entry(w.model.terrain, w, CHECK, 0.0, h) != 0


@kernel
def find_grounds(w: Work, command: int) -> bool:
    """Return whether any touch has changed."""
    if w.model.terrain == 0 or call_entry(w.model.terrain, w, command, 0.0, 0.0) == 0:
        return False
    for touch in w.model.touches:
        if touch.seeker >= 0 and not touch.vacant:
            fill_touch(w, touch)
    list_live_rows(w)
    return True
