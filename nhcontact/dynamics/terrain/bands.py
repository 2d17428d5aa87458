"""Where the edges and corners of a piece meet a profile between its rings.

A band is a cone, and so the envelope of spheres on its axis. The sphere about the station s has the
radius r cos + slope (s - y), from the band's first vertex (y, r), and touches the cone where its
normal has that slope. Points and directions are local to the piece.
"""

import math

from ...model.forms import BALL, CAPSULE, HALF_SPACE
from ...model.kinds import CYLINDER, PLANE, RING, SPHERE
from ..compiled.compiler import kernel
from ..compiled.vectors import ZERO, Vec, X, Y, Z, cross, dot, norm, reject, times, unit
from ..ground_structs import Piece, Vertex
from ..structs import Collider
from ..touch.contact_point import CROSSING
from ..work import Work
from .features import add_candidate, candidate
from .nearest import FLAT_SIDE, SHALLOW

# A feature that would be the nearest after a turn by this, in rad, counts already. So the far end
# of a line of contact is known before it lands.
LEAN = 0.06
BAND_EXTENSION = 0.02  # of its size: how far a band extends into the solid, at a concave corner
ARCS, HALVINGS = 6, 40  # the intervals and bisections in which a drum's edge is sought along a band


@kernel
def cosine_of(vertex: Vertex) -> float:
    return math.sqrt(max(1.0 - vertex.slope * vertex.slope, 0.0))


@kernel
def sphere_radius(vertex: Vertex, station: float) -> float:
    return vertex.radius * cosine_of(vertex) + vertex.slope * (station - vertex.station)


@kernel
def station_of_sphere(vertex: Vertex, ring: Vertex) -> float:
    """The station of the sphere that touches a band along one of its two rings."""
    return ring.station + ring.radius * vertex.slope / cosine_of(vertex)


@kernel
def _holds(end: Vertex, room: float, gap: float, size: float) -> bool:
    """Whether a point that lies `room` short of one of a band's ends belongs to the band.

    A rail that slightly overlaps a flange's side is still under the tread, and not deep in the rim.
    """
    if end.is_convex:
        return room >= 0.0 and gap >= -room - SHALLOW * size
    return room >= -BAND_EXTENSION * size


@kernel
def _add_band(
    w: Work, collider: Collider, k: int, station: float, normal: Vec, nearest: Vec
) -> None:
    """The candidate has its ground already. `nearest` is the point on that ground's core."""
    probe, shape, new = w.search.probe, collider.shape, candidate(w, collider)
    vertex, end = collider.profile[k], collider.profile[k + 1]
    radius, height = sphere_radius(vertex, station), dot(probe.center - nearest, normal)
    new.gap = height + station * vertex.slope - radius - shape.padding - new.radius
    place = station - radius * vertex.slope
    before, after = place - vertex.station, end.station - place
    if _holds(vertex, before, new.gap, shape.size) and _holds(end, after, new.gap, shape.size):
        new.part, new.pinned, new.core_radius = 2 * k + 1, False, radius
        new.normal, new.offset = times(probe.to_shape, normal), station * shape.axis
        new.point = new.offset - (radius + shape.padding) * new.normal
        add_candidate(w, collider)


@kernel
def _try_edge(
    w: Work, collider: Collider, k: int, a: Vec, b: Vec, inward: Vec, radius: float
) -> None:
    """The normal is across the edge, and has the band's slope. It must not point `inward`."""
    probe, new, slope = w.search.probe, candidate(w, collider), collider.profile[k].slope
    line, center = unit(b - a), probe.center - a
    across = reject(probe.axis, line)
    square = dot(across, across)
    if not square - slope * slope > CROSSING * CROSSING:
        return
    other = cross(line, across)
    height = math.copysign(math.sqrt(square - slope * slope), dot(center, other))
    normal = (1.0 / square) * (slope * across + height * other)
    around = cross(line, normal)
    station = -dot(center, around) / dot(probe.axis, around)
    along = dot(center + station * probe.axis, line)
    if 0.0 < along < norm(b - a) and dot(normal, inward) <= LEAN:
        new.anchor, new.direction, new.radius, new.ring_radius = a, line, radius, 0.0
        new.kind = CYLINDER
        _add_band(w, collider, k, station, normal, a)


@kernel
def _try_corner(w: Work, collider: Collider, k: int, a: Vec, b: Vec, c: Vec, radius: float) -> None:
    """The normal must not point along the corner's edges, toward b and c."""
    probe, new, vertex = w.search.probe, candidate(w, collider), collider.profile[k]
    inward, cosine = reject(probe.center - a, probe.axis), cosine_of(vertex)
    normal = vertex.slope * probe.axis + cosine * unit(inward)
    if max(dot(normal, unit(b - a)), dot(normal, unit(c - a))) > LEAN:
        return
    new.anchor, new.direction, new.radius, new.ring_radius = a, Z, radius, 0.0
    if cosine >= FLAT_SIDE:
        station = dot(a - probe.center, probe.axis) + norm(inward) * vertex.slope / cosine
        new.kind = SPHERE
        _add_band(w, collider, k, station, normal, a)
    elif radius == 0.0:  # A ring's disc handles rounded corners.
        _pin_side(w, collider, k, a, normal, -inward)


