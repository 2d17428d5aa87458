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
from ..structs import Collider, Touch
from ..touch.common_normal import (
    ROUNDING,
    normal_on_line,
    normal_on_point,
    normal_on_ring,
    rounding_of,
)
from ..touch.shapes import TORUS, support
from ..work import Work
from .features import add_candidate, candidate

# A rim, and a wheel's side, within these sines of lying flat are replaced by points.
FLAT_RIM, FLAT_SIDE = 0.01, 0.05
# A wheel's sides meet only walls. A wall's normal has an upward component below STEEP, or below
# LEANING if its cosine to the axle exceeds FACING. So a kerb is a wall on a banked road too.
STEEP, LEANING, FACING = 0.5, 0.8, 0.87
FLANK = 0.7  # A normal with a larger axial component is on a ring's flank.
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
    w: Work, collider: Collider, kind: int, anchor: Vec, direction: Vec, normal: Vec, radius: float
) -> float:
    """Make the candidate a feature with this seen normal, and return its gap."""
    probe, shape, new = w.search.probe, collider.shape, candidate(w, collider)
    shape.rounding = rounding_of(shape) if kind == SPHERE else 0.0
    new.kind, new.anchor, new.direction, new.normal = kind, anchor, direction, normal
    new.radius, new.ring_radius, new.pinned = radius, 0.0, False
    new.offset, new.part, new.core_radius = probe.shift * shape.axis, probe.part, shape.radii.x
    new.point = new.offset + support(shape, normal)[0]
    new.gap = dot(new.point - seen_from(probe, anchor), normal) - radius
    shape.rounding = 0.0
    return new.gap


@kernel
def _pin(w: Work, collider: Collider, anchor: Vec, normal: Vec, spoke: Vec) -> None:
    """Make the candidate one point of a disc's side, against the plane with this seen normal."""
    probe, shape, new = w.search.probe, collider.shape, candidate(w, collider)
    _propose(w, collider, PLANE, anchor, transposed_times(probe.to_shape, normal), normal, 0.0)
    new.pinned, new.offset = True, new.offset + spoke
    new.point = new.offset - shape.padding * normal
    new.gap = dot(new.point - seen_from(probe, anchor), normal)


