"""The axes and points in which a system's symmetries, if it has any, look simplest.

These are candidates. Whether a coordinate really is ignorable is found by trying it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...dynamics.tables.bodies import Mount
from ...dynamics.tables.splines import DEGREE
from ...dynamics.workspace import Workspace
from ...model import kinds
from ...model.arrays import Array
from ...model.terrain import Heights
from .attitudes import Angles, Attitude, CayleyAttitude, about, axes_around, skew

NEAR = 1e-2
# A wheel's angles are singular when its axle is vertical. Within this sine, it counts as a top.
UPRIGHT = 1e-3
PATCH = 7  # samples each way, from which a spline's symmetry is guessed


class Symmetry(NamedTuple):
    axes: Array  # two in the ground, and its normal
    center: Array | None  # the point about which alone the system can turn


class _Line(NamedTuple):
    """A ground's symmetry: translation along this line, rotation about it, or both."""

    direction: Array
    point: Array | None  # None without rotational symmetry
    is_straight: bool


def ground_symmetry(
    space: Workspace, touches: np.ndarray, ties: np.ndarray, spin: Array
) -> Symmetry:
    """Without a plane, up is against gravity, along a ground's axis or along the spin."""
    frames, gravity = space.tree.frames, space.model["gravity"]
    touches = _on_fixed_bases(frames, touches)
    lines = [_line_of(space, touch) for touch in touches]
    tie_axes = list(_tie_axes(frames, ties, gravity))
    known = [line for line in (*lines, *tie_axes) if line]
    troughs = [line.direction for line in known if line.is_straight]
    normals = sorted(touches["normal"][touches["ground"] == kinds.PLANE], key=lambda n: n @ gravity)
    across = [(gravity @ trough) * trough - gravity for trough in troughs]
    across = [each for each in across if each @ each > NEAR**4 * (gravity @ gravity)]
    pivots = [line.direction for line in known if line.point is not None]
    choices = (*normals, *across, -gravity, *pivots, spin, np.eye(3)[2])
    up = next(each / np.linalg.norm(each) for each in choices if each @ each > 1e-20)

    axes = axes_around(2, up, np.eye(3))
    if level := [trough for trough in troughs if abs(trough @ up) < NEAR]:
        return Symmetry(_turned_to(axes, level[0]), None)
    centers = [_center_of(frames, *each) for each in zip(touches, lines, strict=True)]
    centers += [line.point for line in tie_axes]
    return Symmetry(axes, next((center for center in centers if center is not None), None))


def _tie_axes(frames: np.ndarray, ties: np.ndarray, gravity: Array) -> Iterator[_Line]:
    """The symmetry axes of ties to a fixed body: one can circle a pin, or run along a slider."""
    for tie in ties:
        ends = [(frames[tie[end + "frame"]], tie[end + "point"]) for end in ("", "other_")]
        fixed = [end for end in ends if frames["kind"][end[0]["root"]] == kinds.FIXED]
        if len(fixed) != 1:
            continue
        frame, point = fixed[0]
        if frame["kind"] == kinds.REVOLUTE or frame["spin"].any():
            yield _Line(-gravity, frame["origin"] - frame["reach"] @ frame["rotation"], False)
        elif tie["first_turn"] - tie["first_row"] == 2:
            across = tie["directions"][:2] @ frames["rotation"][tie["guide"]]
            yield _Line(np.cross(*across), None, True)
        else:
            yield _Line(-gravity, frame["origin"] + point @ frame["rotation"], False)


def _turned_to(axes: Array, direction: Array) -> Array:
    """Turn the axes by the least angle that lays the first or the second along a direction."""
    x, y, _ = direction @ axes
    return axes @ about(2, (np.arctan2(y, x) + np.pi / 4) % (np.pi / 2) - np.pi / 4)


def _center_of(frames: np.ndarray, touch: np.void, line: _Line | None) -> Array | None:
    """The centre of a fixed sphere, a round ground or a turntable."""
    ground = frames[touch["ground_frame"]]
    if touch["ground"] == kinds.SPHERE:
        return ground["origin"] + touch["ground_point"] @ ground["rotation"]
    if ground["kind"] == kinds.REVOLUTE or ground["spin"].any():
        return ground["origin"] - ground["reach"] @ ground["rotation"]
    return line.point if line else None


