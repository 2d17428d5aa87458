"""Getters that tell of a scene's motors and contacts, and keep quiet about its helpers."""

from typing import Any

from ..points import ANY_BODY, ANY_LINK, select
from ..record.record import Arguments
from ..watched import Watched
from .arguments import Call, handles


@handles("getJointState", "bodyUniqueId jointIndex", busy=True)
@handles("getJointStateMultiDof", "bodyUniqueId jointIndex", busy=True)
def _joint_state(watched: Watched, call: Arguments, make_call: Call) -> tuple | None:
    state = make_call()
    torques = watched.host.motor_torques(int(call["bodyUniqueId"]))
    return _with_torque(state, torques.get(int(call["jointIndex"])))


@handles("getJointStates", "bodyUniqueId jointIndices", busy=True)
@handles("getJointStatesMultiDof", "bodyUniqueId jointIndex", busy=True)
def _joint_states(watched: Watched, call: Arguments, make_call: Call) -> tuple | None:
    states = make_call()
    if not (states and (torques := watched.host.motor_torques(int(call["bodyUniqueId"])))):
        return states
    joints = call["jointIndices" if "jointIndices" in call else "jointIndex"]
    return tuple(map(_with_torque, states, map(torques.get, map(int, joints))))


def _with_torque(state: Any, torque: float | None) -> Any:
    if torque is None or state is None:
        return state
    return (*state[:3], (torque,) if type(state[3]) is tuple else torque)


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
