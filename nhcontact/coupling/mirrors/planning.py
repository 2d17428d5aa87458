"""Plan the constraints and forces that give Bullet's motors and collisions our contacts.

Each touch gets one Bullet constraint, its mirror, which asks for the velocity at which its rows'
slip does not change. Forces that no mirror can carry are fed forward from the last step.

Sliding friction is such a force, but it would go on driving a light wheel whose slip has stopped.
So a row along the slip tries to stop it, and the opposite of the row's limit is fed forward. While
the wheel slips, the two cancel.
"""

import math

from ...bullet.mirrors.plans import (
    NO_MIRROR,
    Mirror,
)
from ...dynamics.bodies.kinematics import motion_at, velocity_at
from ...dynamics.bodies.springs import add_whole_springs
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.memory import Span
from ...dynamics.compiled.vectors import (
    ZERO,
    Vec,
    cross,
    dot,
    norm,
    transposed_times,
    unit,
)
from ...dynamics.joints.stops import time_to_arrival
from ...dynamics.solver.rows.common import slip_rate
from ...dynamics.solver.rows.friction import tyre_compliance
from ...dynamics.structs import HELD, OFF, SLIDING, SOFT, Frame, Row, Touch
from ...dynamics.touch.rows import is_inactive
from ...dynamics.work import Work
from ...model.kinds import ALONG, BY_BLADE, CUSTOM, NORMAL
from ..structs import Coupling
from .shapes import plan_helper, plan_pin
from .stop_guards import plan_trial

NO_LIMIT = 1e15  # N
# Bullet has one limit for all of a mirror's rows. This much of the load keeps the ground firm.
LEAST_LIMIT = 0.5


@kernel
def plan_mirrors(w: Work, c: Coupling, dt: float) -> None:
    c.landing, least_load = 0.0, _least_load(w, c)
    for estimate in c.estimates:
        estimate.flight = 0.0
    for i in range(len(w.model.frames)):
        wrench = c.feed_forward[i]
        wrench.force, wrench.torque, wrench.point = ZERO, ZERO, w.model.frames[i].origin
    for touch in w.model.touches:
        if not is_inactive(touch):
            _feed_touch(w, c, touch, dt)
        if not touch.spare:
            _plan_touch(w, c, touch, c.mirrors[c.mirror_of[touch.index]], least_load, dt)
    for row in w.model.rows:
        if row.kind == CUSTOM:
            feed_joints(w, c, row.force, w.terms.jacobian[row.index])
    for dof in w.model.dofs:
        w.by_dof[dof.index] = plan_trial(w, c, dof, dt)
    add_whole_springs(w, w.by_dof)
    feed_joints(w, c, 1.0, w.by_dof)


@kernel
def _least_load(w: Work, c: Coupling) -> float:
    """The least load to plan for. A first step knows no torques, and underestimates the loads."""
    weight, borne = w.model.total_mass * norm(w.model.gravity), 0.0
    for row in w.model.rows:
        borne += row.force if row.kind == NORMAL else 0.0
    is_unknown = c.fresh and not c.recorded and borne < 0.9 * weight
    return weight * (2.0 / len(c.mirrors) if is_unknown else 0.02)


@kernel
def is_drag(touch: Touch, row: Row) -> bool:
    return row.kind == ALONG and touch.steering == BY_BLADE


@kernel
def can_be_mirrored(touch: Touch, row: Row) -> bool:
    return row.is_linear and not (touch.spare or is_drag(touch, row))


@kernel
def _is_mirrored(w: Work, c: Coupling, touch: Touch, row: Row, dt: float) -> bool:
    """A tyre is a damper: in effect rigid if within a step it stops its share of the mass."""
    is_stiff = (
        row.mode == SOFT and dt * len(c.mirrors) > tyre_compliance(w, row) * w.model.total_mass
    )
    return can_be_mirrored(touch, row) and (row.mode == HELD or is_stiff)


@kernel
def _feed_touch(w: Work, c: Coupling, touch: Touch, dt: float) -> None:
    force, torque = ZERO, ZERO
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        # A limited mirror has to be centred on zero friction. With exact mirrors, redundant
        # estimated motors would wind up against the feed-forward.
        is_fed = row.kind == NORMAL or (row.ideal and (c.recorded or not c.exact_mirrors))
        if is_fed or not _is_mirrored(w, c, touch, row, dt):
            force, torque = force + row.force * row.linear, torque + row.force * row.angular
    _feed(w, c, touch.frame, touch.point, force, torque)
    _feed(w, c, touch.ground_frame, touch.point, -force, -torque)


