"""Getters that tell of a scene's motors and contacts, and keep quiet about its helpers."""

from collections.abc import Iterable
from typing import Any

from ..record.record import Arguments
from ..stock import p
from ..watched import Watched
from .arguments import Call, find, handles
from .wrapping import WHILE_BUSY

ANY_BODY, ANY_LINK = -1, -2


def _torques(bodyUniqueId: Any, joints: Any, physicsClientId: Any) -> tuple[dict[int, float], Any]:
    watched = find(physicsClientId)
    return watched.host.motor_torques(int(bodyUniqueId)) if watched else {}, joints


def _of_one(bodyUniqueId: Any, jointIndex: Any, physicsClientId: Any = 0) -> tuple[dict, Any]:
    return _torques(bodyUniqueId, jointIndex, physicsClientId)


def _of_several(bodyUniqueId: Any, jointIndices: Any, physicsClientId: Any = 0) -> tuple[dict, Any]:
    return _torques(bodyUniqueId, jointIndices, physicsClientId)


def _with_torque(state: Any, torque: float | None) -> Any:
    if torque is None or state is None:
        return state
    return (*state[:3], (torque,) if type(state[3]) is tuple else torque)


def _report_torques(name: str, bind: Any, several: bool) -> None:
    def getter(*args: Any, **kwargs: Any) -> Any:
        found = getattr(p, name)(*args, **kwargs)
        torques, joints = bind(*args, **kwargs)
        if not (torques and found):
            return found
        if several:
            return tuple(map(_with_torque, found, map(torques.get, map(int, joints))))
        return _with_torque(found, torques.get(int(joints)))

    WHILE_BUSY[name] = getter


_report_torques("getJointState", _of_one, several=False)
_report_torques("getJointStates", _of_several, several=True)
_report_torques("getJointStateMultiDof", _of_one, several=False)
_report_torques("getJointStatesMultiDof", _of_one, several=True)


@handles("getContactPoints", "bodyA bodyB linkIndexA linkIndexB", busy=True)
def _contact_points(watched: Watched, call: Arguments, make_call: Call) -> tuple:
    found = make_call() or ()
    bodies = call.get("bodyA", ANY_BODY), call.get("bodyB", ANY_BODY)
    links = call.get("linkIndexA", ANY_LINK), call.get("linkIndexB", ANY_LINK)
    return (*found, *select(watched.host.contact_points(), bodies, links))


def select(points: Iterable[tuple], bodies: tuple[int, int], links: tuple[int, int]) -> list[tuple]:
    """Filter as getContactPoints does, which turns a point round to put bodyA first."""
    facing = (_turned(point) if point[1] != bodies[0] >= 0 else point for point in points)
    return [
        point
        for point in facing
        if all(body < 0 or body == own for body, own in zip(bodies, point[1:3], strict=True))
        and all(link < -1 or link == own for link, own in zip(links, point[3:5], strict=True))
    ]


def _turned(point: tuple) -> tuple:
    flag, a, b, link_a, link_b, on_a, on_b, normal, gap, load, along, ahead, across, aside = point
    normal, ahead, aside = (tuple(-x for x in each) for each in (normal, ahead, aside))
    return flag, b, a, link_b, link_a, on_b, on_a, normal, gap, load, along, ahead, across, aside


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