@kernel
def _pin_side(w: Work, collider: Collider, k: int, a: Vec, normal: Vec, spoke: Vec) -> None:
    """Add the point of a flat side that faces a corner."""
    probe, shape, new = w.search.probe, collider.shape, candidate(w, collider)
    start, end, radius = collider.profile[k], collider.profile[k + 1], norm(spoke)
    rim, hub = (end, start) if end.radius > start.radius else (start, end)
    if not hub.radius <= radius < rim.radius:
        return
    part = (radius - hub.radius) / (rim.radius - hub.radius)
    offset = spoke + (hub.station + part * (rim.station - hub.station)) * probe.axis
    new.kind, new.part, new.pinned, new.direction = PLANE, 2 * k + 1, True, normal
    new.normal, new.offset = times(probe.to_shape, normal), times(probe.to_shape, offset)
    new.point = new.offset - shape.padding * new.normal
    # On a level floor the four points of the rim come first, since they are well spread.
    new.gap = dot(probe.center + offset - a, normal) - shape.padding + 2e-9 * shape.size
    deepest = min(rim.radius - radius, abs(rim.station - rim.inner_station)) + shape.padding
    if new.gap > -deepest - SHALLOW * shape.size:
        add_candidate(w, collider)


@kernel
def try_bands_on_triangle(w: Work, collider: Collider, a: Vec, b: Vec, c: Vec) -> None:
    for k in range(len(collider.profile) - 1):
        for _ in range(3):
            if cosine_of(collider.profile[k]) >= FLAT_SIDE:
                _try_edge(w, collider, k, a, b, unit(reject(c - a, unit(b - a))), 0.0)
            _try_corner(w, collider, k, a, b, c, 0.0)
            a, b, c = b, c, a


@kernel
def try_bands_on_round(w: Work, collider: Collider, piece: Piece) -> None:
    if piece.kind == HALF_SPACE:
        return
    top = (0.0 if piece.kind == BALL else piece.half_length) * Z
    for k in range(len(collider.profile) - 1):
        if cosine_of(collider.profile[k]) < FLAT_SIDE:
            if piece.kind not in (BALL, CAPSULE):
                _lie_on_drum(w, collider, k, piece)
            continue
        _try_edge(w, collider, k, -top, top, ZERO, piece.radius)
        for end in (top, -top):
            if piece.kind in (BALL, CAPSULE):
                _try_corner(w, collider, k, end, -end, -end, piece.radius)
            else:
                _try_drum(w, collider, k, end, piece.radius)


@kernel
def _lie_on_drum(w: Work, collider: Collider, k: int, piece: Piece) -> None:
    """A flat side meets the highest point of a drum's edge or, on its end, four more."""
    normal = collider.profile[k].slope * w.search.probe.axis
    top, highest = math.copysign(piece.half_length, normal.z) * Z, reject(normal, Z)
    for i in range(5 if norm(highest) < FLAT_SIDE else 1):
        outward = (1.0 if i > 2 else -1.0) * (X if i % 2 else Y) if i > 0 else unit(highest)
        point = top + piece.radius * outward
        _try_corner(w, collider, k, point, point, point, 0.0)


@kernel
def _nearest_on_circle(point: Vec, center: Vec, radius: float) -> Vec:
    return center + radius * unit(reject(point - center, Z))


@kernel
def _try_drum(w: Work, collider: Collider, k: int, top: Vec, radius: float) -> None:
    """Test a drum's edge. The gap is least where the normal's slope passes the band's."""
    probe, new, vertex = w.search.probe, candidate(w, collider), collider.profile[k]
    first = station_of_sphere(vertex, vertex)
    step = (station_of_sphere(vertex, collider.profile[k + 1]) - first) / ARCS
    for arc in range(ARCS):
        low, high = first + arc * step, first + (arc + 1) * step
        if not _slope_at(w, low, top, radius) < vertex.slope <= _slope_at(w, high, top, radius):
            continue
        for _ in range(HALVINGS):
            middle = 0.5 * (low + high)
            is_short = _slope_at(w, middle, top, radius) < vertex.slope
            low, high = (middle, high) if is_short else (low, middle)
        center = probe.center + high * probe.axis
        nearest = _nearest_on_circle(center, top, radius)
        normal, outward = unit(center - nearest), unit(nearest - top)
        # The edge fixes the station if it crosses the band's line, or if it curves away from it.
        tangent, bend = cross(Z, outward), max(dot(center - nearest, outward), 0.0)
        across, along = dot(cross(tangent, normal), probe.axis), dot(tangent, probe.axis)
        crosses = across**2 + along**2 * bend / (radius + bend) > CROSSING**2
        if crosses and min(dot(normal, unit(top)), dot(normal, outward)) >= -LEAN:
            new.anchor, new.direction, new.radius, new.ring_radius = top, Z, 0.0, radius
            new.kind = RING
            _add_band(w, collider, k, high, normal, nearest)


@kernel
def _slope_at(w: Work, station: float, top: Vec, radius: float) -> float:
    probe = w.search.probe
    center = probe.center + station * probe.axis
    return dot(unit(center - _nearest_on_circle(center, top, radius)), probe.axis)
