"""Notices motors that push where ideal contacts allow no motion."""

from weakref import WeakKeyDictionary

import numpy as np

from ..dynamics.solver.tolerances import REDUNDANCY
from ..errors import warn
from ..model import kinds
from .island import Island

_CHECKS = 2  # A lock must be seen this many times in a row.
_USABLE = 0.3  # Torques are wasted if no more than this fraction of them can do work.
# Wasted force over weight. In motion it must be more than the drag of an idle wheel.
_WASTED_AT_REST, _WASTED_IN_MOTION = 0.002, 0.1
_WASTED_BY_BRAKES = 0.25  # of an outside load, which redundant brakes share arbitrarily
_AT_REST = 1e-4  # m/s


class LockWatch:
    """Warns, once for each system, when its motors push where ideal contacts allow no motion."""

    def __init__(self) -> None:
        self._detections: WeakKeyDictionary[Island, int] = WeakKeyDictionary()

    def look(self, islands: list[Island]) -> None:
        for island in islands:
            detections = self._detections.get(island, 0)
            if detections == _CHECKS or not island.can_lock:
                continue
            locked = _locked_dofs(island)
            self._detections[island] = detections + 1 if locked else 0
            if self._detections[island] == _CHECKS:
                warn(
                    "Ideal contacts lock a motion that is being driven, at the joints of "
                    f"{', '.join(map(island.space.label_of_dof, locked))}. These could obey their "
                    "motors only by slipping, as in skid steering, and a contact with "
                    "friction=None never slips. Give the contacts friction, as add_wheels does by "
                    "default. If a wheel is meant to idle, switch off its motor with force=0."
                )


def _locked_dofs(island: Island) -> list[int]:
    """Return the joints whose torques, taken together, can do almost no work."""
    space = island.space
    rows, dofs = space.arrays["rows"], space.arrays["dofs"]
    ideal = rows["ideal"]
    if not np.count_nonzero(rows["kind"][ideal] != kinds.NORMAL):
        return []
    # In units of speed and force, every dof weighs the same.
    lever = dofs["length"]
    weight = space.model["total_mass"] * (np.linalg.norm(space.model["gravity"]) or 1.0)
    force, least = _driving_forces(island, lever, weight)
    driven = np.flatnonzero(np.abs(force) > 0.01 * np.abs(force).max())
    if np.linalg.norm(force) < least:
        return []

    constraints = space.arrays["jacobian"][ideal] / lever
    constraints /= np.linalg.norm(constraints, axis=1, keepdims=True).clip(1e-12)
    _, sizes, directions = np.linalg.svd(constraints)
    allowed = directions[np.count_nonzero(sizes > REDUNDANCY) :, driven]
    _, sizes, directions = np.linalg.svd(allowed)
    usable = directions[: np.count_nonzero(sizes > REDUNDANCY)] @ force[driven]
    return driven.tolist() if np.linalg.norm(usable) < _USABLE * np.linalg.norm(force) else []


def _driving_forces(island: Island, lever: np.ndarray, weight: float) -> tuple[np.ndarray, float]:
    """Return the joints' torques over their levers, and how large they must be to matter."""
    space, count = island.space, len(lever)
    motors = island.coupler.arrays["stepped"][count : 2 * count] / lever
    outside = space.arrays["driving"] / lever
    on_base = space.arrays["frames"]["kind"][space.arrays["dofs"]["frame"]] == kinds.FREE
    least = _WASTED_AT_REST * weight
    # pybullet does not report torque control. It shows in the outside force, if nothing else does.
    load = np.abs(outside[on_base]).max(initial=0.0)
    undisturbed = load < least
    least += _WASTED_BY_BRAKES * max(load, _traction(island))
    force = np.where((motors == 0.0) & ~on_base & undisturbed, outside, motors)
    is_stalled = np.abs(space.v * lever)[np.abs(force) > least].max(initial=0.0) < _AT_REST
    return (force, least) if is_stalled else (motors, _WASTED_IN_MOTION * weight)


def _traction(island: Island) -> float:
    """The net force along the ground, which on a slope carries a part of the weight."""
    rows = island.space.arrays["rows"]
    rows = rows[np.isin(rows["kind"], (kinds.ALONG, kinds.ACROSS))]
    return float(np.linalg.norm(rows["force"] @ rows["linear"]))
