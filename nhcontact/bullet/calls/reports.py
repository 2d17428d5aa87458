"""Getters that tell of a scene's motors and contacts, and keep quiet about its helpers."""

from functools import partial
from typing import Any

from ..points import ANY_BODY, ANY_LINK, select
from ..record.record import Arguments
from ..stock import p
from ..watched import LOCK, WATCHED, MotorTorques, Watched
from .arguments import Call, handles
from .wrapping import while_busy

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
    torque = torques.of(int(joint), None)
    return state if torque is None or state is None else (*state[:3], (torque,))


@handles("getContactPoints", "bodyA bodyB linkIndexA linkIndexB", busy=True)
def _contact_points(watched: Watched, call: Arguments, make_call: Call) -> tuple:
    found = make_call() or ()
    bodies = call.get("bodyA", ANY_BODY), call.get("bodyB", ANY_BODY)
    links = call.get("linkIndexA", ANY_LINK), call.get("linkIndexB", ANY_LINK)
    return (*found, *select(watched.host.contact_points(), bodies, links))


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
