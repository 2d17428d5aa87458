"""The law of a motor or gear: once in each period it asks for a speed, with a limited force.

A speed that changes smoothly is followed along a line over the period, so gripping wheels are not
jolted. One that jumps is pursued at full force until it is reached, whatever the period.
"""

from ...model.kinds import MOTOR
from ..compiled.compiler import kernel
from ..compiled.linalg import inner, solve_factored
from ..structs import SLIDING, Drive, Law, Row
from ..work import OUTDATED, Work
from .exact.equations import factor_mass
from .tolerances import STILL

# A change of speed is a jump if both it and its surprise need more than this, in m/s^2 at the
# dof's lever.
GENTLE = 10.0
SPRINGY = 0.5  # A law with a lower speed gain acts as a spring, so its speed never jumps.


@kernel
def aim_drives(w: Work, period: float) -> None:
    """Set each drive's line and limits for the period that starts at this evaluated state."""
    w.state.elapsed, w.steady = 0.0, True
    _predict_speeds(w, period)
    for i in range(len(w.model.drives)):
        drive, law = w.model.drives[i], w.model.laws[i]
        row = w.model.rows[drive.row]
        drive.strength = law.impulse / (period * drive.gearing)
        if not row.is_stop:
            row.forward = row.backward = drive.strength
            if drive.strength > 0.0:
                _aim(w, row, drive, law, period)


@kernel
def is_plain(drive: Drive, law: Law) -> bool:
    """Whether it asks for one speed, whatever the state."""
    return law.position_gain == 0.0 and law.speed_gain == 1.0 and drive.follows < 0


@kernel
def _predict_speeds(w: Work, period: float) -> None:
    """by_dof := the speeds that soft laws start from: what f and the inputs alone leave."""
    n, needed = len(w.state.v), False
    for law in w.model.laws:
        needed |= law.speed_gain != 1.0 and law.impulse > 0.0
    for i in range(n):
        known = w.terms.forces[i] + w.terms.driving[i] - w.state.applied[i]
        w.by_dof[i] = period * known if needed else 0.0
    if needed:
        factor_mass(w)
        solve_factored(w.factors.factor, w.by_dof, 0, n)
    for i in range(n):
        w.by_dof[i] += w.state.v[i]


@kernel
def _aim(w: Work, row: Row, drive: Drive, law: Law, period: float) -> None:
    q, v, dof = w.state.q, w.state.v, w.model.dofs[row.dof]
    weights = drive.weights
    place = weights.x * q[drive.first] + weights.y * q[drive.second] + weights.z * q[drive.third]
    asked = law.position_gain * (law.position - place) / period + law.speed_gain * law.speed
    asked += (1.0 - law.speed_gain) * w.by_dof[row.dof] / drive.gearing
    if drive.follows >= 0:
        asked += drive.following * v[drive.follows]
    top = min(drive.gearing * law.top_speed, dof.top_speed if row.kind == MOTOR else law.top_speed)
    wanted = drive.gearing * asked
    asked = min(max(wanted, -top), top)

    now = inner(w.terms.jacobian[row.index], v, len(v))
    change = asked - now
    surprise = min(abs(change), abs(change - drive.change)) * dof.length
    is_smooth = row.mode != SLIDING and (surprise <= GENTLE * period or law.speed_gain < SPRINGY)
    # The implicit method must not switch between the two, to stay continuous.
    if not is_plain(drive, law) if w.model.is_implicit else is_smooth and abs(change) > STILL:
        # Along a line the joint lags Bullet's by half a period, which would pump up a soft spring.
        lag = 0.5 * max(1.0 - law.speed_gain, 0.0) * (now - drive.gearing * law.speed)
        asked = min(max(wanted - law.position_gain * lag, -top), top)
        change = asked - now
        row.speed, row.ramp = now, change / period
    else:
        row.speed, row.ramp = asked, 0.0
        if not w.model.is_implicit and surprise > GENTLE * period:
            w.state.modes = OUTDATED

    moving = abs(asked) if law.position_gain != 0.0 else 0.0
    w.steady &= max(abs(asked - drive.asked), abs(row.ramp) * period, moving) <= STILL
    drive.asked, drive.change = asked, change
