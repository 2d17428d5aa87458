"""The feature of one triangle or round piece that is nearest to a shape.

Points and directions are local to the piece, unless they are named `seen`: those are local to the
shape, as a `Feature`'s are.
"""

import math

from ...model.forms import BALL, CAPSULE, FIELD, HALF_SPACE, SHEET
from ...model.kinds import CYLINDER, PLANE, RING, SPHERE
from ..compiled.compiler import kernel
from ..compiled.vectors import (
    ZERO,
    Vec,
    Z,
    cross,
    dot,
    norm,
    reject,
    times,
    transposed_times,
    unit,
)
from ..ground_structs import Feature, Piece, Probe
from ..structs import Seeker, Touch
from ..touch.common_normal import (
    ROUNDING,
    normal_on_line,
    normal_on_point,
    normal_on_ring,
    rounding_of,
)
from ..touch.shapes import TORUS, support
from ..work import Work
from .features import draft, offer

# Within these sines of flat, points stand for a rim, and for a wheel's side.
FLAT_RIM, FLAT_SIDE = 0.01, 0.05
# A wheel's sides meet only walls: what has less than STEEP of its normal upward or, if it faces
# them to within FACING, less than LEANING. So a kerb is one on a banked road too.
STEEP, LEANING, FACING = 0.5, 0.8, 0.87
FLANK = 0.7  # the part of a normal along the axle, from which it is on a ring's flank
SHALLOW = 2e-3  # of its size. A profile that is deeper in a ground may have a shorter way out.


@kernel
def seen_from(probe: Probe, point: Vec) -> Vec:
    return times(probe.to_shape, point - probe.center)


@kernel
def is_wall(probe: Probe, normal: Vec) -> bool:
    faces_side = abs(dot(normal, probe.axis)) >= FACING
    return abs(dot(normal, probe.up)) <= (LEANING if faces_side else STEEP)


@kernel
def is_point(shape: Touch) -> bool:
    return shape.core_radii.x + shape.padding == 0.0


@kernel
def _propose(
    w: Work, seeker: Seeker, kind: int, anchor: Vec, direction: Vec, normal: Vec, radius: float
) -> float:
    """Draft a feature with this seen normal, and return its gap."""
    probe, shape, new = w.search.probe, seeker.shape, draft(w, seeker)
    shape.rounding = rounding_of(shape) if kind == SPHERE else 0.0
    new.kind, new.anchor, new.direction, new.normal = kind, anchor, direction, normal
    new.radius, new.ring_radius, new.pinned = radius, 0.0, False
    new.offset, new.part, new.core_radius = probe.shift * shape.axis, probe.part, shape.radii.x
    new.point = new.offset + support(shape, normal)[0]
    new.gap = dot(new.point - seen_from(probe, anchor), normal) - radius
    shape.rounding = 0.0
    return new.gap


@kernel
def _pin(w: Work, seeker: Seeker, anchor: Vec, normal: Vec, spoke: Vec) -> None:
    """Draft one point of a disc's side against the plane with this seen normal."""
    probe, shape, new = w.search.probe, seeker.shape, draft(w, seeker)
    _propose(w, seeker, PLANE, anchor, transposed_times(probe.to_shape, normal), normal, 0.0)
    new.pinned, new.offset = True, new.offset + spoke
    new.point = new.offset - shape.padding * normal
    new.gap = dot(new.point - seen_from(probe, anchor), normal)


