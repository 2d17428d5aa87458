"""The scales that follow from one pose: each dof's lever, and the toe of the axles."""

from ...model.kinds import BY_AXLE, FREE, PRISMATIC
from .. import commands
from ..compiled.addresses import call_entry
from ..compiled.compiler import kernel
from ..compiled.memory import copy_struct, editable
from ..compiled.vectors import Vec, cross, norm, times
from ..solver.tolerances import REDUNDANCY
from ..work import Work
from .links import gyration_radius
from .structs import Design, Shape

OTHER, TOUCHED = 1, 2  # Summary.rank


@kernel
def survey(d: Design, w: Work, time: float) -> None:
    """Note the present pose, with each shape as it stands before any search."""
    model, terrain, callback = editable(w.model), w.model.terrain, w.model.callback
    for collider in model.colliders:
        copy_struct(d.held_touches[collider.index], model.touches[collider.shape.index])
        copy_struct(model.touches[collider.shape.index], collider.shape)
    model.terrain = model.callback = 0
    call_entry(d.solver, w, commands.EVALUATE, time, 1.0)
    model.terrain, model.callback = terrain, callback
    for k in range(len(model.frames)):
        own, frame = d.summaries[k], model.frames[k]
        own.origin, own.rotation = frame.origin, frame.rotation
    for shape in d.shapes:
        shape.point = model.touches[shape.first].point
    for collider in model.colliders:
        copy_struct(model.touches[collider.shape.index], d.held_touches[collider.index])
    model.toe = _widest_toe(d, w)


@kernel
def _is_placed(w: Work, shape: Shape) -> bool:
    return not shape.is_collision and (shape.slots > 0 or w.model.touches[shape.first].collider < 0)


@kernel
def _widest_toe(d: Design, w: Work) -> float:
    """The widest angle between axles that are nearly parallel."""
    toe = 0.0
    for one in d.shapes:
        for other in d.shapes:
            if one.steering == BY_AXLE and other.steering == BY_AXLE:
                sine = norm(cross(_axle(d, w, one), _axle(d, w, other)))
                toe = max(toe, sine if sine < 2.0 * REDUNDANCY else 0.0)
    return toe


@kernel
def _axle(d: Design, w: Work, shape: Shape) -> Vec:
    return times(d.summaries[d.links[shape.link].frame].rotation, w.model.touches[shape.first].axis)


@kernel
def measure_levers(d: Design, w: Work) -> None:
    """Give each turning dof its distance to the touches that it moves, or to other force points.

    A dof that moves them through gears gets that distance over the gears' ratio.
    """
    _find_force_points(d, w)
    for dof in w.model.dofs:
        frame, own = w.model.frames[dof.frame], d.summaries[dof.frame]
        slides = frame.kind == PRISMATIC or (frame.kind == FREE and dof.index < frame.dof + 3)
        d.has_lever[dof.index] = own.rank
        is_unit = slides or own.rank == 0
        editable(dof).length = 1.0 if is_unit else max(own.nearest, 0.05 * own.furthest)
    for _ in range(len(d.gearings)):
        for gear in d.gearings:
            if d.has_lever[gear.other] > 0 and d.has_lever[gear.dof] == 0:
                length = w.model.dofs[gear.other].length / gear.ratio
                editable(w.model.dofs[gear.dof]).length, d.has_lever[gear.dof] = length, OTHER
    for dof in w.model.dofs:
        w.problem.inverse_levers[dof.index] = 1.0 / dof.length


@kernel
def _find_force_points(d: Design, w: Work) -> None:
    collides = False
    for own in d.summaries:
        own.rank = 0
    for shape in d.shapes:
        collides |= shape.is_collision
        for link in (shape.link, shape.ground_link):
            if _is_placed(w, shape):
                size = w.model.touches[shape.first].size
                _add_force_point(d, w, d.links[link].frame, shape.point, size, TOUCHED)
    for tie in w.model.ties:
        for index, point in ((tie.frame, tie.point), (tie.other_frame, tie.other_point)):
            own = d.summaries[index]
            _add_force_point(d, w, index, own.origin + times(own.rotation, point), tie.size, OTHER)
    for index in range(len(d.summaries)):
        frame = w.model.frames[index]
        if collides and frame.kind == FREE:  # A loose body may be touched anywhere.
            _add_force_point(
                d, w, index, d.summaries[index].origin, 2.0 * gyration_radius(frame), OTHER
            )


@kernel
def _add_force_point(d: Design, w: Work, index: int, point: Vec, size: float, rank: int) -> None:
    """Note where a force acts on a frame and its ancestors. The highest rank comes first."""
    while index >= 0:
        frame, own = w.model.frames[index], d.summaries[index]
        distance = max(norm(point - (own.origin - times(own.rotation, frame.reach))), 0.5 * size)
        if own.rank == 0:
            own.rank, own.nearest, own.furthest = rank, distance, distance
        elif own.rank == rank:
            own.nearest, own.furthest = min(own.nearest, distance), max(own.furthest, distance)
        index = frame.parent