@kernel
def _is_sharp(collider: Collider, new: Feature) -> bool:
    """Whether the ground is sharp, and the ring is an edge of a wheel with some width."""
    vertex = collider.profile[new.part // 2]
    is_edge = vertex.inner_station != vertex.station and not new.pinned
    return is_edge and new.radius == collider.shape.padding == 0.0


@kernel
def is_exposed(collider: Collider, new: Feature) -> bool:
    """Whether a ring's feature is one that its bands would not meet first, or not by much.

    A face always counts, as a ring may come down on it within a sub-step. A corner meets a band or
    a side, and never the sharp edge between them.
    """
    shape, vertex = collider.shape, collider.profile[new.part // 2]
    if not new.pinned and norm(cross(new.normal, shape.axis)) < shape.least_sine:
        return False
    if new.kind == SPHERE and _is_sharp(collider, new):
        return False
    is_face = new.kind == PLANE and not new.pinned
    return is_face or vertex.least_slope <= dot(new.normal, shape.axis) <= vertex.most_slope


@kernel
def _submit(w: Work, collider: Collider) -> None:
    """Add the candidate. A wheel's side counts only if it juts beyond the rim or replaces it."""
    shift, new = w.search.probe.shift, candidate(w, collider)
    if new.part > 0:
        # An edge that lies in a sharp ring's plane meets the side, and not the ring's flank.
        is_flank = new.kind == CYLINDER and abs(dot(new.direction, w.search.probe.axis)) < FLAT_SIDE
        is_flank &= abs(dot(new.normal, collider.shape.axis)) > FLANK and _is_sharp(collider, new)
        if is_exposed(collider, new) and not is_flank:
            add_candidate(w, collider)
        return
    sticks_out = shift * dot(new.normal, collider.shape.axis) < -0.01 * abs(shift)
    # A side that stands on a floor is not in that floor's flank.
    if w.search.probe.overhangs and new.pinned and new.gap < -1e-3 * collider.shape.size:
        return
    if shift == 0.0 or sticks_out or w.search.probe.overhangs:
        add_candidate(w, collider)


@kernel
def _foot(w: Work, collider: Collider) -> Vec:
    new = candidate(w, collider)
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
def _try_face(
    w: Work, collider: Collider, a: Vec, b: Vec, c: Vec, normal: Vec, radius: float
) -> bool:
    """Test a triangle or, with a radius, a disc about `a`. Return whether to skip its edges."""
    probe, shape, new = w.search.probe, collider.shape, candidate(w, collider)
    seen = times(probe.to_shape, normal)
    sine = norm(cross(seen, shape.axis))
    is_flat = shape.shape == TORUS and sine < _flatness(probe)
    within = False
    for k in range(5 if is_flat else 1):
        if k > 0:
            spoke = shape.core.x if k % 2 else shape.core.y
            _pin(w, collider, a, seen, (1.0 if k > 2 else -1.0) * shape.core_radii.x * spoke)
        elif is_flat and sine < shape.least_sine:
            continue
        elif is_flat and probe.outset != 0.0:
            _pin(w, collider, a, seen, -shape.core_radii.x * unit(reject(seen, shape.axis)))
        elif _propose(w, collider, PLANE, a, normal, seen, 0.0) > probe.reach:
            return True
        foot = _foot(w, collider)
        within = _is_on_face(foot, a, b, c, normal, radius)
        if within and probe.part > 0 and new.gap < -SHALLOW * shape.size:
            # A flange that slightly overlaps a rail's flank is not deep in the rail's top.
            inward = reject(probe.center + (probe.shift - probe.outset) * probe.axis - foot, normal)
            inner = foot + min(-new.gap, norm(inward)) * unit(inward)
            within = _is_on_face(inner, a, b, c, normal, radius)
        elif within and radius == 0.0 and new.gap < -probe.travel - 0.1 * shape.size:
            # A rim that reaches round the end of a wall is behind it without going through it.
            height = max(dot(probe.center - a, normal), 0.0)
            part = height / (height - new.gap)
            through = probe.center + part * (foot - probe.center)
            # Nor is a rim that lies against a kerb's flank inside the kerb's top.
            aside = (0.0 if w.assembling else FLAT_SIDE * shape.size) * probe.axis
            within = is_within(through + aside, a, b, c, normal)
            within &= is_within(through - aside, a, b, c, normal)
        if within:
            _submit(w, collider)
    return within and not is_flat


@kernel
def _try_segment(w: Work, collider: Collider, a: Vec, b: Vec, radius: float) -> float:
    """Make the candidate the nearest of a segment's line and its ends, and return the gap."""
    probe, shape, new = w.search.probe, collider.shape, candidate(w, collider)
    length, line = norm(b - a), unit(b - a)
    seen, center = times(probe.to_shape, line), probe.shift * shape.axis - seen_from(probe, a)
    along = 0.0
    if length > 0.0:
        _propose(w, collider, CYLINDER, a, line, normal_on_line(shape, center, seen), radius)
        along = dot(new.point - seen_from(probe, a), seen)
        if probe.part > 0 and new.gap < -radius - shape.padding - SHALLOW * shape.size:
            # The line may pierce the ring's disc beyond the segment, as a seam at a rail's end
            # does.
            first, last = dot(center, shape.axis), dot(center - length * seen, shape.axis)
            if first * last > 0.0:
                along = 0.0 if abs(first) < abs(last) else length
    if not 0.0 < along < length:
        end, center = (a, center) if along <= 0.0 else (b, center - length * seen)
        _propose(w, collider, SPHERE, end, Z, normal_on_point(shape, center), radius)
    return new.gap


@kernel
def core_size(collider: Collider) -> float:
    radii = collider.shape.core_radii
    return max(radii.x, radii.y, radii.z)


@kernel
def _may_reach(w: Work, collider: Collider, a: Vec, b: Vec) -> bool:
    """A quick bound on a segment's gap, from the shape's sphere and a rim's plane."""
    probe, shape = w.search.probe, collider.shape
    start, line = a - probe.center - probe.shift * probe.axis, b - a
    nearest = start + min(max(-dot(start, line) / dot(line, line), 0.0), 1.0) * line
    thickness = shape.padding + probe.reach + 2.0 * ROUNDING * shape.size
    first, last = dot(start, probe.axis), dot(start + line, probe.axis)
    if shape.shape == TORUS and max(min(first, last), -max(first, last)) > thickness:
        return False
    return dot(nearest, nearest) <= (core_size(collider) + thickness) ** 2


@kernel
def _lie_on_segment(w: Work, collider: Collider, a: Vec, b: Vec, radius: float) -> bool:
    """If a disc's flat side faces a segment, add the ends of the part that it covers."""
    probe, shape = w.search.probe, collider.shape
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
    if probe.part > 0:  # The segment may leave a profile by the rim instead.
        nearest = norm(reject(start + min(max(middle, first), last) * line, shape.axis))
        deepest = min(deepest, rim - nearest + shape.padding + radius)
    normal = math.copysign(1.0, side) * normal
    anchor = a + radius * transposed_times(probe.to_shape, normal)
    for along in (first, last):
        _pin(w, collider, anchor, normal, reject(start + along * line, shape.axis))
        # On a level floor the four points of the rim come first, since they are well spread.
        candidate(w, collider).gap += 1e-9 * shape.size
        if candidate(w, collider).gap > -deepest - 1e-3 * shape.size:
            _submit(w, collider)
    return True


@kernel
def try_triangle(
    w: Work, collider: Collider, sides: int, a: Vec, b: Vec, c: Vec, edges: bool
) -> None:
    probe, shape = w.search.probe, collider.shape
    normal = unit(cross(b - a, c - a))
    is_steep = is_wall(probe, normal)
    if norm(normal) < 0.5 or (probe.is_side and not (is_steep or probe.overhangs)):
        return
    probe.is_near_wall |= edges and is_steep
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
        _propose(w, collider, PLANE, a, normal, times(probe.to_shape, normal), 0.0)
        _submit(w, collider)
        return
    if is_behind or _try_face(w, collider, a, b, c, normal, 0.0) or not edges or is_point(shape):
        return

    least, start, end, third, is_candidate = math.inf, a, b, c, False
    for one, other, rest in ((a, b, c), (b, c, a), (c, a, b)):
        if _lie_on_segment(w, collider, one, other, 0.0):
            is_candidate = False
        elif _may_reach(w, collider, one, other):
            gap = _try_segment(w, collider, one, other, 0.0)
            is_candidate = gap < least
            if is_candidate:
                least, start, end, third = gap, one, other, rest
    if least <= probe.reach:
        if not is_candidate:
            _try_segment(w, collider, start, end, 0.0)
        new = candidate(w, collider)
        # The way out of an edge must not lead into its own triangle.
        inward = unit(seen_from(probe, third) - seen_from(probe, new.anchor))
        if least >= 0.0 or dot(new.normal, inward) < 0.05:
            _submit(w, collider)


@kernel
def try_plane(w: Work, collider: Collider, anchor: Vec, normal: Vec) -> None:
    _try_face(w, collider, anchor, anchor, anchor, normal, math.inf)


@kernel
def try_round(w: Work, collider: Collider, piece: Piece) -> None:
    probe, shape, new = w.search.probe, collider.shape, candidate(w, collider)
    if piece.kind == HALF_SPACE:
        if not probe.is_side or is_wall(probe, Z):
            try_plane(w, collider, ZERO, Z)
        return
    radius, half = piece.radius, 0.0 if piece.kind == BALL else piece.half_length
    top = math.copysign(half, probe.lifted.z) * Z
    is_drum = piece.kind not in (BALL, CAPSULE)
    beyond_cap, beyond_side = abs(probe.lifted.z) - half, norm(reject(probe.lifted, Z)) - radius
    if is_drum and beyond_cap > min(beyond_side, 0.0):
        is_steep = is_wall(probe, Z)
        if (not probe.is_side or is_steep) and _try_face(
            w, collider, top, top, top, unit(top), radius
        ):
            return
    is_beside = not is_drum or beyond_side > min(beyond_cap, 0.0)
    if is_beside and half > 0.0 and _lie_on_segment(w, collider, -top, top, radius):
        return
    _try_segment(w, collider, -top, top, radius)
    if is_drum and not (is_beside and new.kind == CYLINDER):
        if is_point(shape):
            return
        center, axis = probe.shift * shape.axis - seen_from(probe, top), probe.to_shape.z
        normal, outward = normal_on_ring(shape, center, axis, radius)
        _propose(w, collider, RING, top, Z, normal, 0.0)
        new.ring_radius, new.gap = radius, new.gap - radius * dot(outward, normal)
    elif shape.shape == TORUS and norm(cross(new.normal, shape.axis)) < _flatness(probe):
        normal, foot = new.normal, seen_from(probe, new.anchor) + radius * new.normal
        anchor = new.anchor + radius * transposed_times(probe.to_shape, normal)
        _pin(w, collider, anchor, normal, reject(foot, shape.axis))
    if not probe.is_side or is_wall(probe, transposed_times(probe.to_shape, new.normal)):
        _submit(w, collider)
