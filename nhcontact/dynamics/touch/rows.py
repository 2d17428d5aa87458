"""The rows A, their slip A v + a, and their convective term: slip' = A v' + bias."""

from ...model.kinds import ALONG, GEAR, NORMAL, PITCH, PLANE, SPIN
from ..bodies.driving_forces import fill_driving
from ..bodies.inertia import fill_mass_and_forces
from ..bodies.kinematics import add_wrench, coordinate_rates, move_frames, velocity_at
from ..compiled.addresses import call_address
from ..compiled.compiler import kernel
from ..compiled.linalg import clear, inner
from ..compiled.memory import resized
from ..compiled.vectors import ZERO, Vec, cross, dot, norm, reject, times
from ..joints.damping import add_damping
from ..joints.ties import fill_tie
from ..structs import OFF, Frame, Row, Touch
from ..work import OK, SINGULAR_POSE, Work
from .contact_point import arm_to_middle, is_over_ground, locate, renew_tangent, steer, tilt_sine
from .normal_springs import share_normal_springs


@kernel
def evaluate(w: Work) -> None:
    """Fill in everything that depends on the time, q and v."""
    w.factors.are_current, w.is_evaluated = False, True
    move_frames(w)
    fill_mass_and_forces(w)
    add_damping(w)
    for touch in w.model.touches:
        if not is_inactive(touch):
            fill_touch(w, touch)
    share_normal_springs(w)
    for tie in w.model.ties:
        fill_tie(w, tie)
    fill_joint_rows(w)
    if w.model.callback != 0:
        coordinate_rates(w, w.state.v, w.by_coordinate)
        call_address(w.model.callback)
    fill_driving(w)


@kernel
def check_poses(w: Work) -> None:
    """Find the touches that are defined. An undefined ideal touch is an error."""
    has_changed = False
    for touch in w.model.touches:
        if touch.vacant:
            continue
        inactive, was_defined = is_inactive(touch), touch.defined
        if inactive:
            touch.normal = w.model.touches[touch.index - 1].normal
        sine = tilt_sine(touch, w.model.frames[touch.frame])
        touch.defined = touch.least_sine <= sine <= touch.most_sine
        touch.defined &= is_over_ground(touch, w.model.frames[touch.ground_frame])
        if renew_tangent(w, touch) or (inactive and touch.defined):
            fill_touch(w, touch)
            w.factors.are_current = False
        if not touch.defined and w.model.rows[touch.first_row].ideal and w.status == OK:
            w.status, w.error_index = SINGULAR_POSE, touch.index
        has_changed |= touch.defined != was_defined
    if has_changed:
        list_live_rows(w)


@kernel
def list_live_rows(w: Work) -> None:
    """List the rows that can act. Most are reserved for walls, corners or a disc's side."""
    live, count = resized(w.live, len(w.model.rows)), 0
    for row in w.model.rows:
        if row.touch < 0 or row.mode != OFF or w.model.touches[row.touch].defined:
            live[count] = row
            count += 1
    w.live = resized(live, count)


@kernel
def is_inactive(touch: Touch) -> bool:
    """An inactive touch is not updated. On a plane, the touch before it has the same normal."""
    if touch.collider >= 0 or touch.is_collision:
        return touch.vacant
    return touch.spare and not touch.defined and touch.ground == PLANE


@kernel
def fill_touch(w: Work, touch: Touch) -> None:
    body, ground = w.model.frames[touch.frame], w.model.frames[touch.ground_frame]
    locate(touch, body, ground)
    steer(touch, body, ground)

    point, normal, heading = touch.point, touch.normal, touch.heading
    belt = times(ground.rotation, touch.belt)
    surface = velocity_at(ground, point) + belt
    slip = velocity_at(body, point) - surface
    slip_bias = _bias_at(body, touch) - _bias_at(ground, touch) - cross(ground.spin, belt)
    center = body.origin + times(body.rotation, touch.center)
    touch.slip, touch.drift = slip, reject(velocity_at(body, center) - surface, normal)
    touch.speed = norm(touch.drift)

    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        if row.kind == NORMAL or row.kind == SPIN:
            direction, rate = normal, touch.normal_rate
        elif row.kind == ALONG or row.kind == PITCH:
            direction, rate = heading, touch.heading_rate
        else:
            direction = cross(normal, heading)
            rate = cross(touch.normal_rate, heading) + cross(normal, touch.heading_rate)

        if row.is_linear:
            direction, rate = row.gain * direction, row.gain * rate
            row.linear, row.angular, value, bias = direction, ZERO, slip, slip_bias
        else:
            row.angular = direction
            value, bias = body.spin - ground.spin, body.spin_bias - ground.spin_bias
        row.slip = dot(direction, value)
        row.bias = dot(direction, bias) + dot(rate, value)
        if row.kind == ALONG and touch.to_middle != 0.0:
            _move_to_middle(touch, row, body, ground, rate)

        jacobian_row = w.terms.jacobian[i]
        clear(jacobian_row)
        add_wrench(w, body, point, row.linear, row.angular, jacobian_row)
        if ground.last_dof >= 0:
            add_wrench(w, ground, point, -row.linear, -row.angular, jacobian_row)


@kernel
def _move_to_middle(touch: Touch, row: Row, body: Frame, ground: Frame, rate: Vec) -> None:
    """Both edges of a flat tread roll as its middle does, so that it turns without scrubbing."""
    arm, arm_rate = arm_to_middle(touch, body)
    spin, row.angular = body.spin - ground.spin, cross(arm, row.linear)
    row.slip += dot(row.angular, spin)
    row.bias += dot(row.angular, body.spin_bias - ground.spin_bias)
    row.bias += dot(cross(arm_rate, row.linear) + cross(arm, rate), spin)


@kernel
def _bias_at(frame: Frame, touch: Touch) -> Vec:
    """The bias of the frame's velocity at the contact point, following that point as it travels."""
    convective = cross(frame.spin, touch.travel - frame.velocity)
    return frame.velocity_bias + cross(frame.spin_bias, touch.point - frame.origin) + convective


@kernel
def fill_joint_rows(w: Work) -> None:
    for row in w.live:
        if row.on_joints:
            v = w.state.v
            speed = (
                inner(w.terms.jacobian[row.index], v, len(v)) if row.kind == GEAR else v[row.dof]
            )
            row.slip, row.bias = speed - row.speed - row.ramp * w.state.elapsed, -row.ramp
