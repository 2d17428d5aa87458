"""Keep the points that Bullet has lost, while they still lie over their face.

Bullet finds one point of most pairs in each step, and drops older ones once they have slid a
little. A link that slides would rock from corner to corner, and sink.
"""

from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.vectors import Vec, compose, norm, reject, times, transposed_times
from ...dynamics.solver.tolerances import SLOP
from ...dynamics.structs import Touch
from ...dynamics.work import Work
from ...model.forms import HALF_SPACE, TRIANGLES
from ...model.kinds import PLANE
from .internal_edges import REACH, nearest_place
from .structs import Collisions

MOST_KEPT = 7  # points of a pair, including Bullet's own four
NEAR = 0.05  # of a touch's size: a kept point's largest gap, and its least distance from others


@kernel
def add_lost_points(w: Work, c: Collisions, found: int) -> int:
    """Return the new count of points."""
    count = found
    for index in range(c.first_slot, len(w.model.touches)):
        touch = w.model.touches[index]
        if touch.vacant or touch.ground != PLANE or touch.gap > NEAR * touch.size:
            continue
        own, kept, is_there = 0, 0, False
        for k in range(count):
            if c.points[k].pair == touch.pair:
                own, kept = own + (k < found), kept + 1
                is_there |= (
                    norm(c.points[k].position - touch.point) < NEAR * touch.size + touch.overlap
                )
        if is_there or not (own > 0 and kept < MOST_KEPT and count < len(c.points)):
            continue
        distance = touch.gap - touch.overlap
        foot = touch.point - distance * touch.normal
        if _is_on_ground(w, c, touch, foot):
            point, count = c.points[count], count + 1
            point.pair, point.distance = touch.pair, distance
            point.normal = -touch.normal if touch.is_turned else touch.normal
            point.position = foot if touch.is_turned else touch.point
    return count


@kernel
def _is_on_ground(w: Work, c: Collisions, touch: Touch, foot: Vec) -> bool:
    pair, found = c.pairs[touch.pair], False
    for piece in c.pieces:
        if c.link_of[piece.index] != (pair.link if touch.is_turned else pair.other_link):
            continue
        frame = w.model.frames[piece.frame]
        rotation = compose(frame.rotation, piece.rotation)
        place = transposed_times(
            rotation, foot - frame.origin - times(frame.rotation, piece.position)
        )
        if piece.kind == HALF_SPACE:
            found |= abs(place.z) < REACH
        elif piece.kind == TRIANGLES:
            nearest, apart = nearest_place(piece, place)
            aside = norm(reject(times(rotation, nearest - place), touch.normal))
            found |= apart < REACH and aside < 0.1 * SLOP * touch.size
    return found
