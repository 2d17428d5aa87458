"""Tell a stop's torque from others. pybullet reports neither it nor limits that are set later.

A stop sends its joint back by erp of its depth in each step, and so shows where it would be. An
applied torque may look like that once. So the limit has to be listed, or seen twice, or lie within
the distance that a motor has just driven the joint.
"""

import math

from ...dynamics.compiled.compiler import kernel
from ...dynamics.joints.stops import DEEP
from ...dynamics.structs import Dof
from ...dynamics.work import Work
from ..structs import Coupling
from .recorded_forces import UNSOLVED

ROUNDING = 1e-6  # the error of Bullet's solver


@kernel
def follow_stop(w: Work, c: Coupling, dof: Dof, torque: float, dt: float) -> float:
    """Note whether this torque is a stop's. Return the speed that the joint is to reach."""
    estimate, reached = c.estimates[dof.index], c.stepped[dof.index]
    side, place = math.copysign(1.0, torque), w.state.q[w.model.frames[dof.frame].coordinate]
    depth, was_stopped, estimate.is_stopped = (
        side * reached * dt / c.erp,
        estimate.is_stopped,
        False,
    )
    is_felt = abs(torque) > 1e-9 * w.model.total_mass * dof.length
    if not (is_felt and side * reached > -UNSOLVED and depth < DEEP):
        return reached

    known_depth = estimate.lower - place if side > 0.0 else place - estimate.upper
    if was_stopped and abs(reached) < UNSOLVED and DEEP <= known_depth < math.inf:
        # Braking over a whole step has taken it so deep that Bullet would leave it there.
        estimate.is_stopped = True
        return side * c.erp * known_depth / dt
    if side > 0.0:
        estimate.lower = place + depth
    else:
        estimate.upper = place - depth

    listed_depth = dof.lower - place if side > 0.0 else place - dof.upper
    miss, coming = abs(depth - known_depth), -side * w.state.v[dof.index]
    is_driven = -side * c.stepped[len(w.state.v) + dof.index] > 1e-3 * abs(torque)
    estimate.is_stopped = (
        (dof.lower <= dof.upper and listed_depth >= -ROUNDING)
        or (was_stopped and miss <= 0.1 * depth + ROUNDING)
        or (abs(reached) > UNSOLVED and miss <= 1e-3 * depth)
        or (is_driven and coming > UNSOLVED and depth <= 1.5 * coming * dt)
    )
    return reached
