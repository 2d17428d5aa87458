"""Compares what two runs return, but for the values in which a robot's motion has a part."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from .calls import Call

ROUNDING = 1e-9
OF_FORCES = 1e-6  # A force is a difference of velocities over a time step.

# These tell of the motion of the bodies that they name.
_OF_MOTION = {
    "getBasePositionAndOrientation",
    "getBaseVelocity",
    "getJointState",
    "getJointStates",
    "getJointStateMultiDof",
    "getJointStatesMultiDof",
    "getLinkState",
    "getLinkStates",
    "getAABB",
    "getMeshData",
    "getTetraMeshData",
    "getConstraintState",
    "calculateInverseKinematics",
    "calculateInverseKinematics2",
    "calculateInverseDynamics",
    "calculateJacobian",
    "calculateMassMatrix",
}
_SET_FIELDS = 11  # of a constraint. The others start as what the last command left in the buffer.
_PLAIN_FIELDS = 7  # those before the pivot in the child
_PICTURES = {"getCameraImage", "renderImage"}
# These give a row for each thing found. Which fields of a row are bodies:
_LISTS = {"getContactPoints": (1, 2), "getClosestPoints": (1, 2), "getOverlappingObjects": (0,)}


def difference(
    call: Call,
    stock: Any,
    ours: Any,
    named: Collection[int],
    touched: Collection[int],
    moved: Collection[int],
) -> str:
    """Return "shape", "value", or "" if there is none."""
    function = call.function
    is_of_robot = any(body in touched for body in named)
    if function in _LISTS:
        return _in_list(function, stock, ours, moved)
    if function == "stepSimulation" and ours:  # a row of analytics for each of Bullet's islands
        return "shape" * (bool(stock) and shape(stock[0]) != shape(ours[0]))
    if shape(stock) != shape(ours):
        return "shape"
    if function in ("rayTest", "rayTestBatch"):
        # Hits are numbered in the order of a tree with the robot in it.
        is_numbered = moved and any(each.name == "reportHitNumber" for each in call.arguments)
        if is_numbered or any(body in moved for body in named):
            return ""
        rays = [(a, b) for a, b in zip(stock or (), ours or (), strict=True)]
        rays = [(a, b) for a, b in rays if a[0] not in moved and b[0] not in moved]
        return "value" * (not all(is_close(a, b) for a, b in rays))
    if function in ("createConstraint", "createSoftBodyAnchor", "getConstraintUniqueId") and moved:
        return "value" * ((ours or 0) < (stock or 0))  # A shared step uses up ids.
    if function == "getConstraintInfo" and stock:
        end = (
            _PLAIN_FIELDS if stock[0] in touched else _SET_FIELDS
        )  # A sequence may pin it where it is.
        return "value" * (not is_close(stock[:end], ours[:end]))
    if (function in _OF_MOTION and is_of_robot) or (function in _PICTURES and moved):
        return ""
    return "value" * (not is_close(stock, ours))


def _in_list(function: str, stock: Any, ours: Any, moved: Collection[int]) -> str:
    if not (stock or ours):
        return "shape" * (stock != ours)
    if stock and ours and (type(stock), {*map(shape, stock)}) != (type(ours), {*map(shape, ours)}):
        return "shape"
    others = [
        [row for row in rows or () if not any(row[k] in moved for k in _LISTS[function])]
        for rows in (stock, ours)
    ]
    if function != "getClosestPoints":  # The pairs come from a tree with the robot in it.
        pair = slice(None) if function == "getOverlappingObjects" else slice(1, 5)
        others = [sorted(rows, key=lambda row: row[pair]) for rows in others]
    return "value" * (not is_close(others[0], others[1], OF_FORCES))


def shape(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return type(value), *map(shape, value)
    if isinstance(value, dict):
        return dict, *((key, shape(each)) for key, each in value.items())
    if isinstance(value, np.ndarray):
        return np.ndarray, value.dtype, value.shape
    return type(value)


def is_close(one: Any, other: Any, tolerance: float = ROUNDING) -> bool:
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(
            is_close(one[k], other[k], tolerance) for k in one
        )
    if isinstance(one, np.ndarray):
        return is_close(one.tolist(), other.tolist(), tolerance)
    if isinstance(one, tuple | list):
        pairs = zip(one, other, strict=False)
        return len(one) == len(other) and all(is_close(a, b, tolerance) for a, b in pairs)
    if isinstance(one, float):
        is_nan = math.isnan(one) and math.isnan(other)
        return is_nan or math.isclose(one, other, rel_tol=tolerance, abs_tol=tolerance)
    return bool(one == other)
