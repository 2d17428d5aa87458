"""Getters that tell of a scene's joints, and keep quiet about its helpers."""

from functools import partial
from typing import Any

from ..record.record import Arguments
from ..stock import p
from ..watched import LOCK, WATCHED, MotorTorques, Watched
from . import contacts
from .arguments import Call, handles
from .wrapping import while_busy

__all__ = ["contacts"]  # Importing it registers its function.

# Programs call the first two in every step, so they do without `handles`, and take the lock.


@while_busy
def getJointState(bodyUniqueId: Any, jointIndex: Any, physicsClientId: Any = 0) -> tuple | None:
    with LOCK:
        state = p.getJointState(bodyUniqueId, jointIndex, physicsClientId)
        watched = WATCHED.get(int(physicsClientId))
        if state and watched and (torques := watched.host.motor_torques(int(bodyUniqueId))):
            return state[0], state[1], state[2], torques.of(int(jointIndex), state[3])
        return state


@while_busy
def getJointStates(bodyUniqueId: Any, jointIndices: Any, physicsClientId: Any = 0) -> tuple | None:
    with LOCK:
        states = p.getJointStates(bodyUniqueId, jointIndices, physicsClientId)
        watched = WATCHED.get(int(physicsClientId))
        if states and watched and (torques := watched.host.motor_torques(int(bodyUniqueId))):
            return torques.put_into(states, jointIndices)
        return states


@handles("getJointStateMultiDof", "bodyUniqueId jointIndex", busy=True)
def _multi_dof_state(watched: Watched, call: Arguments, make_call: Call) -> tuple | None:
    state, torques = make_call(), watched.host.motor_torques(int(call["bodyUniqueId"]))
    return _with_torque(torques, state, call["jointIndex"]) if state and torques else state


@handles("getJointStatesMultiDof", "bodyUniqueId jointIndex", busy=True)
def _multi_dof_states(watched: Watched, call: Arguments, make_call: Call) -> tuple | None:
    states = make_call()
    if not (states and (torques := watched.host.motor_torques(int(call["bodyUniqueId"])))):
        return states
    return tuple(map(partial(_with_torque, torques), states, call["jointIndex"]))


def _with_torque(torques: MotorTorques, state: Any, joint: Any) -> Any:
    own = torques.of_each_dof(int(joint))
    return state if own is None or state is None else (*state[:3], own)


@handles("getNumBodies", busy=True)
def _count_bodies(watched: Watched, call: Arguments, make_call: Call) -> int:
    """The helpers come last in pybullet's list, so the others keep their serial numbers."""
    return make_call() - len(watched.helpers.ids)


@handles("getOverlappingObjects", "aabbMin aabbMax", busy=True)
def _overlapping(watched: Watched, call: Arguments, make_call: Call) -> tuple | None:
    return tuple(link for link in make_call() or () if link[0] not in watched.helpers.ids) or None


@handles("getPhysicsEngineParameters", busy=True)
def _engine(watched: Watched, call: Arguments, make_call: Call) -> dict[str, Any]:
    found = make_call()
    return found | {"useRealTimeSimulation": int(watched.real_time)} if watched.record else found


@handles("getMouseEvents")
def _mouse_events(watched: Watched, call: Arguments, make_call: Call) -> tuple:
    return watched.mouse.take_events()