@kernel
def _is_sharp(seeker: Seeker, new: Feature) -> bool:
    """Whether the ground is, and the ring is an edge of a wheel with some width."""
    vertex = seeker.profile[new.part // 2]
    is_edge = vertex.inner_station != vertex.station and not new.pinned
    return is_edge and new.radius == seeker.shape.padding == 0.0


@kernel
def is_exposed(seeker: Seeker, new: Feature) -> bool:
    """Whether a ring's feature is one that its bands would not meet first, or not by much.

    A face always counts, as a ring may come down on it within a sub-step. A corner meets a band or
    a side, and never the sharp edge between them.
    """
    shape, vertex = seeker.shape, seeker.profile[new.part // 2]
    if not new.pinned and norm(cross(new.normal, shape.axis)) < shape.least_sine:
        return False
    if new.kind == SPHERE and _is_sharp(seeker, new):
        return False
    is_face = new.kind == PLANE and not new.pinned
    return is_face or vertex.least_slope <= dot(new.normal, shape.axis) <= vertex.most_slope


@kernel
def _submit(w: Work, seeker: Seeker) -> None:
    """A wheel's side counts only where it sticks out beyond the rim, or stands in for it."""
    shift, new = w.search.probe.shift, draft(w, seeker)
    if new.part > 0:
        # An edge that lies in a sharp ring's plane meets the side, and not the ring's flank.
        is_flank = new.kind == CYLINDER and abs(dot(new.direction, w.search.probe.axis)) < FLAT_SIDE
        is_flank &= abs(dot(new.normal, seeker.shape.axis)) > FLANK and _is_sharp(seeker, new)
        if is_exposed(seeker, new) and not is_flank:
            offer(w, seeker)
        return
    sticks_out = shift * dot(new.normal, seeker.shape.axis) < -0.01 * abs(shift)
    # A side that stands on a floor is not in that floor's flank.
    if w.search.probe.overhangs and new.pinned and new.gap < -1e-3 * seeker.shape.size:
        return
    if shift == 0.0 or sticks_out or w.search.probe.overhangs:
        offer(w, seeker)


@kernel
def _foot(w: Work, seeker: Seeker) -> Vec:
    new = draft(w, seeker)
    return w.search.probe.center + transposed_times(
        w.search.probe.to_shape, new.point - new.gap * new.normal
    )


@kernel
def is_within(point: Vec, a: Vec, b: Vec, c: Vec, normal: Vec) -> bool:
    """Whether a point lies over a triangle that runs anticlockwise about the normal."""
    for start, end in ((a, b), (b, c), (c, a)):
        side = dot(cross(end - start, point - start), normal)
        if side < 0.0 and side * side > 1e-20 * dot(end - start, end - start):
            return False
    return True


@kernel
def _is_on_face(point: Vec, a: Vec, b: Vec, c: Vec, normal: Vec, radius: float) -> bool:
    return norm(point - a) <= radius if radius > 0.0 else is_within(point, a, b, c, normal)


@kernel
def _flatness(probe: Probe) -> float:
    return FLAT_RIM if probe.outset == 0.0 else FLAT_SIDE


@kernel
def _try_face(w: Work, seeker: Seeker, a: Vec, b: Vec, c: Vec, normal: Vec, radius: float) -> bool:
    """A triangle or, with a radius, a disc about `a`. Return whether its edges are done with."""
    probe, shape, new = w.search.probe, seeker.shape, draft(w, seeker)
    seen = times(probe.to_shape, normal)
    sine = norm(cross(seen, shape.axis))
    is_flat = shape.shape == TORUS and sine < _flatness(probe)
    within = False
    for k in range(5 if is_flat else 1):
        if k > 0:
            spoke = shape.core.x if k % 2 else shape.core.y
            _pin(w, seeker, a, seen, (1.0 if k > 2 else -1.0) * shape.core_radii.x * spoke)
        elif is_flat and sine < shape.least_sine:
            continue
        elif is_flat and probe.outset != 0.0:
            _pin(w, seeker, a, seen, -shape.core_radii.x * unit(reject(seen, shape.axis)))
        elif _propose(w, seeker, PLANE, a, normal, seen, 0.0) > probe.reach:
            return True
        foot = _foot(w, seeker)
        within = _is_on_face(foot, a, b, c, normal, radius)
        if within and probe.part > 0 and new.gap < -SHALLOW * shape.size:
            # A flange that is a hair within a rail's flank is not deep in its top.
            inward = reject(probe.center + (probe.shift - probe.outset) * probe.axis - foot, normal)
            inner = foot + min(-new.gap, norm(inward)) * unit(inward)
            within = _is_on_face(inner, a, b, c, normal, radius)
        elif within and radius == 0.0 and new.gap < -probe.travel - 0.1 * shape.size:
            # A rim that reaches round the end of a wall is behind it without going through it.
            height = max(dot(probe.center - a, normal), 0.0)
            part = height / (height - new.gap)
            through = probe.center + part * (foot - probe.center)
            # Nor is one that lies against a kerb's flank in its top.
            aside = (0.0 if w.assembling else FLAT_SIDE * shape.size) * probe.axis
            within = is_within(through + aside, a, b, c, normal)
            within &= is_within(through - aside, a, b, c, normal)
        if within:
            _submit(w, seeker)
    return within and not is_flat


@kernel
def _try_segment(w: Work, seeker: Seeker, a: Vec, b: Vec, radius: float) -> float:
    """Draft the nearest of its line and its ends, and return the gap."""
    probe, shape, new = w.search.probe, seeker.shape, draft(w, seeker)
    length, line = norm(b - a), unit(b - a)
    seen, center = times(probe.to_shape, line), probe.shift * shape.axis - seen_from(probe, a)
    along = 0.0
    if length > 0.0:
        _propose(w, seeker, CYLINDER, a, line, normal_on_line(shape, center, seen), radius)
        along = dot(new.point - seen_from(probe, a), seen)
        if probe.part > 0 and new.gap < -radius - shape.padding - SHALLOW * shape.size:
            # Its line may pierce the ring's disc beyond its ends, as a seam of a rail's end does.
            first, last = dot(center, shape.axis), dot(center - length * seen, shape.axis)
            if first * last > 0.0:
                along = 0.0 if abs(first) < abs(last) else length
    if not 0.0 < along < length:
        end, center = (a, center) if along <= 0.0 else (b, center - length * seen)
        _propose(w, seeker, SPHERE, end, Z, normal_on_point(shape, center), radius)
    return new.gap


@kernel
def core_size(seeker: Seeker) -> float:
    radii = seeker.shape.core_radii
    return max(radii.x, radii.y, radii.z)


@kernel
def _may_reach(w: Work, seeker: Seeker, a: Vec, b: Vec) -> bool:
    """A quick bound on a segment's gap, from the shape's sphere and a rim's plane."""
    probe, shape = w.search.probe, seeker.shape
    start, line = a - probe.center - probe.shift * probe.axis, b - a
    nearest = start + min(max(-dot(start, line) / dot(line, line), 0.0), 1.0) * line
    thickness = shape.padding + probe.reach + 2.0 * ROUNDING * shape.size
    first, last = dot(start, probe.axis), dot(start + line, probe.axis)
    if shape.shape == TORUS and max(min(first, last), -max(first, last)) > thickness:
        return False
    return dot(nearest, nearest) <= (core_size(seeker) + thickness) ** 2


@kernel
def _lie_on_segment(w: Work, seeker: Seeker, a: Vec, b: Vec, radius: float) -> bool:
    """If a disc's flat side faces a segment, offer the ends of the part that it covers."""
    probe, shape = w.search.probe, seeker.shape
    if shape.shape != TORUS or dot(b - a, probe.axis) ** 2 > FLAT_SIDE**2 * dot(b - a, b - a):
        return False
    line, start = times(probe.to_shape, unit(b - a)), seen_from(probe, a)
    start = start - probe.shift * shape.axis
    middle = -dot(start, line)
    apart, rim = norm(reject(start + middle * line, shape.axis)), shape.core_radii.x
    half = math.sqrt(max(rim * rim - apart * apart, 0.0))
    first, last = max(middle - half, 0.0), min(middle + half, norm(b - a))
    # A rim that has sunk a little into an edge along its path rolls on that edge.
    if apart > 0.99 * rim or first > last:
        return False
    normal = unit(reject(shape.axis, line))
    side = dot(seen_from(probe, probe.lifted) - start, normal)
    side = -probe.outset if probe.outset != 0.0 else side
    deepest = abs(probe.outset) + shape.padding + radius
    if probe.part > 0:  # It may leave a profile by the rim instead.
        nearest = norm(reject(start + min(max(middle, first), last) * line, shape.axis))
        deepest = min(deepest, rim - nearest + shape.padding + radius)
    normal = math.copysign(1.0, side) * normal
    anchor = a + radius * transposed_times(probe.to_shape, normal)
    for along in (first, last):
        _pin(w, seeker, anchor, normal, reject(start + along * line, shape.axis))
        # On a level floor the four points of the rim come first, since they are well spread.
        draft(w, seeker).gap += 1e-9 * shape.size
        if draft(w, seeker).gap > -deepest - 1e-3 * shape.size:
            _submit(w, seeker)
    return True


@kernel
def try_triangle(w: Work, seeker: Seeker, sides: int, a: Vec, b: Vec, c: Vec, edges: bool) -> None:
    probe, shape = w.search.probe, seeker.shape
    normal = unit(cross(b - a, c - a))
    is_steep = is_wall(probe, normal)
    if norm(normal) < 0.5 or (probe.is_side and not (is_steep or probe.overhangs)):
        return
    probe.walled |= edges and is_steep
    now, before = dot(probe.lifted - a, normal), dot(probe.start - a, normal)
    has_crossed = now * before < 0.0 and is_within(
        probe.start + (before / (before - now)) * (probe.lifted - probe.start), a, b, c, normal
    )
    is_behind = (before if has_crossed else now) < 0.0
    if is_behind and sides == SHEET:
        normal, b, c, is_behind = -normal, c, b, False
    is_buried = (
        w.assembling and sides == FIELD and is_behind and is_within(probe.center, a, b, c, Z)
    )
    if is_buried or (has_crossed and not is_behind):
        _propose(w, seeker, PLANE, a, normal, times(probe.to_shape, normal), 0.0)
        _submit(w, seeker)
        return
    if is_behind or _try_face(w, seeker, a, b, c, normal, 0.0) or not edges or is_point(shape):
        return

    least, start, end, third, is_drafted = math.inf, a, b, c, False
    for one, other, rest in ((a, b, c), (b, c, a), (c, a, b)):
        if _lie_on_segment(w, seeker, one, other, 0.0):
            is_drafted = False
        elif _may_reach(w, seeker, one, other):
            gap = _try_segment(w, seeker, one, other, 0.0)
            is_drafted = gap < least
            if is_drafted:
                least, start, end, third = gap, one, other, rest
    if least <= probe.reach:
        if not is_drafted:
            _try_segment(w, seeker, start, end, 0.0)
        new = draft(w, seeker)
        # The way out of an edge must not lead into its own triangle.
        inward = unit(seen_from(probe, third) - seen_from(probe, new.anchor))
        if least >= 0.0 or dot(new.normal, inward) < 0.05:
            _submit(w, seeker)


@kernel
def try_plane(w: Work, seeker: Seeker, anchor: Vec, normal: Vec) -> None:
    _try_face(w, seeker, anchor, anchor, anchor, normal, math.inf)


@kernel
def try_round(w: Work, seeker: Seeker, piece: Piece) -> None:
    probe, shape, new = w.search.probe, seeker.shape, draft(w, seeker)
    if piece.kind == HALF_SPACE:
        if not probe.is_side or is_wall(probe, Z):
            try_plane(w, seeker, ZERO, Z)
        return
    radius, half = piece.radius, 0.0 if piece.kind == BALL else piece.half_length
    top = math.copysign(half, probe.lifted.z) * Z
    is_drum = piece.kind not in (BALL, CAPSULE)
    beyond_cap, beyond_side = abs(probe.lifted.z) - half, norm(reject(probe.lifted, Z)) - radius
    if is_drum and beyond_cap > min(beyond_side, 0.0):
        is_steep = is_wall(probe, Z)
        if (not probe.is_side or is_steep) and _try_face(
            w, seeker, top, top, top, unit(top), radius
        ):
            return
    is_beside = not is_drum or beyond_side > min(beyond_cap, 0.0)
    if is_beside and half > 0.0 and _lie_on_segment(w, seeker, -top, top, radius):
        return
    _try_segment(w, seeker, -top, top, radius)
    if is_drum and not (is_beside and new.kind == CYLINDER):
        if is_point(shape):
            return
        center, axis = probe.shift * shape.axis - seen_from(probe, top), probe.to_shape.z
        normal, outward = normal_on_ring(shape, center, axis, radius)
        _propose(w, seeker, RING, top, Z, normal, 0.0)
        new.ring_radius, new.gap = radius, new.gap - radius * dot(outward, normal)
    elif shape.shape == TORUS and norm(cross(new.normal, shape.axis)) < _flatness(probe):
        normal, foot = new.normal, seen_from(probe, new.anchor) + radius * new.normal
        anchor = new.anchor + radius * transposed_times(probe.to_shape, normal)
        _pin(w, seeker, anchor, normal, reject(foot, shape.axis))
    if not probe.is_side or is_wall(probe, transposed_times(probe.to_shape, new.normal)):
        _submit(w, seeker)
