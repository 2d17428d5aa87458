"""What the rest of the world did to a system, read from the result of Bullet's step."""

from ...dynamics.bodies.kinematics import add_wrench, motion_at, vec_at
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.linalg import add_scaled, inner
from ...dynamics.compiled.vectors import ZERO, Vec, dot, norm, times
from ...dynamics.structs import (
    NO_MIRROR,
    PIN_TO_GROUND,
    PIN_TO_WORLD,
    SLIDER_TO_HELPER,
    Touch,
    Work,
)

FORCES_PER_MIRROR = 5


@kernel
def find_outside_force(w: Work, dt: float) -> None:
    """tau = M (v1 - v0) / dt - f - feed-forward - mirror forces."""
    n, tau, acceleration = len(w.v), w.applied, w.by_dof
    for i in range(n):
        acceleration[i] = (w.stepped[i] - w.v[i]) / dt
        tau[i] = -w.forces[i]
    for i in range(n):
        # Only the lower triangle of M is stored.
        tau[i] += inner(w.mass[i], acceleration, i + 1)
        add_scaled(tau, acceleration[i], w.mass[i], i)

    for i in range(len(w.frames)):
        frame, wrench = w.frames[i], w.feed_forward[i]
        add_wrench(w, frame, wrench.point, -wrench.force, -wrench.torque, tau)

    for touch in w.touches:
        if not has_mirror(w, touch):
            continue
        mirror = w.mirrors[touch.mirror]
        force, torque = mirror_wrench(w, touch)
        add_wrench(w, w.frames[touch.frame], touch.point, -force, -torque, tau)
        if mirror.kind == PIN_TO_GROUND:
            ground = w.frames[touch.ground_frame]
            pivot = ground.origin + times(ground.rotation, mirror.other_pivot)
            add_wrench(w, ground, pivot, force, ZERO, tau)


@kernel
def has_mirror(w: Work, touch: Touch) -> bool:
    return not touch.spare and w.mirrors[touch.mirror].kind != NO_MIRROR


@kernel
def mirror_wrench(w: Work, touch: Touch) -> tuple[Vec, Vec]:
    """The force and the torque of a touch's mirror on its link, at the contact point."""
    mirror, first = w.mirrors[touch.mirror], 2 * len(w.v) + FORCES_PER_MIRROR * touch.mirror
    if mirror.kind != SLIDER_TO_HELPER:
        return -vec_at(w.stepped, first), ZERO
    # Bullet's rows, in order: two forces across the slider, then torques about z, x and y.
    force, turns = Vec(w.stepped[first + 1], 0.0, w.stepped[first]), vec_at(w.stepped, first + 2)
    return times(mirror.axes, force), times(mirror.axes, Vec(turns.y, turns.z, turns.x))


@kernel
def learn_erp(w: Work, dt: float) -> None:
    """pybullet cannot report its erp, but a pin that Bullet solved exactly shows it."""
    for touch in w.touches:
        if touch.spare:
            continue
        mirror, body = w.mirrors[touch.mirror], w.frames[touch.frame]
        gap = mirror.other_pivot - touch.point
        if mirror.kind != PIN_TO_WORLD or norm(gap) < 1e-7:
            continue
        velocity = motion_at(w, body, touch.point, w.stepped)
        erp = dt * dot(velocity, gap) / dot(gap, gap)
        if 0.0 < erp <= 1.0 + 1e-6 and norm(dt * velocity - erp * gap) < 1e-4 * erp * norm(gap):
            if abs(erp - w.erp_estimate) < 1e-4 * erp and abs(erp - w.erp) > 1e-2 * erp:
                w.erp = erp
            w.erp_estimate = erp
        return


@kernel
def tame_damping(w: Work, dt: float) -> None:
    """Bullet's joint damping is explicit, and would fling a light free joint back ever harder.

    Enough inertia that the torque just stops the joint makes it implicit. The torque has to show in
    tau, because pybullet does not report a damping that was changed.
    """
    for dof in w.dofs:
        i = dof.index
        motor = w.stepped[len(w.v) + i]
        rest = w.applied[i] - motor
        if dof.damping * dt > w.mass[i][i] and rest * w.v[i] < 0.0 and abs(motor) < 0.5 * abs(rest):
            dof.armature = max(min(-rest / w.v[i], dof.damping) * dt - w.mass[i][i], 0.0)
            w.mass[i][i] += dof.armature
            w.factored = False
