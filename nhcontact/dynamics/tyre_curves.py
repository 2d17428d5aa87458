"""The entry point for the tyre laws alone, which gives their steady forces for arrays."""

import math
from functools import cache

import numpy as np

from ..model.arrays import Array
from .compiled.compiler import Entry, compile_entry
from .compiled.memory import Span, dtype_of, struct_at, table, view_of
from .tyre_structs import SCRATCH_SIZE, Footprint
from .tyres import laws

SOURCES = ("dynamics/compiled", "dynamics/tyre_structs.py", "dynamics/tyres/laws")
_SLOWEST = 1e-9  # m/s, which stands for a speed of 0


class Point:
    slip_ratio: float
    slip_angle: float
    load: float
    camber: float
    speed: float
    pressure: float

    fx: float
    fy: float
    mx: float
    my: float
    mz: float
    stiffness_x: float
    stiffness_y: float
    relaxation_x: float
    relaxation_y: float
    rolling_radius: float


class Curves:
    footprint: Footprint
    points: Span[Point]
    values: Span[float]
    pressure: int  # the pressure's index in `values`, or -1


_curves_at = struct_at(Curves)


def evaluate(
    law: int, values: dict[str, float], inputs: dict[str, Array], **footprint: float
) -> np.ndarray:
    """Return a table of `Point` in the inputs' shape. `footprint` holds fields of `Footprint`."""
    shape = np.broadcast_shapes(*(x.shape for x in inputs.values()))
    points, names = table(Point, math.prod(shape)), dtype_of(laws.VALUES[law]).names or ()
    for name, array in inputs.items():
        points.reshape(shape)[name] = array
    numbers, scratch = np.array([values[x] for x in names], float), np.zeros(SCRATCH_SIZE)
    curves = table(Curves, 1)
    curves["points"], curves["values"] = view_of(points), view_of(numbers)
    curves["pressure"] = names.index("pressure") if "pressure" in values.keys() & inputs else -1
    addresses = {"values": numbers.ctypes.data, "scratch": scratch.ctypes.data}
    for name, value in (footprint | addresses | {"law": law, "least_speed": 1e-100}).items():
        curves["footprint"][name] = value
    _load_runner().run(curves.ctypes.data, 0, 0.0, 0.0)
    return points.reshape(shape)


@cache
def _load_runner() -> Entry:
    return compile_entry(_run, "the tyre laws", SOURCES, frees_gil=True)


def _run(address: int, command: int, time: float, span: float) -> int:
    curves = _curves_at(address)
    f = curves.footprint
    for point in curves.points:
        if point.load <= 0.0:
            continue
        speed = max(abs(point.speed), _SLOWEST)
        slip_x, slip_y = -speed * point.slip_ratio, speed * math.tan(point.slip_angle)
        f.load, f.camber, f.speed = point.load, point.camber, -speed if point.speed < 0.0 else speed
        f.travel = math.hypot(speed, slip_y)
        if curves.pressure >= 0:
            curves.values[curves.pressure] = point.pressure
        laws.prepare(f)
        point.fx, point.fy = laws.force(f, slip_x, slip_y)
        point.mx, point.my, point.mz = laws.moments(f, slip_x, slip_y, point.fx, point.fy)
        point.stiffness_x, point.stiffness_y = f.stiffness_x, f.stiffness_y
        point.relaxation_x, point.relaxation_y = f.relaxation_x, f.relaxation_y
        point.rolling_radius = f.rolling_ratio * f.radius
    return 0
