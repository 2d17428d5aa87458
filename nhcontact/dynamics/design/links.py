"""Where the links lie in their frames, and what their masses add up to."""

import math

from ...model.kinds import FIXED
from ..compiled.compiler import kernel
from ..compiled.memory import editable
from ..compiled.vectors import (
    ZERO,
    Mat,
    Vec,
    X,
    Y,
    Z,
    compose,
    dot,
    mixed,
    norm,
    outer,
    times,
    transpose,
    transposed_times,
)
from ..ground_structs import Fixture
from ..solver.tolerances import USUAL_GRAVITY
from ..structs import Frame
from ..work import Work
from .structs import Design, Link

LEAST_TIE = 1e-3  # m


@kernel
def place_links(d: Design, w: Work) -> None:
    for k in range(1, len(d.links)):
        link = d.links[k]
        parent, frame = d.links[link.parent], editable(w.model.frames[link.frame])
        pivot = parent.position + times(parent.rotation, link.pivot)
        rest = compose(parent.rotation, link.rest)
        reach = transposed_times(link.inertial_rotation, link.inertial_position)
        link.position, link.rotation = ZERO, Mat(X, Y, Z)
        if not link.is_carrier:
            link.position, link.rotation = pivot + times(rest, reach), rest
        elif link.parent > 0:
            frame.pivot, frame.rest, frame.axis, frame.reach = pivot, rest, link.axis, reach
        link.urdf_position = link.position - times(link.rotation, reach)
        link.urdf_rotation = compose(link.rotation, transpose(link.inertial_rotation))


@kernel
def in_frame(link: Link, point: Vec) -> Vec:
    """Transform a point from a link's URDF frame to the frame that carries the link."""
    return link.urdf_position + times(link.urdf_rotation, point)


@kernel
def _mass_center(link: Link) -> Vec:
    return link.position + times(link.rotation, link.mass_offset)


@kernel
def place_fixtures(d: Design, w: Work) -> None:
    for tie in w.model.ties:
        editable(tie).point = _placed(d, tie.fixture, tie.point)
        editable(tie).other_point = _placed(d, tie.other_fixture, tie.other_point)
    for piece in w.model.pieces:
        piece.position = _placed(d, piece.fixture, piece.position)
    for source in w.model.inputs:
        editable(source).point = _placed(d, source.fixture, source.point)


@kernel
def _placed(d: Design, fixture: Fixture, former: Vec) -> Vec:
    link = d.links[fixture.link]
    if fixture.link == 0:
        return former
    return _mass_center(link) if fixture.is_mass_center else in_frame(link, fixture.point)


@kernel
def trace(m: Mat) -> float:
    return m.x.x + m.y.y + m.z.z


@kernel
def _own_inertia(link: Link) -> Mat:
    axes, moments = link.rotation, link.inertia
    return compose(Mat(moments.x * axes.x, moments.y * axes.y, moments.z * axes.z), transpose(axes))


@kernel
def merge_masses(d: Design, w: Work) -> None:
    frames, total = w.model.frames, 0.0
    for each in frames:
        frame = editable(each)
        frame.mass, frame.center, frame.inertia = 0.0, ZERO, Mat(ZERO, ZERO, ZERO)
    for link in d.links:
        frame = editable(frames[link.frame])
        if frame.kind != FIXED:
            frame.mass += link.mass
            frame.center = frame.center + link.mass * _mass_center(link)
    for each in frames:
        if each.mass > 0.0:
            editable(each).center = (1.0 / each.mass) * each.center
        total += each.mass
    editable(w.model).total_mass = total if total > 0.0 else 1.0
    for link in d.links:
        frame = editable(frames[link.frame])
        if frame.kind != FIXED:
            arm = _mass_center(link) - frame.center
            shift = mixed(dot(arm, arm), Mat(X, Y, Z), -1.0, outer(arm, arm))
            inertia = mixed(1.0, frame.inertia, 1.0, _own_inertia(link))
            frame.inertia = mixed(1.0, inertia, link.mass, shift)


@kernel
def gyration_radius(frame: Frame) -> float:
    return math.sqrt(trace(frame.inertia) / (2.0 * frame.mass)) if frame.mass > 0.0 else 0.0


@kernel
def fill_damping(d: Design, w: Work) -> None:
    for k in range(len(d.dampers)):
        damper, drag = d.dampers[k], editable(w.model.drags[k])
        link = d.links[damper.link]
        inertia = _own_inertia(link)
        drag.frame, drag.center, drag.linear = (
            link.frame,
            _mass_center(link),
            damper.linear * link.mass,
        )
        drag.angular = mixed(damper.angular, inertia, 0.0, inertia)
    for dof in w.model.dofs:
        damping = d.joint_damping[dof.index]
        for spring in w.model.springs:
            damping += spring.damping if spring.frame == dof.frame else 0.0
        editable(dof).damping = damping


@kernel
def size_ties(d: Design, w: Work) -> None:
    """Measure each tie's size. An angular row's limit is that of the linear rows over the size."""
    for tie in w.model.ties:
        one = _size_of_end(w.model.frames[tie.frame], tie.point)
        other = _size_of_end(w.model.frames[tie.other_frame], tie.other_point)
        size = max(min(one, other) if one * other > 0.0 else one + other, LEAST_TIE)
        editable(tie).size = size
        for i in range(tie.first_turn, tie.end_row):
            row = w.model.rows[i]
            row.forward = row.backward = w.model.rows[tie.first_row].forward / size
    for index in d.closable:
        tie, weight = w.model.ties[index], w.model.total_mass * USUAL_GRAVITY
        editable(tie).is_assembled = w.model.rows[tie.first_row].forward > weight


@kernel
def _size_of_end(frame: Frame, point: Vec) -> float:
    return 0.0 if frame.kind == FIXED else max(gyration_radius(frame), norm(point + frame.reach))
