"""The mean wrench that each link got from its parent, by the balance of momentum over a step.

For a link with centre x, and a sum over its children c:

    force  = (m (v1 - v0) - the impulses on it) / T - m g + sum force_c
    torque = (L1 - L0 - their moments about x) / T + sum (torque_c + (x_c - x) x force_c)

Like Bullet, a reading leaves out what the joint's own motor, stop and gears give.
"""

import math
from functools import cache

from ...dynamics.bodies.kinematics import move_frames, put_vec, vec_at, velocity_at
from ...dynamics.compiled.compiler import Entry, compile_entry, kernel
from ...dynamics.compiled.linalg import add_scaled, clear
from ...dynamics.compiled.memory import struct_at
from ...dynamics.compiled.vectors import (
    ZERO,
    Mat,
    Quat,
    Vec,
    compose,
    cross,
    norm,
    quaternion_of,
    rotation_of,
    times,
    transposed_times,
)
from ...dynamics.touch import terrain_calls
from ...dynamics.work import Work
from ...model.kinds import PRISMATIC, REVOLUTE, SERVO
from ..structs import Coupling
from .structs import Link, Motion, Sensors

OPEN, CLOSE = range(2)  # before a step's first period, and after each run of periods

_sensors_at, _work_at, _coupling_at = struct_at(Sensors), struct_at(Work), struct_at(Coupling)


@cache
def load_runner() -> Entry:
    """Return run(address of a Sensors, command, time, span of the last run) -> 0."""
    own = "coupling/structs.py", "coupling/reactions"
    return compile_entry(_run, "the force sensors", (*terrain_calls.SOURCES, *own))


def _run(address: int, command: int, time: float, span: float) -> int:
    s = _sensors_at(address)
    w, c = _work_at(s.work), _coupling_at(s.coupling)
    if not w.is_evaluated:
        w.state.time = time
        move_frames(w)
    for link in s.links:
        _measure(w, link, link.start if command == OPEN else link.end)
    if command == OPEN:
        clear(s.driven)
        return 0
    for i in range(len(w.model.drives)):
        row = w.model.rows[w.model.drives[i].row]
        if row.kind != SERVO:
            jacobian_row = w.terms.jacobian[row.index]
            add_scaled(s.driven, span * c.drive_forces[i], jacobian_row, len(w.state.v))
    rate = 1.0 / c.tallied
    for link in s.links:
        _balance(w, link, rate)
    _subtract_touches(w, s, rate)
    _subtract_ties(w, s, rate)
    for k in range(len(s.links) - 1, -1, -1):
        if s.links[k].parent >= 0:
            _pass_on(s.links[k], s.links[s.links[k].parent])
            _read(w, s, k, rate)
    return 0


@kernel
def _measure(w: Work, link: Link, motion: Motion) -> None:
    frame = w.model.frames[link.frame]
    motion.center = frame.origin + times(frame.rotation, link.center)
    motion.rotation = compose(frame.rotation, link.axes)
    motion.velocity = velocity_at(frame, motion.center)
    spin, moments = transposed_times(motion.rotation, frame.spin), link.inertia
    momentum = Vec(moments.x * spin.x, moments.y * spin.y, moments.z * spin.z)
    motion.momentum = times(motion.rotation, momentum)
    drag = link.linear_damping * link.mass * (1.0 + norm(motion.velocity))
    motion.drag_force = -drag * motion.velocity
    motion.drag_torque = -link.angular_damping * (1.0 + norm(spin)) * motion.momentum


@kernel
def _balance(w: Work, link: Link, rate: float) -> None:
    start, end = link.start, link.end
    link.force = link.mass * (rate * (end.velocity - start.velocity) - w.model.gravity)
    link.force = link.force - link.pushed_force - 0.5 * (start.drag_force + end.drag_force)
    link.torque = rate * (end.momentum - start.momentum)
    link.torque = link.torque - link.pushed_torque - 0.5 * (start.drag_torque + end.drag_torque)


@kernel
def _subtract(s: Sensors, index: int, point: Vec, force: Vec, torque: Vec) -> None:
    """Subtract a wrench from a link. Arms are taken at the step's end, where points are known."""
    if index >= 0:
        link = s.links[index]
        link.force = link.force - force
        link.torque = link.torque - torque - cross(point - link.end.center, force)


@kernel
def _subtract_touches(w: Work, s: Sensors, rate: float) -> None:
    for touch in w.model.touches:
        tally = touch.tally
        if touch.is_collision and not tally.has_touched:
            continue
        ends = s.pair_ends[touch.pair] if touch.is_collision else s.touch_ends[touch.index]
        link, other = (ends.other, ends.link) if touch.is_turned else (ends.link, ends.other)
        if touch.collider >= 0:
            other = s.piece_links[tally.piece] if tally.piece >= 0 else -1
        point = tally.point if tally.has_touched else touch.point  # A blade may have no support.
        force, torque = rate * tally.impulse, rate * tally.angular_impulse
        _subtract(s, link, point, force, torque)
        _subtract(s, other, point, -force, -torque)


@kernel
def _subtract_ties(w: Work, s: Sensors, rate: float) -> None:
    for k in range(len(w.model.ties)):
        tie, force, torque = w.model.ties[k], ZERO, ZERO
        for i in range(tie.first_row, tie.end_row):
            row = w.model.rows[i]
            force = force + (rate * row.impulse) * row.linear
            torque = torque + (rate * row.impulse) * row.angular
        one, other = w.model.frames[tie.frame], w.model.frames[tie.other_frame]
        point = one.origin + times(one.rotation, tie.point)
        _subtract(s, s.tie_ends[k].link, point, force, torque)
        if tie.guide != tie.other_frame:  # Otherwise the reaction acts along the same line.
            point = other.origin + times(other.rotation, tie.other_point)
        _subtract(s, s.tie_ends[k].other, point, -force, -torque)


@kernel
def _pass_on(link: Link, parent: Link) -> None:
    arm = 0.5 * (link.start.center - parent.start.center + link.end.center - parent.end.center)
    parent.force = parent.force + link.force
    parent.torque = parent.torque + link.torque + cross(arm, link.force)


@kernel
def _read(w: Work, s: Sensors, index: int, rate: float) -> None:
    link = s.links[index]
    frame, rotation = w.model.frames[link.frame], _midway(link.start.rotation, link.end.rotation)
    force, torque = transposed_times(rotation, link.force), transposed_times(rotation, link.torque)
    if link.is_jointed and frame.kind == PRISMATIC:
        force = force - (rate * s.driven[frame.dof]) * frame.axis
    elif link.is_jointed and frame.kind == REVOLUTE:
        torque = torque - (rate * s.driven[frame.dof]) * frame.axis
    elif link.is_jointed:
        torque = torque - rate * vec_at(s.driven, frame.dof)
    if s.about_joint:
        torque = torque + cross(link.reach, force)
    if s.in_world_axes:
        force, torque = times(rotation, force), times(rotation, torque)
    put_vec(s.readings[index], 0, force)
    put_vec(s.readings[index], 3, torque)


@kernel
def _midway(start: Mat, end: Mat) -> Mat:
    a, b = quaternion_of(start), quaternion_of(end)
    cosine = a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w
    k = 1.0 / math.sqrt(2.0 + 2.0 * abs(cosine))
    m = math.copysign(k, cosine)
    return rotation_of(
        Quat(k * a.x + m * b.x, k * a.y + m * b.y, k * a.z + m * b.z, k * a.w + m * b.w)
    )