def _line_of(space: Workspace, touch: np.void) -> _Line | None:
    ground = space.tree.frames[touch["ground_frame"]]
    origin = ground["origin"] + touch["ground_point"] @ ground["rotation"]
    axis = touch["ground_normal"] @ ground["rotation"]
    if touch["ground"] in (kinds.CYLINDER, kinds.RING):
        return _Line(axis, origin, touch["ground"] == kinds.CYLINDER)
    if (heights := space.snapshot.touches[touch["index"]].ground.heights) is None:
        return None
    tangent = touch["ground_tangent"] @ ground["rotation"]
    plane = np.array([tangent, np.cross(axis, tangent)])
    places, slopes = _slopes_near(heights, plane @ (touch["point"] - origin))
    # Contours run along a trough, and round a bowl: contour . (place - centre) = 0.
    contours = slopes[:, ::-1] * (-1.0, 1.0)
    _, sizes, directions = np.linalg.svd(contours, full_matrices=False)
    if sizes[1] <= NEAR**2 * sizes[0]:
        return _Line(directions[0] @ plane, None, True) if sizes[0] > 1e-12 else None
    levers = (contours * places).sum(axis=1)
    center = np.linalg.lstsq(contours, levers, rcond=None)[0]
    residual = np.linalg.norm(contours @ center - levers)
    is_round = residual <= NEAR**2 * sizes[0] * np.ptp(places, axis=0).max()
    return _Line(axis, origin + center @ plane, False) if is_round else None


def _slopes_near(heights: Heights, place: Array) -> tuple[Array, Array]:
    """Some samples' (x, y), and the spline's gradient at each."""
    from scipy.interpolate import make_interp_spline

    x, y, z = heights.x, heights.y, heights.z
    i, j = (np.argsort(np.abs(own - at))[:PATCH] for own, at in zip((x, y), place, strict=True))
    by_x = make_interp_spline(x, z[:, j], min(DEGREE, len(x) - 1))(x[i], 1)
    by_y = make_interp_spline(y, z[i].T, min(DEGREE, len(y) - 1))(y[j], 1).T
    places = np.stack(np.meshgrid(x[i], y[j], indexing="ij"), axis=-1)
    return places.reshape(-1, 2), np.stack([by_x, by_y], axis=-1).reshape(-1, 2)


def _on_fixed_bases(frames: np.ndarray, touches: np.ndarray) -> np.ndarray:
    return touches[frames["kind"][frames["root"][touches["ground_frame"]]] == kinds.FIXED]


def plain_attitude(urdf: Mount, up: Array) -> Angles:
    """The URDF's own axes, unless the link lies on its side. `up` is local."""
    axes = urdf.rotation
    if abs(height := axes[:, 1] @ up) > 0.95:
        axes = axes_around(2, np.sign(height) * axes[:, 1], axes)
    return Angles(axes, wheel=False)


def round_attitude(
    frames: np.ndarray, touches: np.ndarray, ties: np.ndarray, index: int, urdf: Mount, up: Array
) -> Attitude | None:
    """A ball's or a wheel's attitude, if a frame looks like one."""
    frame, children = frames[index], frames[frames["parent"] == index]
    own, carried = touches[touches["frame"] == index], touches[touches["ground_frame"] == index]
    axles = own["axis"][own["steering"] == kinds.BY_AXLE]
    if len(children) and not len(own):
        return None
    if len(axles):
        return _wheel(axles[0], urdf, up)
    if (own["steering"] == kinds.BY_BLADE).any() or (children["kind"] != kinds.REVOLUTE).any():
        return None

    # Whatever is attached must lie along the axis of symmetry.
    spheres = carried["ground"] == kinds.SPHERE
    points = [own["center"], carried["ground_point"][spheres], children["pivot"]]
    points += [ties[end + "point"][ties[end + "frame"] == index] for end in ("", "other_")]
    if frame["kind"] == kinds.SPHERICAL:
        points.append(-frame["reach"][None])
    moments, principal = np.linalg.eigh(frame["inertia"])
    size = max(np.sqrt(moments[2] / (frame["mass"] or np.inf)), *own["size"], 1e-6)
    vectors = [*((np.vstack(points) - frame["center"]) / size), *carried["ground_normal"][~spheres]]
    vectors += [axis @ rest for axis, rest in zip(children["axis"], children["rest"], strict=True)]
    equal = np.diff(moments) <= NEAR * moments[2]
    if not equal.any():
        return None
    if not equal.all():
        vectors.insert(0, principal[:, 2 if equal[0] else 0])
    vectors = [vector / np.linalg.norm(vector) for vector in vectors if vector @ vector > NEAR**4]
    if not vectors:
        return CayleyAttitude()
    if np.abs(vectors @ skew(vectors[0])).max() > NEAR:
        return None
    in_urdf = vectors[0] @ urdf.rotation
    return _wheel(vectors[0] * np.sign(in_urdf[np.abs(in_urdf).argmax()]), urdf, up)


def _wheel(axle: Array, urdf: Mount, up: Array) -> Angles:
    if np.linalg.norm(skew(axle) @ up) < UPRIGHT:
        return Angles(axes_around(2, np.sign(axle @ up) * axle, urdf.rotation), wheel=False)
    return Angles(axes_around(1, axle, urdf.rotation), wheel=True)
