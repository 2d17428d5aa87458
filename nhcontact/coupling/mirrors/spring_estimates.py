"""Find the positionGain of a motor that acts as a spring, from the speeds that it asks for.

Its law is linear in its joint's position q and free speed v: the speed changes by (1 -
velocityGain) dv - positionGain dq / dt. Two steps give both gains. The next must confirm them
closely, as a firm motor that tracks a wave looks much the same.
"""

from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.vectors import Vec, cross, norm
from ..structs import Estimate
from .stop_estimates import ROUNDING

LEAST_SOFTNESS = 0.05  # of 1 - velocityGain
LEAST_GAIN = 1e-3  # Our integration adds little energy to a weaker spring.
MOST_UNPROVEN = 3
AGREEMENT, CONFIRMATIONS = 1e-4, 3


@kernel
def follow_spring(estimate: Estimate, place: float, reached: float, dt: float) -> None:
    sample = Vec(place / dt, estimate.free_speed, reached)
    change = sample - estimate.sample
    # The law is the plane through both changes.
    law = cross(change, estimate.change)
    estimate.sample, estimate.change = sample, change
    gain = 0.0
    if abs(law.z) > 1e-6 * norm(change) ** 2 and LEAST_SOFTNESS < -law.y / law.z < 1.0 + AGREEMENT:
        gain = law.x / law.z
    agrees = LEAST_GAIN < gain <= 1.0 and abs(gain - estimate.trial_gain) < AGREEMENT * gain
    estimate.trial_gain, estimate.trials = gain, estimate.trials + 1 if agrees else 0
    if estimate.trials >= CONFIRMATIONS:
        estimate.spring_gain = gain


@kernel
def note_firmness(estimate: Estimate, torque: float, is_at_limit: bool) -> None:
    """Run after `follow_spring`. A new command changes the speed twice: into saturation and out."""
    change = estimate.change
    if abs(change.z) > 1e-4 * abs(estimate.sample.z) + ROUNDING:
        estimate.unproven_steps = min(estimate.unproven_steps + (not is_at_limit), MOST_UNPROVEN)
    elif not (is_at_limit or estimate.is_stopped):
        is_proved = abs(change.y) > 1e3 * (abs(change.z) + ROUNDING)
        estimate.unproven_steps = (
            0 if is_proved or estimate.unproven_steps < MOST_UNPROVEN else MOST_UNPROVEN
        )
    if torque == 0.0:
        estimate.unproven_steps = 0
