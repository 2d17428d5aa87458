"""The one door into the terrain's kernels. Only a system on nh.World has to compile them."""

from functools import cache

from ..compiled.compiler import Entry, compile_entry
from ..compiled.memory import struct_at
from ..structs import Work
from ..touch.terrain_calls import CHECK, MARK, SEEK_NEAREST, SOURCES
from .search import lifted_center, search
from .slots import occupy_slots
from .surprises import grounds_held, note_start

_work_at = struct_at(Work)


@cache
def load_runner() -> Entry:
    return compile_entry(_run, "the terrain", ("dynamics/terrain", "model/forms.py", *SOURCES))


def _run(address: int, command: int, time: float, h: float) -> int:
    w = _work_at(address)
    for seeker in w.model.seekers:
        if command < CHECK:
            seeker.start = lifted_center(w, seeker)
        if MARK < command <= CHECK:
            is_ideal = w.model.rows[seeker.mould.first_row].ideal
            search(w, seeker, command == SEEK_NEAREST or (is_ideal and command != CHECK))
    if command == MARK:
        note_start(w)
        return 0
    return grounds_held(w, h) if command == CHECK else occupy_slots(w)
