"""Poses, velocities and bias accelerations of the frames, and the unit motions of the dofs."""

import math

from ...model.kinds import FIXED, FREE, PRISMATIC, REVOLUTE, SPHERICAL
from ..compiled.compiler import kernel
from ..compiled.memory import Span
from ..compiled.vectors import (
    ZERO,
    Quat,
    Vec,
    compose,
    cross,
    dot,
    norm,
    rotation_about,
    rotation_of,
    times,
)
from ..structs import Dof, Frame
from ..work import Work


@kernel
def vec_at(values: Span[float], i: int) -> Vec:
    return Vec(values[i], values[i + 1], values[i + 2])


@kernel
def quat_at(values: Span[float], i: int) -> Quat:
    return Quat(values[i], values[i + 1], values[i + 2], values[i + 3])


@kernel
def put_vec(values: Span[float], i: int, a: Vec) -> None:
    values[i], values[i + 1], values[i + 2] = a


@kernel
def velocity_at(frame: Frame, point: Vec) -> Vec:
    return frame.velocity + cross(frame.spin, point - frame.origin)


@kernel
def is_wheel(w: Work, dof: Dof) -> bool:
    return w.model.frames[dof.frame].is_wheel


@kernel
def largest_at_levers(w: Work, rates: Span[float]) -> float:
    """The largest of the dofs' displacements, speeds or accelerations, each times its lever."""
    size = 0.0
    for dof in w.model.dofs:
        size = max(size, dof.length * abs(rates[dof.index]))
    return size


@kernel
def move_frames(w: Work) -> None:
    for frame in w.model.frames:
        if frame.kind == FIXED:
            _move_fixed(frame, w.state.time - frame.epoch)
        elif frame.kind == FREE:
            _move_free(w, frame)
        else:
            _move_jointed(w, frame)


@kernel
def _move_fixed(frame: Frame, elapsed: float) -> None:
    frame.origin = frame.pivot + elapsed * frame.velocity
    frame.rotation = frame.rest
    if dot(frame.spin, frame.spin) > 0.0:
        rate = norm(frame.spin)
        turn = rotation_about((1.0 / rate) * frame.spin, rate * elapsed)
        frame.rotation = compose(turn, frame.rest)


@kernel
def _move_free(w: Work, frame: Frame) -> None:
    frame.origin = vec_at(w.state.q, frame.coordinate)
    frame.rotation = rotation_of(quat_at(w.state.q, frame.coordinate + 3))
    frame.velocity = vec_at(w.state.v, frame.dof)
    frame.spin = vec_at(w.state.v, frame.dof + 3)


@kernel
def _move_jointed(w: Work, frame: Frame) -> None:
    parent, dof = w.model.frames[frame.parent], w.model.dofs[frame.dof]
    to_pivot = times(parent.rotation, frame.pivot)
    pivot = parent.origin - w.model.frames[frame.root].origin + to_pivot
    rotation = compose(parent.rotation, frame.rest)
    axis = times(rotation, frame.axis)

    # The joint's own motion
    turning, sliding, slide = ZERO, ZERO, ZERO
    if frame.kind == REVOLUTE:
        rotation = compose(rotation, rotation_about(frame.axis, w.state.q[frame.coordinate]))
        turning = w.state.v[frame.dof] * axis
        dof.angular, dof.linear = axis, cross(pivot, axis)
    elif frame.kind == PRISMATIC:
        slide, sliding = w.state.q[frame.coordinate] * axis, w.state.v[frame.dof] * axis
        dof.linear = axis
    else:
        rotation = compose(rotation, rotation_of(quat_at(w.state.q, frame.coordinate)))
        turning = times(rotation, vec_at(w.state.v, frame.dof))
        for k in range(3):
            dof = w.model.dofs[frame.dof + k]
            dof.angular, dof.linear = rotation[k], cross(pivot, rotation[k])

    # Carried along by the parent
    reach = times(rotation, frame.reach) + slide
    frame.origin = parent.origin + to_pivot + reach
    frame.rotation = rotation
    frame.spin = parent.spin + turning
    frame.spin_bias = parent.spin_bias + cross(parent.spin, turning)
    swing, own_swing = cross(parent.spin, to_pivot), cross(frame.spin, reach)
    frame.velocity = parent.velocity + swing + own_swing + sliding
    frame.velocity_bias = (
        parent.velocity_bias
        + cross(parent.spin_bias, to_pivot)
        + cross(parent.spin, swing + 2.0 * sliding)
        + cross(frame.spin_bias, reach)
        + cross(frame.spin, own_swing)
    )


