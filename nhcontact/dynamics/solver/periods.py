"""The drives' periods in a rollout: their laws act once in each, however long a span is."""

import math

from ..bodies.driving_forces import value_of
from ..compiled.addresses import call_address
from ..compiled.compiler import kernel
from ..touch.rows import fill_joint_rows
from ..work import Work
from .drives import aim_drives, is_plain
from .tolerances import PERIOD_TOLERANCE, SLOW
from .voltages import has_commanded_lags


@kernel
def is_due(w: Work) -> bool:
    return (
        w.model.keeps_periods
        and w.state.elapsed >= w.state.hold - PERIOD_TOLERANCE * w.model.period
    )


@kernel
def begin_period(w: Work, remaining: float) -> None:
    """Set the drives' ramps. Those that would only repeat hold for all remaining whole periods."""
    period, repeats = w.model.period, w.model.controller == 0 and not has_commanded_lags(w)
    if w.model.controller != 0:
        call_address(w.model.controller)
    for target in w.model.targets:
        law, value = w.model.laws[target.law], value_of(w, target.source, PERIOD_TOLERANCE * period)
        if target.positional:
            law.position = min(max(value, target.lower), target.upper)
        else:
            law.speed = value
        repeats &= target.source.end_knot == target.source.first_knot
    aim_drives(w, period)
    fill_joint_rows(w)
    for i in range(len(w.model.drives)):
        drive, law = w.model.drives[i], w.model.laws[i]
        row = w.model.rows[drive.row]
        if not row.is_stop and drive.strength > 0.0:
            # At a start, a drive that is exactly on its target gets the same sub-steps as one that
            # is nearly on it.
            has_begun = w.state.hold > 0.0 or abs(row.slip) * w.model.dofs[row.dof].length > SLOW
            is_level = w.model.is_implicit or (row.ramp == 0.0 and has_begun)
            repeats &= is_plain(row, drive, law) and is_level
    w.state.hold = (
        period * max(math.floor(remaining / period + PERIOD_TOLERANCE), 1) if repeats else period
    )


@kernel
def time_to_period(w: Work, remaining: float, is_stopped: bool) -> float:
    """The time until the ramps are renewed. With a joint on its stop, that is in every period."""
    if not w.model.keeps_periods:
        return remaining
    period = w.model.period
    if is_stopped:
        w.state.hold = min(
            w.state.hold, period * (math.floor(w.state.elapsed / period + PERIOD_TOLERANCE) + 1)
        )
    left = w.state.hold - w.state.elapsed
    return left if left < remaining - PERIOD_TOLERANCE * period else remaining
