"""The features of a profile whose ground is one smooth surface: a plane, a sphere and the like."""

import math

from ...model.kinds import PLANE
from ..compiled.compiler import kernel
from ..compiled.vectors import ZERO, Vec, cross, dot, norm, transposed_times
from ..structs import Seeker
from ..touch.contact_point import locate
from ..touch.shapes import TORUS
from ..work import Work
from .bands import cosine_of, sphere_radius, station_of_sphere
from .features import draft, offer
from .nearest import FLAT_RIM, FLAT_SIDE, is_exposed
from .profiles import make_band, make_ring, make_sphere, take_whole

LEAST_BEND = 1e-4  # rad: of the ground across a band. On less, its rings stand in for it.
LYING = 0.7  # the sine to the normal, above which no ground is bent enough for a ring to lie on it
SPOKES, REFINEMENTS = 12, 12  # in which the lowest points of a ring that lies are sought


@kernel
def meet_own_ground(w: Work, seeker: Seeker) -> None:
    probe, shape, new = w.search.probe, seeker.shape, draft(w, seeker)
    probe.piece, probe.reach, probe.travel = -1, math.inf, math.inf
    for k in range(1, len(seeker.profile) - 1):
        vertex = seeker.profile[k]
        if shape.ground != PLANE and cosine_of(vertex) >= FLAT_SIDE:
            _meet_band(w, seeker, k)
        if not vertex.is_convex:
            continue
        # A contact that is masked off has a least sine that no pose reaches.
        is_lying = vertex.radius > 0.0 and shape.least_sine < 1.0 and _lie_down(w, seeker, k)
        if shape.ground == PLANE or not is_lying:
            make_ring(shape, vertex.radius)
            _draft_part(w, seeker, 2 * k, vertex.station * shape.axis)
            if is_exposed(seeker, new):
                offer(w, seeker)
    take_whole(w, seeker)


@kernel
def _meet_band(w: Work, seeker: Seeker, k: int) -> None:
    """Its gap is least where the slope of its spheres' normals rises past its own."""
    shape, new, band, end = seeker.shape, draft(w, seeker), seeker.profile[k], seeker.profile[k + 1]
    first, last = station_of_sphere(band, band), station_of_sphere(band, end)
    count, before = 1 + int(2.0 * (end.station - band.station) / shape.size), math.inf
    for i in range(count + 1):
        station = first + (last - first) * i / count
        make_sphere(shape, sphere_radius(band, station))
        _draft_part(w, seeker, 2 * k + 1, station * shape.axis)
        slope = dot(new.normal, shape.axis)
        if before < band.slope <= slope and slope - before > LEAST_BEND:
            station -= (last - first) / count * (slope - band.slope) / (slope - before)
            make_band(shape, sphere_radius(band, station), band.slope)
            _draft_part(w, seeker, 2 * k + 1, station * shape.axis)
            is_found = abs(dot(new.normal, shape.axis) - band.slope) < 1e-9
            if is_found and first <= dot(new.offset, shape.axis) <= last:
                offer(w, seeker)
        before = slope


@kernel
def _lie_down(w: Work, seeker: Seeker, k: int) -> bool:
    """Offer points of a ring's disc, if that is so flat to the ground that it may touch in several.

    A ring whose sine to the normal is s bends by s over its radius, so the ground may bend more.
    """
    shape, radius = seeker.shape, seeker.profile[k].radius
    tilt = _incline(w, seeker, k, ZERO)
    if norm(tilt) > (FLAT_RIM if shape.ground == PLANE else LYING):
        return False
    x, y = radius * shape.core.x, radius * shape.core.y
    by_x, by_y = _incline(w, seeker, k, x) - tilt, _incline(w, seeker, k, y) - tilt
    if norm(tilt) > FLAT_RIM + 2.0 * (norm(by_x) + norm(by_y)):
        return False
    for spoke in (x, y, -x, -y):
        _offer_point(w, seeker, k, spoke)
    if shape.ground != PLANE:
        _offer_lowest_points(w, seeker, k)
        _offer_summit(w, seeker, k, by_x, by_y)
    return True


@kernel
def _offer_lowest_points(w: Work, seeker: Seeker, k: int) -> None:
    """Of the ring: where its gap stops falling."""
    for i in range(SPOKES):
        low, high = 2.0 * math.pi * i / SPOKES, 2.0 * math.pi * (i + 1) / SPOKES
        if _rise_along_ring(w, seeker, k, low) < 0.0 <= _rise_along_ring(w, seeker, k, high):
            for _ in range(REFINEMENTS):
                middle = 0.5 * (low + high)
                falls = _rise_along_ring(w, seeker, k, middle) < 0.0
                low, high = (middle, high) if falls else (low, middle)
            _offer_point(w, seeker, k, _spoke_at(seeker, k, high))


@kernel
def _offer_summit(w: Work, seeker: Seeker, k: int, by_x: Vec, by_y: Vec) -> None:
    """The point of the disc that a hill touches, by Newton's method with these slopes."""
    x, y, radius = seeker.shape.core.x, seeker.shape.core.y, seeker.profile[k].radius
    a, b, c, spoke = dot(by_x, x), dot(by_x, y), dot(by_y, y), ZERO
    if a > 0.0 and a * c > b * b:
        for _ in range(REFINEMENTS):
            tilt, scale = _incline(w, seeker, k, spoke), radius / (a * c - b * b)
            u, v = dot(tilt, x), dot(tilt, y)
            spoke = spoke - scale * ((c * u - b * v) * x + (a * v - b * u) * y)
            if not norm(spoke) < radius:
                return
        _offer_point(w, seeker, k, spoke)


@kernel
def _spoke_at(seeker: Seeker, k: int, angle: float) -> Vec:
    core = seeker.shape.core
    return seeker.profile[k].radius * (math.cos(angle) * core.x + math.sin(angle) * core.y)


@kernel
def _rise_along_ring(w: Work, seeker: Seeker, k: int, angle: float) -> float:
    spoke = _spoke_at(seeker, k, angle)
    return dot(_incline(w, seeker, k, spoke), cross(seeker.shape.axis, spoke))


@kernel
def _incline(w: Work, seeker: Seeker, k: int, spoke: Vec) -> Vec:
    """Draft a point of a ring's disc, and return the gradient of the gap within that disc."""
    axis, new = seeker.shape.axis, draft(w, seeker)
    make_sphere(seeker.shape, 0.0)
    _draft_part(w, seeker, 2 * k, seeker.profile[k].station * axis + spoke)
    return new.normal - dot(new.normal, axis) * axis


@kernel
def _offer_point(w: Work, seeker: Seeker, k: int, spoke: Vec) -> None:
    _incline(w, seeker, k, spoke)
    if is_exposed(seeker, draft(w, seeker)):
        offer(w, seeker)


@kernel
def _draft_part(w: Work, seeker: Seeker, part: int, offset: Vec) -> None:
    """The seeker's shape has been made that part."""
    shape, new = seeker.shape, draft(w, seeker)
    body, center = w.model.frames[shape.frame], shape.center
    shape.center = center + offset
    locate(shape, body, w.model.frames[shape.ground_frame])
    new.kind, new.radius, new.ring_radius = shape.ground, shape.ground_radius, 0.0
    new.part, new.pinned, new.gap = part, shape.shape != TORUS and not shape.is_band, shape.gap
    new.core_radius = shape.radii.x - shape.padding if shape.is_band else shape.radii.x
    new.offset, shape.center = shape.center - center if shape.is_band else offset, center
    new.point = transposed_times(body.rotation, shape.point - body.origin) - center
    new.normal = transposed_times(body.rotation, shape.normal)
