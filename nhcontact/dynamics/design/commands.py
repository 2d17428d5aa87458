"""The entry point of the kernels that derive a model from its design."""

from functools import cache

from .. import commands as solver
from ..compiled.compiler import Entry, compile_entry, kernel
from ..compiled.memory import struct_at
from ..work import Work
from .balance import measure_balance
from .levers import measure_levers, survey
from .links import fill_damping, merge_masses, place_fixtures, place_links, size_ties
from .shapes import fill_laws, move_touches, size_touches, start_collider, start_touches
from .structs import Design

UPDATE = 0  # after a change of masses, damping or the laws of contacts
MOVE = 1  # after a change of lengths or positions. It measures the levers in the present pose.
START = 2  # place the links, and fill the blank touches and their rows

SOURCES = (*solver.SOURCES, "dynamics/design")

_design_at, _work_at = struct_at(Design), struct_at(Work)


@cache
def load_runner() -> Entry:
    """Return run(address of a Design, command, time, 0) -> 0."""
    return compile_entry(_run, "the model", SOURCES)


def _run(address: int, command: int, time: float, unused: float) -> int:
    d = _design_at(address)
    w = _work_at(d.work)
    if command != UPDATE:
        place_links(d, w)
        place_fixtures(d, w)
    merge_masses(d, w)
    if command == START:
        _start(d, w)
        return 0
    fill_damping(d, w)
    size_ties(d, w)
    for shape in d.shapes:
        if shape.is_collision:  # Each collision brings its own values.
            continue
        if command == MOVE:
            move_touches(d, w, shape)
        if shape.staleness > 0.0:
            fill_laws(d, w, shape)
        size_touches(d, w, shape)
        shape.staleness = 0.0
    if command == MOVE:
        survey(d, w, time)
    measure_balance(d, w)
    measure_levers(d, w)
    w.is_evaluated = w.factors.are_current = False
    return 0


@kernel
def _start(d: Design, w: Work) -> None:
    for shape in d.shapes:
        start_touches(d, w, shape)
    number = 0
    for shape in d.shapes:
        if shape.slots > 0:
            start_collider(w, shape, number)
            number += 1
        size_touches(d, w, shape)
        fill_laws(d, w, shape)
        shape.staleness = 0.0
