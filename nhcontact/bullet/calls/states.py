"""Calls that save and restore states. A scene keeps its own part of each."""

import hashlib
from typing import NamedTuple, SupportsIndex

from ..record.record import Arguments
from ..record.sources import find_file
from ..rigid_states import RigidStates, restore_with, save_rigid_states
from ..watched import Watched
from .arguments import Call, handles, remove_helpers

_MOST_FILES = 16  # saved files whose scene states are kept; nothing signals their deletion


class _SavedState(NamedTuple):
    of_scene: object = None
    rigid_states: RigidStates | None = None


def _save(watched: Watched) -> _SavedState:
    record = watched.record
    return _SavedState(watched.host.remember(), save_rigid_states(record) if record else None)


@handles("saveState")
def _save_state(watched: Watched, call: Arguments, make_call: Call) -> int:
    remove_helpers(watched)
    state = make_call()
    watched.memories[state] = _save(watched)
    return state


@handles("restoreState", "stateId fileName")
def _restore_state(watched: Watched, call: Arguments, make_call: Call) -> None:
    remove_helpers(watched)
    saved: _SavedState = watched.memories.get(_key_of(call)) or _SavedState()
    if record := watched.record:
        record.pushes.accumulate()
        record.kept_points.drop()
        record.moved.update(record.bodies)
        record.settings += 1
    if record and saved.rigid_states:
        restore_with(record, saved.rigid_states, make_call)
    else:
        make_call()
    watched.host.recall(saved.of_scene)


def _key_of(call: Arguments) -> int | bytes:
    """Return the key of the state to restore. pybullet has not checked the arguments yet."""
    state, name = call.get("stateId", -1), call.get("fileName")
    if isinstance(state, SupportsIndex) and state.__index__() >= 0:
        return state.__index__()
    return _hash_file(name) if isinstance(name, str) else b""


@handles("removeState", "stateUniqueId")
def _remove_state(watched: Watched, call: Arguments, make_call: Call) -> None:
    make_call()
    watched.memories.pop(int(call["stateUniqueId"]), None)


@handles("saveBullet", "bulletFileName")
def _save_file(watched: Watched, call: Arguments, make_call: Call) -> None:
    remove_helpers(watched)
    make_call()
    files = [key for key in watched.memories if isinstance(key, bytes)]
    for key in files[: 1 - _MOST_FILES]:
        del watched.memories[key]
    if digest := _hash_file(call["bulletFileName"]):
        watched.memories[digest] = _save(watched)


def _hash_file(name: str) -> bytes:
    """Return the hash that identifies a saved file."""
    path = find_file(name)
    return hashlib.sha256(path.read_bytes()).digest() if path else b""
