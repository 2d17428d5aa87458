"""The calls in which pybullet reads or writes memory that is not the call's own.

Such a call need not crash, so it is known by its arguments, before it is made.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from nhcontact.bullet.stock import RIGID_BODY, p

# For each function that does not check a link's index: the names of the body and of the link.
_UNCHECKED_LINKS = {
    "applyExternalForce": ["objectUniqueId linkIndex"],
    "applyExternalTorque": ["objectUniqueId linkIndex"],
    "getDynamicsInfo": ["bodyUniqueId linkIndex"],
    "getLinkStates": ["bodyUniqueId linkIndices"],
    "getMeshData": ["bodyUniqueId linkIndex"],
    "getCollisionShapeData": ["objectUniqueId linkIndex"],
    "calculateJacobian": ["bodyUniqueId linkIndex"],
    "calculateInverseKinematics": ["bodyUniqueId endEffectorLinkIndex"],
    "calculateInverseKinematics2": ["bodyUniqueId endEffectorLinkIndices"],
    "createConstraint": ["parentBodyUniqueId parentLinkIndex", "childBodyUniqueId childLinkIndex"],
}
# These take a tuple for a list, or an array for a tuple, without a look at its type.
_LISTS_ONLY = {"setJointMotorControlMultiDofArray", "resetJointStatesMultiDof"}
_NO_ARRAYS = {
    "calculateInverseDynamics",
    "calculateJacobian",
    "calculateMassMatrix",
    "calculateInverseKinematics",
    "calculateInverseKinematics2",
}


def is_undefined(function: str, arguments: dict[str, Any], client: int) -> bool:
    def number(name: str) -> int:
        return next(whole_numbers(arguments.get(name)), -1)

    for names in _UNCHECKED_LINKS.get(function, ()):
        body, links = names.split()
        count = _count_links(number(body), client)
        if any(not -1 <= link < count for link in whole_numbers(arguments.get(links))):
            return True
    if function in _LISTS_ONLY and any(type(each) is tuple for each in arguments.values()):
        return True
    if function.startswith("setJointMotorControl") and p.isConnected(client):
        return _leaves_a_swivel_unset(function, arguments, number("bodyUniqueId"), client)
    if function in _NO_ARRAYS:
        return any(type(each) is np.ndarray and each.ndim for each in arguments.values())
    if function == "createConstraint" and number("jointType") == p.JOINT_GEAR:
        ends = ((number(f"{x}BodyUniqueId"), number(f"{x}LinkIndex")) for x in ("parent", "child"))
        return any(k < 0 or p.getJointInfo(body, k, client)[2] == p.JOINT_FIXED for body, k in ends)
    if (
        function == "loadMJCF"
    ):  # In maximal coordinates, the links stay where unset memory puts them.
        return number("useMultiBody") == 0
    if function == "getBaseVelocity":
        return is_soft(number("bodyUniqueId"), client)
    if function in ("saveState", "saveBullet") and p.isConnected(client):
        bodies = (p.getBodyUniqueId(k, client) for k in range(p.getNumBodies(client)))
        return any(is_soft(body, client) for body in bodies)
    if function == "restoreState":
        return number("stateId") < 0 and not os.path.isfile(str(arguments.get("fileName")))
    if function == "getUserDataInfo" and p.isConnected(client):
        return not 0 <= number("userDataIndex") < p.getNumUserData(number("bodyUniqueId"), client)
    return False


def _leaves_a_swivel_unset(
    function: str, arguments: dict[str, Any], body: int, client: int
) -> bool:
    """A spherical joint's motor takes what a command lacks from the last command's buffer."""
    if p.POSITION_CONTROL not in whole_numbers(arguments.get("controlMode")):
        return False
    joints = whole_numbers([arguments.get(name) for name in ("jointIndex", "jointIndices")])
    swivels = [
        place
        for place, joint in enumerate(joints)
        if 0 <= joint < _count_links(body, client)
        and p.getJointInfo(body, joint, client)[2] == p.JOINT_SPHERICAL
    ]
    if function != "setJointMotorControlMultiDofArray":
        return bool(swivels) and function != "setJointMotorControlMultiDof"
    sizes = {"targetPositions": 4, "targetVelocities": 3, "forces": 3}
    try:
        given = ((arguments[name], size) for name, size in sizes.items() if name in arguments)
        return any(len(values[place]) != size for values, size in given for place in swivels)
    except (TypeError, IndexError):
        return bool(swivels)


def has_stray_links(arguments: dict[str, Any], body: int, client: int) -> bool:
    """Of a new body. If one in maximal coordinates is removed, its joints go on to use it."""
    if p.getDynamicsInfo(body, -1, client)[10] != RIGID_BODY:
        return False
    path = Path(str(arguments.get("fileName") or arguments.get("sdfFileName")))
    return "linkMasses" in arguments or (path.is_file() and b"<joint" in path.read_bytes())


def is_soft(body: int, client: int) -> bool:
    try:
        return bool(p.getDynamicsInfo(body, -1, client)[10] == 3)
    except p.error:
        return False


def _count_links(body: int, client: int) -> int:
    return p.getNumJoints(body, client) if p.isConnected(client) else 0


def whole_numbers(value: Any) -> Iterator[int]:
    """Those that pybullet might find in an argument or a result."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        for each in value:
            yield from whole_numbers(each)
    elif isinstance(value, int):
        yield int(value)
