"""Getters that report a scene's joints and constraints, and hide its helper bodies."""

from functools import partial
from typing import Any, SupportsIndex

from ..record.record import Arguments, Record
from ..stock import p
from ..watched import LOCK, WATCHED, MotorTorques, Watched
from . import contacts
from .arguments import Call, handles
from .wrapping import while_busy

__all__ = ["contacts"]  # Importing it registers its function.

# Programs call these two in every step, so they skip `handles` and take the lock themselves.


@while_busy
def getJointState(bodyUniqueId: Any, jointIndex: Any, physicsClientId: Any = 0) -> tuple | None:
    with LOCK:
        state = p.getJointState(bodyUniqueId, jointIndex, physicsClientId)
        watched = WATCHED.get(int(physicsClientId))
        if not (state and watched and (record := watched.record)):
            return state
        if torques := watched.host.motor_torques(int(bodyUniqueId)):
            state = state[0], state[1], state[2], torques.of(int(jointIndex), state[3])
        if record.solved.in_joints:
            return _with_reactions(record, bodyUniqueId, (state,), (jointIndex,))[0]
        return state


@while_busy
def getJointStates(bodyUniqueId: Any, jointIndices: Any, physicsClientId: Any = 0) -> tuple | None:
    with LOCK:
        states = p.getJointStates(bodyUniqueId, jointIndices, physicsClientId)
        watched = WATCHED.get(int(physicsClientId))
        if not (states and watched and (record := watched.record)):
            return states
        if torques := watched.host.motor_torques(int(bodyUniqueId)):
            states = torques.put_into(states, jointIndices)
        if record.solved.in_joints:
            return _with_reactions(record, bodyUniqueId, states, jointIndices)
        return states


@handles("getJointStateMultiDof", "bodyUniqueId jointIndex", busy=True)
def _multi_dof_state(watched: Watched, call: Arguments, make_call: Call) -> tuple | None:
    state = make_call()
    return state and _with_ours(watched, call["bodyUniqueId"], (state,), (call["jointIndex"],))[0]


@handles("getJointStatesMultiDof", "bodyUniqueId jointIndex", busy=True)
def _multi_dof_states(watched: Watched, call: Arguments, make_call: Call) -> tuple | None:
    states = make_call()
    return states and _with_ours(watched, call["bodyUniqueId"], states, call["jointIndex"])


def _with_ours(watched: Watched, body: Any, states: tuple, joints: Any) -> tuple:
    if torques := watched.host.motor_torques(int(body)):
        states = tuple(map(partial(_with_torque, torques), states, joints))
    return _with_reactions(watched.record, body, states, joints) if watched.record else states


def _with_reactions(record: Record, body: Any, states: tuple, joints: Any) -> tuple:
    entry = record.bodies.get(int(body))
    if not (entry and (read := record.solved.in_joints.get(entry))):
        return states
    return tuple(
        (state[0], state[1], read(joint), state[3]) if state and joint in entry.sensors else state
        for state, joint in zip(states, map(int, joints), strict=False)
    )


def _with_torque(torques: MotorTorques, state: Any, joint: Any) -> Any:
    own = torques.of_each_dof(int(joint))
    return state if own is None or state is None else (*state[:3], own)


@handles("getConstraintState", "constraintUniqueId", busy=True)
def _constraint_state(watched: Watched, call: Arguments, make_call: Call) -> tuple:
    """pybullet crashes if it is asked about a gear that Bullet has never stepped."""
    record, number = watched.record, call.get("constraintUniqueId")
    if record and isinstance(number, SupportsIndex):
        constraint = record.constraints.get(number.__index__())
        if constraint and (read := record.solved.in_constraints.get(constraint)):
            return read() or (0.0,) * (1 if constraint.is_gear else len(make_call()))
    return make_call()


@handles("getNumBodies", busy=True)
def _count_bodies(watched: Watched, call: Arguments, make_call: Call) -> int:
    """Helper bodies come last in pybullet's list, so other bodies keep their serial numbers."""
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
    return watched.mouse.take_events(make_call())