@kernel
def add_wrench(w: Work, frame: Frame, point: Vec, force: Vec, torque: Vec, to: Span[float]) -> None:
    """Add the generalised force of a wrench on a frame. For a unit wrench, that is a row of A."""
    root, i = w.model.frames[frame.root], frame.last_dof
    moment = torque + cross(point - root.origin, force)
    while i > root.last_dof:
        dof = w.model.dofs[i]
        to[i] += dot(dof.linear, force) + dot(dof.angular, moment)
        i = dof.parent
    if i >= 0:
        put_vec(to, root.dof, vec_at(to, root.dof) + force)
        put_vec(to, root.dof + 3, vec_at(to, root.dof + 3) + moment)


@kernel
def motion_at(w: Work, frame: Frame, point: Vec, rates: Span[float]) -> Vec:
    """The velocity that given rates of the dofs give to a point of a frame."""
    arm, total, i = point - w.model.frames[frame.root].origin, ZERO, frame.last_dof
    while i >= 0:
        dof = w.model.dofs[i]
        total = total + rates[i] * (dof.linear + cross(dof.angular, arm))
        i = dof.parent
    return total


@kernel
def coordinate_rates(w: Work, v: Span[float], rates: Span[float]) -> None:
    """q' for a velocity v."""
    for frame in w.model.frames:
        if frame.kind == FREE:
            put_vec(rates, frame.coordinate, vec_at(v, frame.dof))
            _quaternion_rate(w.state.q, frame.coordinate + 3, vec_at(v, frame.dof + 3), 1.0, rates)
        elif frame.kind == SPHERICAL:
            _quaternion_rate(w.state.q, frame.coordinate, vec_at(v, frame.dof), -1.0, rates)
        elif frame.kind != FIXED:
            rates[frame.coordinate] = v[frame.dof]


@kernel
def move_coordinates(w: Work, v: Span[float], time: float) -> None:
    """Move q at a constant velocity."""
    q, w.is_evaluated = w.state.q, False
    for frame in w.model.frames:
        if frame.kind == FREE:
            put_vec(q, frame.coordinate, vec_at(q, frame.coordinate) + time * vec_at(v, frame.dof))
            _turn_quaternion(q, frame.coordinate + 3, time * vec_at(v, frame.dof + 3), 1.0)
        elif frame.kind == SPHERICAL:
            _turn_quaternion(q, frame.coordinate, time * vec_at(v, frame.dof), -1.0)
        elif frame.kind != FIXED:
            q[frame.coordinate] += time * v[frame.dof]
    normalise_quaternions(w)


@kernel
def _turn_quaternion(q: Span[float], i: int, turn: Vec, side: float) -> None:
    """Turn by a rotation vector, with `side` as in `_quaternion_rate`."""
    angle, vector, scalar = max(norm(turn), 1e-300), vec_at(q, i), q[i + 3]
    sine, cosine = (math.sin(0.5 * angle) / angle) * turn, math.cos(0.5 * angle)
    put_vec(q, i, cosine * vector + scalar * sine + side * cross(sine, vector))
    q[i + 3] = cosine * scalar - dot(sine, vector)


@kernel
def _quaternion_rate(q: Span[float], i: int, spin: Vec, side: float, rates: Span[float]) -> None:
    """`side` is 1 for a spin in world axes, and -1 for a local one."""
    vector = vec_at(q, i)
    put_vec(rates, i, 0.5 * (q[i + 3] * spin + side * cross(spin, vector)))
    rates[i + 3] = -0.5 * dot(spin, vector)


@kernel
def normalise_quaternions(w: Work) -> None:
    q = w.state.q
    for frame in w.model.frames:
        i = frame.quaternion
        if i >= 0:
            vector = vec_at(q, i)
            scale = 1.0 / math.sqrt(dot(vector, vector) + q[i + 3] * q[i + 3])
            put_vec(q, i, scale * vector)
            q[i + 3] *= scale
