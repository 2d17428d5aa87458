"""The one door into the terrain's kernels. Only nh.World and profiles need them compiled."""

from functools import cache

from ..compiled.compiler import Entry, compile_entry
from ..compiled.memory import struct_at
from ..touch.terrain_calls import CHECK, OCCUPY, SEEK, SEEK_NEAREST, SOURCES
from ..work import Work
from .clearing import measure_clearing, time_in_clearing
from .deflection import lift_out_of_touches
from .search import LOOKAHEAD, lifted_center, search
from .slots import occupy_slots
from .steadiness import find_steadied
from .surprises import time_of_change

_work_at = struct_at(Work)


@cache
def load_runner() -> Entry:
    return compile_entry(_run, "the terrain", ("dynamics/terrain", "model/forms.py", *SOURCES))


def _run(address: int, command: int, time: float, h: float) -> int:
    w = _work_at(address)
    is_any = False
    if command != OCCUPY:
        find_steadied(w, command in (SEEK, SEEK_NEAREST))
    for seeker in w.model.seekers:
        if command != OCCUPY:
            lift_out_of_touches(w, seeker)
            seeker.clear_time = time_in_clearing(w, seeker) / LOOKAHEAD
            seeker.is_searched = command == SEEK_NEAREST or seeker.clear_time < w.search.horizon
        if command in (SEEK, SEEK_NEAREST) or not (seeker.is_searched or command == CHECK):
            seeker.start = lifted_center(w, seeker)
        if command != OCCUPY and seeker.is_searched:
            is_ideal = w.model.rows[seeker.shape.first_row].ideal
            search(w, seeker, command == SEEK_NEAREST or (is_ideal and command == SEEK))
        is_any |= seeker.is_searched
    if command == CHECK:
        w.search.grounds_held = time_of_change(w, h)
        return 0
    has_changed = is_any and occupy_slots(w)
    for seeker in w.model.seekers:
        if seeker.is_searched:
            seeker.start = lifted_center(w, seeker)
            measure_clearing(w, seeker)
            seeker.clear_time = max(seeker.clear_time, time_in_clearing(w, seeker) / LOOKAHEAD)
    return has_changed
