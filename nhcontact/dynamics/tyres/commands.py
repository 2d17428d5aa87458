"""The entry point of the tyres' kernels."""

from functools import cache

from ..compiled.compiler import Entry, compile_entry
from ..compiled.memory import struct_at
from ..touch.terrain_calls import SOURCES
from ..touch.tyre_calls import COMPARE, DEFLECT, FIT, RESPOND
from ..work import Work
from .costs import deflect, fit_costs
from .forces import fill_forces

_work_at = struct_at(Work)


@cache
def load_runner() -> Entry:
    sources = ("dynamics/tyres", "dynamics/solver/tolerances.py", *SOURCES)
    return compile_entry(_run, "the tyres", sources)


def _run(address: int, command: int, number: float, unused: float) -> int:
    w = _work_at(address)
    for tyre in w.model.tyres:
        if command in (FIT, COMPARE):
            fit_costs(w, tyre, number, command == FIT)
        elif command == DEFLECT:
            deflect(w, tyre, number)
        else:
            fill_forces(w, tyre, command == RESPOND)
    return 0
