"""What the rest of the world did to a system, read from the result of Bullet's step."""

from ...bullet.mirrors.plans import (
    FORCES_PER_MIRROR,
    NO_MIRROR,
    PIN_TO_GROUND,
    PIN_TO_WORLD,
    SLIDER_TO_HELPER,
)
from ...dynamics.bodies.kinematics import add_wrench, motion_at, vec_at
from ...dynamics.bodies.springs import add_whole_springs
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.linalg import add_scaled
from ...dynamics.compiled.vectors import ZERO, Vec, dot, norm, times
from ...dynamics.structs import Touch
from ...dynamics.work import Work
from ..structs import Coupling


@kernel
def find_outside_force(w: Work, c: Coupling, dt: float) -> None:
    """tau = M (v1 - v0) / dt - f - feed-forward - mirror forces."""
    n, tau, acceleration = len(w.state.v), w.state.applied, w.by_dof
    for i in range(n):
        acceleration[i] = (c.stepped[i] - w.state.v[i]) / dt
        tau[i] = -w.terms.forces[i]
    add_whole_springs(w, tau)  # Bullet had them as feed-forward, and not in f.
    for i in range(n):
        add_scaled(tau, acceleration[i], w.terms.mass[i], n)

    for i in range(len(w.model.frames)):
        frame, wrench = w.model.frames[i], c.feed_forward[i]
        add_wrench(w, frame, wrench.point, -wrench.force, -wrench.torque, tau)

    for touch in w.model.touches:
        if not has_mirror(c, touch):
            continue
        mirror = c.mirrors[c.mirror_of[touch.index]]
        force, torque = mirror_wrench(w, c, touch)
        add_wrench(w, w.model.frames[touch.frame], touch.point, -force, -torque, tau)
        if mirror.kind == PIN_TO_GROUND:
            ground = w.model.frames[touch.ground_frame]
            pivot = ground.origin + times(ground.rotation, mirror.other_pivot)
            add_wrench(w, ground, pivot, force, ZERO, tau)


@kernel
def has_mirror(c: Coupling, touch: Touch) -> bool:
    return not touch.spare and c.mirrors[c.mirror_of[touch.index]].kind != NO_MIRROR


@kernel
def mirror_wrench(w: Work, c: Coupling, touch: Touch) -> tuple[Vec, Vec]:
    """The force and the torque of a touch's mirror on its link, at the contact point."""
    mirror, first = (
        c.mirrors[c.mirror_of[touch.index]],
        2 * len(w.state.v) + FORCES_PER_MIRROR * c.mirror_of[touch.index],
    )
    if mirror.kind != SLIDER_TO_HELPER:
        return -vec_at(c.stepped, first), ZERO
    # Bullet's rows, in order: two forces across the slider, then torques about z, x and y.
    force, turns = Vec(c.stepped[first + 1], 0.0, c.stepped[first]), vec_at(c.stepped, first + 2)
    return times(mirror.axes, force), times(mirror.axes, Vec(turns.y, turns.z, turns.x))


@kernel
def learn_erp(w: Work, c: Coupling, dt: float) -> None:
    """pybullet cannot report its erp, but a pin that Bullet solved exactly shows it."""
    for touch in w.model.touches:
        if touch.spare:
            continue
        mirror, body = c.mirrors[c.mirror_of[touch.index]], w.model.frames[touch.frame]
        gap = mirror.other_pivot - touch.point
        if mirror.kind != PIN_TO_WORLD or norm(gap) < 1e-7:
            continue
        velocity = motion_at(w, body, touch.point, c.stepped)
        erp = dt * dot(velocity, gap) / dot(gap, gap)
        if 0.0 < erp <= 1.0 + 1e-6 and norm(dt * velocity - erp * gap) < 1e-4 * erp * norm(gap):
            if abs(erp - c.erp_estimate) < 1e-4 * erp and abs(erp - c.erp) > 1e-2 * erp:
                c.erp = erp
            c.erp_estimate = erp
        return


@kernel
def stabilise_damping(w: Work, c: Coupling, dt: float) -> None:
    """Bullet's joint damping is explicit, and is unstable on a light free joint.

    Adding the inertia at which the torque just stops the joint makes it implicit. The torque has to
    show in tau, because pybullet does not report a damping that was changed.
    """
    for dof in w.model.dofs:
        i = dof.index
        motor = c.stepped[len(w.state.v) + i]
        rest = w.state.applied[i] - motor
        damping = c.estimates[i].damping
        if (
            damping * dt > w.terms.mass[i][i]
            and rest * w.state.v[i] < 0.0
            and abs(motor) < 0.5 * abs(rest)
        ):
            dof.armature = max(min(-rest / w.state.v[i], damping) * dt - w.terms.mass[i][i], 0.0)
            w.terms.mass[i][i] += dof.armature
            w.factors.are_current = False
