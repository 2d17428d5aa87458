"""The features of a profile whose ground is one smooth surface: a plane, a sphere and the like."""

import math

from ...model.kinds import PLANE
from ..compiled.compiler import kernel
from ..compiled.vectors import ZERO, Vec, cross, dot, norm, transposed_times
from ..structs import Collider
from ..touch.contact_point import locate
from ..touch.shapes import TORUS
from ..work import Work
from .bands import cosine_of, sphere_radius, station_of_sphere
from .features import add_candidate, candidate
from .nearest import FLAT_RIM, FLAT_SIDE, is_exposed
from .profiles import make_band, make_ring, make_sphere, take_whole

LEAST_BEND = 1e-4  # rad: if the ground bends less across a band, the band's rings replace it.
LYING = 0.7  # At a larger sine between axis and normal, a ring cannot lie flat on any ground.
SPOKES, REFINEMENTS = 12, 12  # in the search for a lying ring's lowest points


@kernel
def meet_own_ground(w: Work, collider: Collider) -> None:
    probe, shape, new = w.search.probe, collider.shape, candidate(w, collider)
    probe.piece, probe.reach, probe.travel = -1, math.inf, math.inf
    for k in range(1, len(collider.profile) - 1):
        vertex = collider.profile[k]
        if shape.ground != PLANE and cosine_of(vertex) >= FLAT_SIDE:
            _meet_band(w, collider, k)
        if not vertex.is_convex:
            continue
        # A contact that is masked off has a least sine that no pose reaches.
        is_lying = vertex.radius > 0.0 and shape.least_sine < 1.0 and _lie_down(w, collider, k)
        if shape.ground == PLANE or not is_lying:
            make_ring(shape, vertex.radius)
            _set_candidate_part(w, collider, 2 * k, vertex.station * shape.axis)
            if is_exposed(collider, new):
                add_candidate(w, collider)
    take_whole(w, collider)


@kernel
def _meet_band(w: Work, collider: Collider, k: int) -> None:
    """A band's gap is least where the slope of its spheres' normals rises past its own."""
    shape = collider.shape
    new = candidate(w, collider)
    band = collider.profile[k]
    end = collider.profile[k + 1]
    first, last = station_of_sphere(band, band), station_of_sphere(band, end)
    count, before = 1 + int(2.0 * (end.station - band.station) / shape.size), math.inf
    for i in range(count + 1):
        station = first + (last - first) * i / count
        make_sphere(shape, sphere_radius(band, station))
        _set_candidate_part(w, collider, 2 * k + 1, station * shape.axis)
        slope = dot(new.normal, shape.axis)
        if before < band.slope <= slope and slope - before > LEAST_BEND:
            station -= (last - first) / count * (slope - band.slope) / (slope - before)
            make_band(shape, sphere_radius(band, station), band.slope)
            _set_candidate_part(w, collider, 2 * k + 1, station * shape.axis)
            is_found = abs(dot(new.normal, shape.axis) - band.slope) < 1e-9
            if is_found and first <= dot(new.offset, shape.axis) <= last:
                add_candidate(w, collider)
        before = slope


@kernel
def _lie_down(w: Work, collider: Collider, k: int) -> bool:
    """Add points of a ring's disc, if that lies so flat that it may touch in several.

    A ring whose sine to the normal is s bends by s over its radius, so the ground may bend more.
    """
    shape, radius = collider.shape, collider.profile[k].radius
    tilt = _incline(w, collider, k, ZERO)
    if norm(tilt) > (FLAT_RIM if shape.ground == PLANE else LYING):
        return False
    x, y = radius * shape.core.x, radius * shape.core.y
    by_x, by_y = _incline(w, collider, k, x) - tilt, _incline(w, collider, k, y) - tilt
    if norm(tilt) > FLAT_RIM + 2.0 * (norm(by_x) + norm(by_y)):
        return False
    for spoke in (x, y, -x, -y):
        _add_point(w, collider, k, spoke)
    if shape.ground != PLANE:
        _add_lowest_points(w, collider, k)
        _add_summit(w, collider, k, by_x, by_y)
    return True


@kernel
def _add_lowest_points(w: Work, collider: Collider, k: int) -> None:
    """Add the points of the ring at which its gap has a minimum."""
    for i in range(SPOKES):
        low, high = 2.0 * math.pi * i / SPOKES, 2.0 * math.pi * (i + 1) / SPOKES
        if _rise_along_ring(w, collider, k, low) < 0.0 <= _rise_along_ring(w, collider, k, high):
            for _ in range(REFINEMENTS):
                middle = 0.5 * (low + high)
                falls = _rise_along_ring(w, collider, k, middle) < 0.0
                low, high = (middle, high) if falls else (low, middle)
            _add_point(w, collider, k, _spoke_at(collider, k, high))


@kernel
def _add_summit(w: Work, collider: Collider, k: int, by_x: Vec, by_y: Vec) -> None:
    """Add the point of the disc that a hill touches, found by Newton's method with these slopes."""
    x, y, radius = collider.shape.core.x, collider.shape.core.y, collider.profile[k].radius
    a, b, c, spoke = dot(by_x, x), dot(by_x, y), dot(by_y, y), ZERO
    if a > 0.0 and a * c > b * b:
        for _ in range(REFINEMENTS):
            tilt, scale = _incline(w, collider, k, spoke), radius / (a * c - b * b)
            u, v = dot(tilt, x), dot(tilt, y)
            spoke = spoke - scale * ((c * u - b * v) * x + (a * v - b * u) * y)
            if not norm(spoke) < radius:
                return
        _add_point(w, collider, k, spoke)


@kernel
def _spoke_at(collider: Collider, k: int, angle: float) -> Vec:
    core = collider.shape.core
    return collider.profile[k].radius * (math.cos(angle) * core.x + math.sin(angle) * core.y)


@kernel
def _rise_along_ring(w: Work, collider: Collider, k: int, angle: float) -> float:
    spoke = _spoke_at(collider, k, angle)
    return dot(_incline(w, collider, k, spoke), cross(collider.shape.axis, spoke))


@kernel
def _incline(w: Work, collider: Collider, k: int, spoke: Vec) -> Vec:
    """Make the candidate a point of a ring's disc. Return the gap's gradient in that disc."""
    axis, new = collider.shape.axis, candidate(w, collider)
    make_sphere(collider.shape, 0.0)
    _set_candidate_part(w, collider, 2 * k, collider.profile[k].station * axis + spoke)
    return new.normal - dot(new.normal, axis) * axis


@kernel
def _add_point(w: Work, collider: Collider, k: int, spoke: Vec) -> None:
    _incline(w, collider, k, spoke)
    if is_exposed(collider, candidate(w, collider)):
        add_candidate(w, collider)


@kernel
def _set_candidate_part(w: Work, collider: Collider, part: int, offset: Vec) -> None:
    """Make the candidate a part of the profile. The collider's shape must be that part already."""
    shape, new = collider.shape, candidate(w, collider)
    body, center = w.model.frames[shape.frame], shape.center
    shape.center = center + offset
    locate(shape, body, w.model.frames[shape.ground_frame])
    new.kind, new.radius, new.ring_radius = shape.ground, shape.ground_radius, 0.0
    new.part, new.pinned, new.gap = part, shape.shape != TORUS and not shape.is_band, shape.gap
    new.core_radius = shape.radii.x - shape.padding if shape.is_band else shape.radii.x
    new.offset, shape.center = shape.center - center if shape.is_band else offset, center
    new.point = transposed_times(body.rotation, shape.point - body.origin) - center
    new.normal = transposed_times(body.rotation, shape.normal)
