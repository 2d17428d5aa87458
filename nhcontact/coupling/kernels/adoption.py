"""Take over the state that Bullet has, and tell whether the user changed it."""

import math

import numpy as np

from ...dynamics.bodies.kinematics import vec_at
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.linalg import copy
from ...dynamics.compiled.vectors import dot, norm
from ...dynamics.work import Work
from ...model.kinds import FREE
from ..structs import Coupling

# Bullet rounds an orientation on its way through a matrix. A larger change is the user's.
ROUNDING = 1e-13


@kernel
def is_finite(c: Coupling) -> bool:
    size = 0.0
    for i in range(len(c.seen)):
        size += abs(c.seen[i])
    return size < math.inf


@kernel
def take_seen(w: Work, c: Coupling, dt: float) -> tuple[bool, bool]:
    """Take q and v from `seen`. Return whether the user changed them, and whether it was a restart.

    Posing a joint or giving a push, perhaps in every step, is no restart: the last forces are still
    a good guess.
    """
    nq = len(w.state.q)
    for frame in w.model.frames:
        # A quaternion may come back with its sign flipped.
        i = frame.quaternion
        if (
            i >= 0
            and dot(vec_at(w.state.q, i), vec_at(c.seen, i)) + w.state.q[i + 3] * c.seen[i + 3]
            < 0.0
        ):
            for k in range(i, i + 4):
                w.state.q[k] = -w.state.q[k]
    is_restart, moved = False, differs_from_seen(w, c, ROUNDING)
    if moved:
        c.has_fallen = _has_fallen(w, c, dt)
        c.fresh, c.disturbed, is_restart = True, True, not _bases_stay(w, c)
    elif c.recorded:  # Recorded steps seldom read the state, and reading must change nothing.
        return False, False
    copy(w.state.q, c.seen, nq)
    for i in range(len(w.state.v)):
        w.state.v[i] = c.seen[nq + i]
    return moved, is_restart


@kernel
def see_own(w: Work, c: Coupling) -> None:
    """Fill `seen` from our own state, when nothing has changed Bullet's since we wrote it."""
    nq = len(w.state.q)
    copy(c.seen, w.state.q, nq)
    for i in range(len(w.state.v)):
        c.seen[nq + i] = w.state.v[i]


@kernel
def _has_fallen(w: Work, c: Coupling, dt: float) -> bool:
    """Whether Bullet's own steps, with gravity alone, would have brought a base to `seen`."""
    fall, found = dt * w.model.gravity, False
    for frame in w.model.frames:
        if frame.kind == FREE and norm(fall) > 0.0:
            velocity, gain = (
                vec_at(w.state.v, frame.dof),
                vec_at(c.seen, len(w.state.q) + frame.dof),
            )
            gain = gain - velocity
            steps = np.rint(dot(gain, fall) / dot(fall, fall))
            way = vec_at(c.seen, frame.coordinate) - vec_at(w.state.q, frame.coordinate)
            miss = (1.0 / dt) * way - steps * velocity - (0.5 * steps * (steps + 1.0)) * fall
            found |= max(norm(gain - steps * fall), norm(miss) / steps) < 1e-3 * steps * norm(fall)
    return found


@kernel
def _bases_stay(w: Work, c: Coupling) -> bool:
    """Whether there are floating bases, and `seen` has them all where they were."""
    found, moved = False, False
    for frame in w.model.frames:
        if frame.kind == FREE:
            found = True
            for i in range(frame.coordinate, frame.coordinate + 7):
                moved |= not abs(c.seen[i] - w.state.q[i]) <= ROUNDING
    return found and not moved


@kernel
def differs_from_seen(w: Work, c: Coupling, tolerance: float) -> bool:
    nq, differs = len(w.state.q), False
    for i in range(len(c.seen)):
        differs |= not abs(c.seen[i] - (w.state.q[i] if i < nq else w.state.v[i - nq])) <= tolerance
    return differs
