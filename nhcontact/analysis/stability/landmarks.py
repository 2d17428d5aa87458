"""The axes and points in which a system's symmetries, if it has any, look simplest.

These are proposals. Whether a coordinate really is ignorable is found by trying it.
"""

import numpy as np

from ...dynamics.tables.bodies import Mount
from ...model import kinds
from ...model.arrays import Array
from .attitudes import Angles, Attitude, Tumble, axes_around, skew

NEAR = 1e-2
# A wheel's angles are singular when its axle is vertical. Within this sine, it counts as a top.
UPRIGHT = 1e-3


def ground_axes(frames: np.ndarray, touches: np.ndarray, gravity: Array, spin: Array) -> Array:
    """Two axes in the ground and its normal. Without one, up is against gravity or along spin."""
    planes = _on_fixed_bases(frames, touches[touches["ground"] == kinds.PLANE])
    normals = sorted(planes["normal"], key=lambda normal: normal @ gravity)
    up = next(each for each in (*normals, -gravity, spin, np.eye(3)[2]) if each @ each > 1e-20)
    return axes_around(2, up / np.linalg.norm(up), np.eye(3))


def ground_center(frames: np.ndarray, touches: np.ndarray) -> Array | None:
    """The centre of a fixed sphere or of a turntable, about which alone the system can turn."""
    for touch in _on_fixed_bases(frames, touches):
        ground = frames[touch["ground_frame"]]
        if touch["ground"] == kinds.SPHERE:
            return ground["origin"] + touch["ground_point"] @ ground["rotation"]
        if ground["kind"] == kinds.REVOLUTE or ground["spin"].any():
            return ground["origin"] - ground["reach"] @ ground["rotation"]
    return None


def _on_fixed_bases(frames: np.ndarray, touches: np.ndarray) -> np.ndarray:
    return touches[frames["kind"][frames["root"][touches["ground_frame"]]] == kinds.FIXED]


def plain_attitude(urdf: Mount, up: Array) -> Angles:
    """The URDF's own axes, unless the link lies on its side. `up` is local."""
    axes = urdf.rotation
    if abs(height := axes[:, 1] @ up) > 0.95:
        axes = axes_around(2, np.sign(height) * axes[:, 1], axes)
    return Angles(axes, wheel=False)


def round_attitude(
    frames: np.ndarray, touches: np.ndarray, index: int, urdf: Mount, up: Array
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
    if frame["kind"] == kinds.SPHERICAL:
        points.append(-frame["reach"][None])
    moments, principal = np.linalg.eigh(frame["inertia"])
    size = max(np.sqrt(moments[2] / (frame["mass"] or np.inf)), *own["size"], 1e-6)
    lines = [*((np.vstack(points) - frame["center"]) / size), *carried["ground_normal"][~spheres]]
    lines += [axis @ rest for axis, rest in zip(children["axis"], children["rest"], strict=True)]
    equal = np.diff(moments) <= NEAR * moments[2]
    if not equal.any():
        return None
    if not equal.all():
        lines.insert(0, principal[:, 2 if equal[0] else 0])
    lines = [line / np.linalg.norm(line) for line in lines if line @ line > NEAR**4]
    if not lines:
        return Tumble()
    if np.abs(lines @ skew(lines[0])).max() > NEAR:
        return None
    in_urdf = lines[0] @ urdf.rotation
    return _wheel(lines[0] * np.sign(in_urdf[np.abs(in_urdf).argmax()]), urdf, up)


def _wheel(axle: Array, urdf: Mount, up: Array) -> Angles:
    if np.linalg.norm(skew(axle) @ up) < UPRIGHT:
        return Angles(axes_around(2, np.sign(axle @ up) * axle, urdf.rotation), wheel=False)
    return Angles(axes_around(1, axle, urdf.rotation), wheel=True)
