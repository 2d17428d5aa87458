"""How much of each frame's spin the sub-steps have to resolve.

A wheel's or a rotor's angle enters the equations only through its imbalance, and RK4's error goes
as that times the fourth power of its turn.
"""

import numpy as np

from ...model import kinds
from ...model.arrays import Array, cross

ECCENTRIC = 0.5  # of its radius of gyration. With its mass centre further out, it is a pendulum.
# To first order an imbalance only shakes its base. RK4 is then Simpson's rule, which errs 24 times
# less than in a free motion, and that error cancels over each turn.
SHAKING = 1 / 240


def measure_balance(frames: np.ndarray, touches: np.ndarray, ties: np.ndarray) -> None:
    """From the leaves to the root, as a balanced frame may carry others, such as a differential."""
    frames["felt"], touches = 1.0, touches[~touches["spare"]]
    grounds = {*touches["ground_frame"], *ties["frame"], *ties["other_frame"]}
    carried = {k: touches[touches["frame"] == k] for k in range(len(frames))}
    for index in np.flatnonzero(frames["kind"] == kinds.REVOLUTE)[::-1].tolist():
        frame, children = frames[index], np.flatnonzero(frames["parent"] == index)
        if index in grounds or (frames["felt"][children] == 1.0).any():
            continue
        own = carried[index] = np.concatenate(
            [carried[index], *(_in_parent(frames[k], carried[k]) for k in children.tolist())]
        )
        is_wheel = len(own) > 0 and len(children) == 0
        masses = _wheel_imbalance(frame, own) if is_wheel else _rotor_imbalance(frames, index)
        frame["felt"] = min(max(masses, _runout(frame, own)), 1.0) ** 0.25
        frame["is_wheel"] = is_wheel and frame["felt"] < 1.0


def _in_parent(frame: np.void, touches: np.ndarray) -> np.ndarray:
    """At q = 0."""
    moved = touches.copy()
    moved["center"] = frame["pivot"] + (touches["center"] + frame["reach"]) @ frame["rest"]
    moved["axis"] = touches["axis"] @ frame["rest"]
    return moved


def _unroundness(inertia: Array, axis: Array) -> float:
    polar = axis @ inertia @ axis
    across = 0.5 * (np.trace(inertia) - polar)
    return np.abs(inertia - across * np.eye(3) - (polar - across) * np.outer(axis, axis)).max()


def _wheel_imbalance(frame: np.void, own: np.ndarray) -> float:
    axis, inertia = frame["axis"], frame["inertia"]
    offset = np.abs(cross(frame["center"] + frame["reach"], axis)).max() / own["size"].max()
    return max(_unroundness(inertia, axis) / (axis @ inertia @ axis or 1.0), offset)


def _runout(frame: np.void, own: np.ndarray) -> float:
    """How far its touches are from being round about its axis."""
    if len(own) == 0:
        return 0.0
    axis = frame["axis"]
    is_ball = (own["steering"] == kinds.BY_GROUND) & (own["radii"][:, 1] == 0.0)
    wobble = np.linalg.norm(cross(own["axis"], axis), axis=1)
    return max(
        np.abs(cross(own["center"] + frame["reach"], axis)).max() / own["size"].max(),
        np.where(is_ball, 0.0, np.where(own["steering"] == kinds.BY_AXLE, wobble, 1.0)).max(),
    )


def _rotor_imbalance(frames: np.ndarray, index: int) -> float:
    """With the rotors that it carries, and against the floating base that it shakes, if any."""
    axis, root = frames[index]["axis"], frames[frames[index]["root"]]
    mass, moment, inertia = _mass_about_joint(frames, index)
    polar, offset = axis @ inertia @ axis, np.linalg.norm(cross(moment, axis))
    if not offset < ECCENTRIC * np.sqrt(mass * polar):
        return 1.0
    least = np.linalg.eigvalsh(root["inertia"])[0]
    mass, polar = max(mass, root["mass"]), max(polar, least)
    imbalance = max(_unroundness(inertia, axis) / polar, offset / np.sqrt(mass * polar))
    return imbalance * (SHAKING + imbalance)


def _mass_about_joint(frames: np.ndarray, index: int) -> tuple[float, Array, Array]:
    """The mass, first moment and inertia of a frame and all that it carries, at q = 0."""
    frame = frames[index]
    parts = [(frame["mass"], np.zeros(3), frame["inertia"], frame["center"])]
    for k in np.flatnonzero(frames["parent"] == index):
        mass, moment, inertia = _mass_about_joint(frames, int(k))
        rest = frames[k]["rest"].T
        parts.append((mass, rest @ moment, rest @ inertia @ rest.T, frames[k]["pivot"]))
    total_mass, total_moment, total_inertia = 0.0, np.zeros(3), np.zeros((3, 3))
    for mass, moment, inertia, place in parts:
        arm = place + frame["reach"]
        shift = np.outer(arm, moment + 0.5 * mass * arm)
        total_inertia += inertia + 2.0 * np.trace(shift) * np.eye(3) - shift - shift.T
        total_mass, total_moment = total_mass + mass, total_moment + moment + mass * arm
    return total_mass, total_moment, total_inertia
