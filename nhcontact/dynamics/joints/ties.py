"""The rows of ties. With d fixed in the guide frame, a linear row's gap is d . (point - other).

An angular row's gap is the rotation from the other frame's axes to the tie's own. Where the tie is
closed, the row's slip is that gap's rate.
"""

import math

from ..bodies.kinematics import add_wrench, velocity_at
from ..compiled.compiler import kernel
from ..compiled.linalg import clear
from ..compiled.vectors import (
    ZERO,
    Mat,
    Vec,
    compose,
    cross,
    dot,
    norm,
    quaternion_of,
    times,
    transpose,
)
from ..structs import Frame, Tie
from ..work import Work


@kernel
def fill_tie(w: Work, tie: Tie) -> None:
    one, other = w.model.frames[tie.frame], w.model.frames[tie.other_frame]
    guide = w.model.frames[tie.guide]
    point = one.origin + times(one.rotation, tie.point)
    other_point = other.origin + times(other.rotation, tie.other_point)
    apart, slip = point - other_point, velocity_at(one, point) - velocity_at(other, other_point)
    bias = _bias_at(one, point) - _bias_at(other, other_point)
    turn = _rotation_vector(
        compose(compose(one.rotation, tie.axes), transpose(compose(other.rotation, tie.other_axes)))
    )
    for i in range(tie.first_row, tie.end_row):
        row, jacobian_row, lever = w.model.rows[i], w.terms.jacobian[i], ZERO
        if i < tie.first_turn:
            d = row.linear = times(guide.rotation, tie.directions[i - tie.first_row])
            rate, lever = cross(guide.spin, d), cross(d, apart)
            row.gap, row.slip = dot(d, apart), dot(d, slip) + dot(rate, apart)
            row.bias = dot(d, bias) + 2.0 * dot(rate, slip)
            row.bias += dot(guide.spin_bias, lever) + dot(cross(guide.spin, rate), apart)
        else:
            d = row.angular = tie.size * times(one.rotation, tie.turns[i - tie.first_turn])
            spin = one.spin - other.spin
            row.gap, row.slip = dot(d, turn), dot(d, spin)
            row.bias = dot(d, one.spin_bias - other.spin_bias) + dot(cross(one.spin, d), spin)
        clear(jacobian_row)
        add_wrench(w, one, point, row.linear, row.angular, jacobian_row)
        add_wrench(w, other, other_point, -row.linear, -row.angular, jacobian_row)
        add_wrench(w, guide, point, ZERO, lever, jacobian_row)


@kernel
def _bias_at(frame: Frame, point: Vec) -> Vec:
    arm = point - frame.origin
    swing = cross(frame.spin, cross(frame.spin, arm))
    return frame.velocity_bias + cross(frame.spin_bias, arm) + swing


@kernel
def _rotation_vector(rotation: Mat) -> Vec:
    x, y, z, scalar = quaternion_of(rotation)
    sine = max(norm(Vec(x, y, z)), 1e-300)
    return (math.copysign(2.0, scalar) * math.atan2(sine, abs(scalar)) / sine) * Vec(x, y, z)
