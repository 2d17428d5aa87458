"""The forces that drive a system: tau, the inputs of a rollout, and DC motors."""

from ..compiled.compiler import kernel
from ..compiled.vectors import times
from ..structs import Input
from ..work import Work
from .dc_motors import add_dc_motors, clear_inputs, take_input
from .kinematics import add_wrench


@kernel
def fill_driving(w: Work) -> None:
    for i in range(len(w.state.v)):
        w.terms.driving[i] = w.state.applied[i]
    clear_inputs(w)
    for source in w.model.inputs:
        value = value_of(w, source, 0.0)
        if source.dof >= 0:
            w.terms.driving[source.dof] += 0.0 if source.is_throttle else value
            take_input(w, source, value)
        else:
            frame = w.model.frames[source.frame]
            force, torque = value * source.force, value * source.torque
            if source.local:
                force, torque = times(frame.rotation, force), times(frame.rotation, torque)
            point = frame.origin + times(frame.rotation, source.point)
            add_wrench(w, frame, point, force, torque, w.terms.driving)
    add_dc_motors(w)


@kernel
def _first_knot_after(w: Work, source: Input, time: float) -> int:
    low, high = source.first_knot, source.end_knot
    while low < high:
        middle = (low + high) >> 1
        if w.model.knots[middle].time <= time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def value_of(w: Work, source: Input, margin: float) -> float:
    """Interpolate linearly, and hold the end values. A jump within `margin` counts as passed."""
    if source.end_knot == source.first_knot:
        return source.value
    after = _first_knot_after(w, source, w.state.time + margin)
    a = w.model.knots[max(after - 1, source.first_knot)]
    b = w.model.knots[min(after, source.end_knot - 1)]
    if a.time == b.time:
        return a.value
    return a.value + (b.value - a.value) * (w.state.time - a.time) / (b.time - a.time)


@kernel
def time_to_knot(w: Work, limit: float, margin: float) -> float:
    """A sub-step must not cross a corner of a table, except within `margin` of its ends."""
    for source in w.model.inputs:
        after = _first_knot_after(w, source, w.state.time + margin)
        if after < source.end_knot and w.model.knots[after].time - w.state.time < limit - margin:
            limit = w.model.knots[after].time - w.state.time
    return limit
