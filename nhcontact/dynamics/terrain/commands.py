"""The entry point of the terrain's kernels. Only nh.World and profiles need them compiled."""

from functools import cache

from ..compiled.compiler import Entry, compile_entry
from ..compiled.memory import struct_at
from ..touch.terrain_calls import CHECK, OCCUPY, SEEK, SEEK_NEAREST, SOURCES
from ..work import Work
from .deflection import lift_out_of_touches
from .fixed_camber import find_fixed_cambers
from .missed_features import time_of_change
from .safe_zone import measure_safe_zone, time_in_safe_zone
from .search import LOOKAHEAD, lifted_center, search
from .slots import occupy_slots

_work_at = struct_at(Work)


@cache
def load_runner() -> Entry:
    return compile_entry(_run, "the terrain", ("dynamics/terrain", "model/forms.py", *SOURCES))


def _run(address: int, command: int, time: float, h: float) -> int:
    w = _work_at(address)
    is_any = False
    if command != OCCUPY:
        find_fixed_cambers(w, command in (SEEK, SEEK_NEAREST))
    for collider in w.model.colliders:
        if command != OCCUPY:
            lift_out_of_touches(w, collider)
            collider.clear_time = time_in_safe_zone(w, collider) / LOOKAHEAD
            collider.is_searched = command == SEEK_NEAREST or collider.clear_time < w.search.horizon
        if command in (SEEK, SEEK_NEAREST) or not (collider.is_searched or command == CHECK):
            collider.start = lifted_center(w, collider)
        if command != OCCUPY and collider.is_searched:
            is_ideal = w.model.rows[collider.shape.first_row].ideal
            search(w, collider, command == SEEK_NEAREST or (is_ideal and command == SEEK))
        is_any |= collider.is_searched
    if command == CHECK:
        w.search.grounds_held = time_of_change(w, h)
        return 0
    has_changed = is_any and occupy_slots(w)
    for collider in w.model.colliders:
        if collider.is_searched:
            collider.start = lifted_center(w, collider)
            measure_safe_zone(w, collider)
            collider.clear_time = max(
                collider.clear_time, time_in_safe_zone(w, collider) / LOOKAHEAD
            )
    return has_changed
