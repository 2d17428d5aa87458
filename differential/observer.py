"""Reads the state of a run's bodies, and follows which of them a robot may have moved.

It asks pybullet's own functions, and only those that change nothing.

A body counts as touched from the step in which it is tied to a robot, or comes within `REACH` and
one step's travel of it. So does whatever a touched body that can move then meets.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from nhcontact.bullet.stock import p

from .calls import Call
from .scenes import HEAVY, NO_DEFAULTS
from .undefined import has_stray_links, is_soft, whole_numbers

Key = tuple[int, int]  # a client, and one of its bodies
State = dict[str, tuple[float, ...]]  # of one body, by part

REACH = 0.025  # m: Bullet keeps a contact point up to 0.02 m away
FASTEST = 30.0  # rad/s, beyond which Bullet's own step is too rough to compare with
LOADERS = {"loadURDF", "loadSDF", "loadMJCF", "loadSoftBody", "loadBullet", "createMultiBody"}
_HUGE_BY_DEFAULT = {"setJointMotorControl2", "setJointMotorControlArray"}
_SOLVERS = p.CONSTRAINT_SOLVER_LCP_SI, p.CONSTRAINT_SOLVER_LCP_PGS, p.CONSTRAINT_SOLVER_LCP_DANTZIG
_TIES = {
    "createConstraint": ("parentBodyUniqueId", "childBodyUniqueId"),
    "createSoftBodyAnchor": ("softBodyBodyUniqueId", "bodyUniqueId"),
}


@dataclass(frozen=True)
class Sight:
    """What is seen after one call."""

    states: dict[Key, State]
    robots: frozenset[Key]
    touched: frozenset[Key]  # robots that have been stepped, and all that has met one of these
    moved: frozenset[Key]  # those of them that can move
    aloft: frozenset[Key]  # heavy robots that have met nothing, and have no default that we replace


@dataclass
class _World:
    bodies: set[int] = field(default_factory=set)
    robots: set[int] = field(default_factory=set)
    touched: set[int] = field(default_factory=set)
    moved: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)  # or otherwise no longer aloft
    explicit: set[int] = field(default_factory=set)
    plugged: set[int] = field(default_factory=set)  # ids that have had PD_CONTROL
    lasting: set[int] = field(default_factory=set)  # whose removal is undefined
    clamps: dict[int, float] = field(default_factory=dict)  # each body's maxJointVelocity
    has_mlcp: bool = False  # Those solvers couple an upper stop or a gear wrongly to other rows.
    ties: dict[int, set[int]] = field(default_factory=dict)  # the bodies of each


class Observer:
    def __init__(self, is_stock: bool) -> None:
        self._is_stock = is_stock
        self._worlds: dict[int, _World] = {}

    def note(self, call: Call, arguments: dict[str, Any], client: int, result: Any) -> None:
        """Take account of a call that has been made."""
        if call.function in ("resetSimulation", "disconnect"):
            former = self._worlds.pop(client, None)
            if former and call.function == "resetSimulation":  # The plugin's controllers stay.
                self._worlds[client] = _World(plugged=former.plugged)
            return
        world = self._worlds.setdefault(client, _World())
        if (clamp := float(arguments.get("maxJointVelocity", -1.0))) >= 0.0:
            world.clamps |= dict.fromkeys(whole_numbers(arguments["bodyUniqueId"]), clamp)
        if call.function in LOADERS:
            # A batch returns ids in a row, whichever it was given.
            given = list(whole_numbers(result))
            ids = range(max([0, *given, *world.bodies]) + len(given) + 1)
            new = {body for body in ids if body not in world.bodies and _state(client, body)}
            for group in (world.robots, world.touched, world.moved, world.struck, world.explicit):
                group -= new
            world.bodies |= new
            world.clamps = {body: x for body, x in world.clamps.items() if body not in new}
            world.lasting |= {body for body in new if has_stray_links(arguments, body, client)}
            world.struck |= new & world.plugged  # Bullet gives them the former body's controllers.
            if call.loads_robot or call.function == "loadBullet":  # The file may hold a robot.
                world.robots |= new
            if call.function == "loadBullet":
                world.touched |= new
                world.moved |= new
        elif call.function == "removeBody":
            removed = whole_numbers(arguments.get("bodyUniqueId"))
            world.bodies -= {body for body in removed if not _state(client, body)}
        elif (solver := next(whole_numbers(arguments.get("constraintSolverType")), 0)) in _SOLVERS:
            world.has_mlcp = solver != p.CONSTRAINT_SOLVER_LCP_SI
        elif p.PD_CONTROL in whole_numbers(arguments.get("controlMode")):
            world.plugged.update(whole_numbers(arguments.get("bodyUniqueId")))
        elif _is_violent(call.function, arguments):
            world.struck.update(whole_numbers(arguments.get("bodyUniqueId")))
        elif names := _TIES.get(call.function):
            world.ties[result] = set(whole_numbers([arguments.get(name) for name in names]))
        elif call.function == "changeDynamics" and all(
            isinstance(arguments.get(name), float) and arguments[name] >= 0 for name in NO_DEFAULTS
        ):
            world.explicit.update(whole_numbers(arguments["bodyUniqueId"]))

    def is_bad_removal(self, function: str, arguments: dict[str, Any], client: int) -> bool:
        named = whole_numbers(arguments.get("bodyUniqueId")) if function == "removeBody" else ()
        return not self._worlds.get(client, _World()).lasting.isdisjoint(named)

    def tied_by(self, client: int, constraint: int) -> set[int]:
        return self._worlds.get(client, _World()).ties.get(constraint, set())

    def robots(self, client: int) -> set[int]:
        world = self._worlds.get(client, _World())
        return world.robots & world.bodies

    def follow(self, client: int) -> None:
        """Before and after each step, find what the robots reach, directly or through others."""
        world = self._worlds.get(client)
        if not (world and p.isConnected(client)):
            return
        period = p.getPhysicsEngineParameters(client)["fixedTimeStep"]
        boxes = {body: box for body in world.bodies if (box := _bounds(body, client, period))}
        aloft = (world.robots & world.explicit & boxes.keys()) - world.struck
        world.struck |= {body for body in aloft if world.has_mlcp or not _is_heavy(body, client)}
        for body in aloft if self._is_stock else ():
            if _top_speed(body, client) >= min(FASTEST, world.clamps.get(body, FASTEST)):
                world.struck.add(body)
        world.struck |= world.robots - world.explicit
        taken = world.robots | {body for body in boxes if _is_carried(body, client)}
        world.touched |= taken
        world.moved |= taken
        waiting = list(world.moved & boxes.keys())
        while waiting:
            body = waiting.pop()
            tied = [ends - {body} for ends in world.ties.values() if body in ends]
            others = set().union(*tied)
            for other in boxes.keys() - {body}:
                is_known = other in world.touched and body in world.struck
                if is_known or _meet(client, body, other, boxes):
                    others.add(other)
            if others:
                world.struck.add(body)
            for other in others & boxes.keys():
                world.touched.add(other)
                if other not in world.moved and _can_move(other, client):
                    world.moved.add(other)
                    waiting.append(other)

    def look(self) -> Sight:
        worlds = {k: world for k, world in self._worlds.items() if p.isConnected(k)}
        keys = [(client, body) for client, world in worlds.items() for body in world.bodies]

        def chosen(group: Any) -> frozenset[Key]:
            return frozenset(key for key in keys if key[1] in group(worlds[key[0]]))

        return Sight(
            {key: state for key in keys if (state := _state(*key))},
            chosen(lambda world: world.robots),
            chosen(lambda world: world.touched),
            chosen(lambda world: world.moved),
            chosen(lambda world: (world.robots & world.explicit) - world.struck),
        )


def _is_violent(function: str, arguments: dict[str, Any]) -> bool:
    """Bullet clamps the speed that a torque has given, and only then lets the motors act."""
    if p.TORQUE_CONTROL not in whole_numbers(arguments.get("controlMode")):
        return False
    default = math.inf if function in _HUGE_BY_DEFAULT else 0.0
    torques = next((arguments[k] for k in ("force", "forces", "first") if k in arguments), default)
    with suppress(TypeError, ValueError):
        return bool(np.abs(np.hstack([0.0, *np.ravel(np.array(torques, object))])).max() > 50.0)
    return True


def _is_carried(body: int, client: int) -> bool:
    """A machine whose fixed base has a velocity is a moving ground for any robot above it."""
    is_machine = p.getNumJoints(body, client) and not p.getDynamicsInfo(body, -1, client)[0]
    return bool(is_machine) and any(map(any, p.getBaseVelocity(body, client)))


def _top_speed(body: int, client: int) -> float:
    parts = (x for part, x in _state(client, body).items() if part.startswith(("velocity", "spin")))
    return max(map(abs, chain(*parts)), default=0.0)


def _is_heavy(body: int, client: int) -> bool:
    joints = (p.getJointInfo(body, k, client) for k in range(p.getNumJoints(body, client)))
    links = [-1, *(joint[0] for joint in joints if joint[2] != p.JOINT_FIXED)]
    return all(min(p.getDynamicsInfo(body, k, client)[2]) >= HEAVY for k in links)


def _state(client: int, body: int) -> State:
    try:
        position, orientation = p.getBasePositionAndOrientation(body, client)
        linear, angular = p.getBaseVelocity(body, client)
    except (p.error, SystemError):  # It has been removed.
        return {}
    if is_soft(body, client):  # Its spin is whatever the last reply has left in the buffer.
        return {
            "position": position,
            "nodes": (*chain(*p.getMeshData(body, -1, -1, 0, client)[1]),),
        }
    state = {"position": position, "orientation": orientation, "velocity": linear, "spin": angular}
    for joint in range(p.getNumJoints(body, client)):
        positions, velocities, *_ = p.getJointStateMultiDof(body, joint, client)
        if velocities:
            state[f"position {joint}"], state[f"velocity {joint}"] = positions, velocities
    return state


@dataclass(frozen=True)
class _Bounds:
    low: list[float]
    high: list[float]
    travel: float  # in one step, at most
    is_solid: bool  # getClosestPoints finds nothing of a soft body.


def _bounds(body: int, client: int, period: float) -> _Bounds | None:
    try:
        links = range(-1, p.getNumJoints(body, client))
        lows, highs = zip(*(p.getAABB(body, link, client) for link in links), strict=True)
        linear, angular = p.getBaseVelocity(body, client)
    except (p.error, SystemError):
        return None
    is_solid = not is_soft(body, client)
    speeds = [*linear, *angular * is_solid]
    if len(links) > 1:  # No link is half a metre from its joint.
        speeds += [state[1] / 2 for state in p.getJointStates(body, links[1:], client)]
    low, high = list(map(min, *lows, lows[0])), list(map(max, *highs, highs[0]))
    return _Bounds(low, high, math.hypot(*speeds) * period, is_solid)


def _meet(client: int, body: int, other: int, boxes: dict[int, _Bounds]) -> bool:
    a, b = boxes[body], boxes[other]
    reach = REACH + a.travel + b.travel
    if not reach < 1.0:
        return True
    if any(max(a.low[k] - b.high[k], b.low[k] - a.high[k]) > reach for k in range(3)):
        return False
    if not (a.is_solid and b.is_solid):
        return True
    return bool(p.getClosestPoints(body, other, reach, physicsClientId=client))


def _can_move(body: int, client: int) -> bool:
    joints = (p.getJointInfo(body, k, client) for k in range(p.getNumJoints(body, client)))
    return (
        any(joint[2] != p.JOINT_FIXED for joint in joints)
        or is_soft(body, client)
        or p.getDynamicsInfo(body, -1, client)[0] > 0.0
    )
