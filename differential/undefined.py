"""The calls in which pybullet reads or writes memory that is not the call's own.

Such a call need not crash, so it is known by its arguments, before it is made.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from nhcontact.bullet.stock import p

# For each function that does not check a link's index: the names of the body and of the link.
_UNCHECKED_LINKS = {
    "applyExternalForce": ["objectUniqueId linkIndex"],
    "applyExternalTorque": ["objectUniqueId linkIndex"],
    "getDynamicsInfo": ["bodyUniqueId linkIndex"],
    "getMeshData": ["bodyUniqueId linkIndex"],
    "getCollisionShapeData": ["objectUniqueId linkIndex"],
    "calculateJacobian": ["bodyUniqueId linkIndex"],
    "calculateInverseKinematics": ["bodyUniqueId endEffectorLinkIndex"],
    "calculateInverseKinematics2": ["bodyUniqueId endEffectorLinkIndices"],
    "createConstraint": ["parentBodyUniqueId parentLinkIndex", "childBodyUniqueId childLinkIndex"],
}


def is_undefined(function: str, arguments: dict[str, Any], client: int) -> bool:
    for names in _UNCHECKED_LINKS.get(function, ()):
        body, links = (list(whole_numbers(arguments.get(name))) for name in names.split())
        if body and any(not -1 <= link < _count_links(body[0], client) for link in links):
            return True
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
