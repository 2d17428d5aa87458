"""Calls that save and restore states. A scene keeps its own part of each."""

import hashlib
from typing import NamedTuple, SupportsIndex

from ..record.record import Arguments
from ..record.sources import find_file
from ..rigid_states import RigidStates, restore_with, save_rigid_states
from ..watched import Watched
from .arguments import Call, dismiss_helpers, handles

_MOST_FILES = 16  # whose scenes' states are kept, as nothing tells when one is no longer wanted


class _Memory(NamedTuple):
    of_scene: object = None
    rigid_states: RigidStates | None = None


def _remember(watched: Watched) -> _Memory:
    record = watched.record
    return _Memory(watched.host.remember(), save_rigid_states(record) if record else None)


@handles("saveState")
def _save_state(watched: Watched, call: Arguments, make_call: Call) -> int:
    dismiss_helpers(watched)
    state = make_call()
    watched.memories[state] = _remember(watched)
    return state


@handles("restoreState", "stateId fileName")
def _restore_state(watched: Watched, call: Arguments, make_call: Call) -> None:
    dismiss_helpers(watched)
    memory: _Memory = watched.memories.get(_key_of(call)) or _Memory()
    if record := watched.record:
        record.pushes.settle()
        record.far_points.drop()
        record.moved.update(record.bodies)
        record.settings += 1
    if record and memory.rigid_states:
        restore_with(record, memory.rigid_states, make_call)
    else:
        make_call()
    watched.host.recall(memory.of_scene)


def _key_of(call: Arguments) -> int | bytes:
    """pybullet has yet to check these arguments."""
    state, name = call.get("stateId", -1), call.get("fileName")
    if isinstance(state, SupportsIndex) and state.__index__() >= 0:
        return state.__index__()
    return _stamp(name) if isinstance(name, str) else b""


@handles("removeState", "stateUniqueId")
def _remove_state(watched: Watched, call: Arguments, make_call: Call) -> None:
    make_call()
    watched.memories.pop(int(call["stateUniqueId"]), None)


@handles("saveBullet", "bulletFileName")
def _save_file(watched: Watched, call: Arguments, make_call: Call) -> None:
    dismiss_helpers(watched)
    make_call()
    files = [key for key in watched.memories if isinstance(key, bytes)]
    for key in files[: 1 - _MOST_FILES]:
        del watched.memories[key]
    if stamp := _stamp(call["bulletFileName"]):
        watched.memories[stamp] = _remember(watched)


def _stamp(name: str) -> bytes:
    """Of a saved file, by which it is known again."""
    path = find_file(name)
    return hashlib.sha256(path.read_bytes()).digest() if path else b""