@kernel
def _plan_touch(
    w: Work, c: Coupling, touch: Touch, mirror: Mirror, least_load: float, dt: float
) -> None:
    body, ground = w.model.frames[touch.frame], w.model.frames[touch.ground_frame]
    count, first, last, change = 0, ZERO, ZERO, ZERO
    grip, load = 1.0, math.inf
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        if _is_mirrored(w, c, touch, row, dt):
            first, last = row.linear if count == 0 else first, row.linear
            count += 1
            change = change - (dt * row.bias / (row.gain * row.gain)) * row.linear
            if row.kind != NORMAL:
                firm = max(row.forward * row.stiction, LEAST_LIMIT)
                grip = 0.5 * row.forward if c.probing else firm
            elif not row.ideal:
                load = max(row.force, least_load)

    normal, friction = w.model.rows[touch.first_row], ZERO
    if count == 1 and normal.mode == HELD and _slip_may_stop(w, c, body):
        friction = _sliding_friction(w, touch)
        if norm(friction) > 0.0 and load < math.inf:
            grip = max(norm(friction) / load, LEAST_LIMIT)
    elif count == 0 and _lands_within(w, touch, normal, dt):
        # Bullet has to see a landing. Otherwise a payload would sink into the chassis, and the
        # estimated motors would report no torque.
        count, first, last = 1, normal.linear, normal.linear
        _note_landing(w, c, touch, normal, dt)
        bounce = touch.restitution if normal.slip < -touch.least_bounce else 0.0
        change = (-(1.0 + bounce) * normal.slip) * normal.linear

    mirror.limit = min(grip * load, NO_LIMIT) if load > 0.0 else 0.0
    if norm(friction) > 0.0 and 0.0 < mirror.limit < NO_LIMIT:
        count, last = 2, -unit(friction)
        change = change - dot(touch.slip, last) * last
        _feed(w, c, touch.frame, touch.point, mirror.limit * last, ZERO)
    mirror.ground = touch.ground_frame
    mirror.pivot = transposed_times(body.rotation, touch.point - body.origin)
    target = velocity_at(body, touch.point) + change
    is_joined = count == 3 and ground.last_dof >= 0 and not c.has_direct_solver
    if c.recorded and count > 0 and load < mirror.limit < NO_LIMIT:
        # A mirror centred on its load could hold its wheel down in a collision, making that too
        # hard. Estimated motors do need the centring, for Bullet's solver to converge.
        lift = (mirror.limit - load) * normal.linear
        _feed(w, c, touch.frame, touch.point, lift, ZERO)
        _feed(w, c, touch.ground_frame, touch.point, -lift if is_joined else ZERO, ZERO)
    if ground.last_dof >= 0 and not is_joined:
        target = target + dt * motion_at(w, ground, touch.point, w.state.acceleration)
    if count == 0 or body.last_dof < 0:
        mirror.kind = NO_MIRROR
    elif count == 3:
        plan_pin(touch, ground, mirror, target, dt / c.erp, is_joined)
    else:
        mirror.helper_velocity = target - dt * w.model.gravity
        plan_helper(touch, body, mirror, first, last, count == 1)


@kernel
def _slip_may_stop(w: Work, c: Coupling, body: Frame) -> bool:
    """A motor that holds its speed keeps its wheel slipping, which saves Bullet iterations."""
    return body.last_dof >= 0 and not c.estimates[body.last_dof].is_steady


@kernel
def _is_friction(touch: Touch, row: Row) -> bool:
    return row.kind != NORMAL and can_be_mirrored(touch, row) and row.stiffness == 0.0


@kernel
def _sliding_friction(w: Work, touch: Touch) -> Vec:
    force = ZERO
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        if row.mode == SLIDING and _is_friction(touch, row):
            force = force + row.force * row.linear
    return force


@kernel
def _note_landing(w: Work, c: Coupling, touch: Touch, normal: Row, dt: float) -> None:
    rate, dof = slip_rate(w, normal), w.model.frames[touch.frame].last_dof
    c.landing = max(c.landing, abs(normal.slip) + dt * abs(rate))
    flight = time_to_arrival(max(touch.gap, 0.0), normal.slip, rate)
    if dof >= 0 and flight < dt:
        c.estimates[dof].flight = flight


@kernel
def _lands_within(w: Work, touch: Touch, normal: Row, dt: float) -> bool:
    falls = touch.defined and normal.kind == NORMAL and normal.mode == OFF
    return falls and touch.gap + dt * (normal.slip + 0.5 * dt * slip_rate(w, normal)) < 0.0


@kernel
def _feed(w: Work, c: Coupling, frame: int, point: Vec, force: Vec, torque: Vec) -> None:
    if w.model.frames[frame].last_dof >= 0:
        wrench = c.feed_forward[frame]
        if dot(wrench.force, wrench.force) == 0.0:
            wrench.point = point  # so that a lone force needs no torque
        wrench.force = wrench.force + force
        wrench.torque = wrench.torque + torque + cross(point - wrench.point, force)


@kernel
def feed_joints(w: Work, c: Coupling, scale: float, forces: Span[float]) -> None:
    """A generalised force is a wrench on the frame, and its opposite on the parent."""
    for dof in w.model.dofs:
        size, frame = scale * forces[dof.index], w.model.frames[dof.frame]
        if size == 0.0:
            continue
        force = size * dof.linear if norm(dof.angular) == 0.0 else ZERO
        _feed(w, c, dof.frame, frame.origin, force, size * dof.angular)
        if frame.parent >= 0:
            _feed(w, c, frame.parent, frame.origin, -force, -size * dof.angular)
