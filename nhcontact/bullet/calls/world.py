"""Calls about the whole world: its settings, constraints, collision filters and saved states."""

import hashlib
from typing import Any

from ..record.collision_rules import pair_of
from ..record.record import Arguments, Constraint, Record
from ..record.sources import find_file
from ..stock import p
from ..watched import Watched
from .arguments import Call, dismiss_helpers, handles, notes

_HARMLESS_PLUGINS = ("render", "fileio")
_MOST_FILES = 16  # whose scenes' states are kept, as nothing tells when one is no longer wanted


@handles("resetSimulation", "flags")
def _reset(watched: Watched, call: Arguments, make_call: Call) -> None:
    make_call()
    watched.helpers.ids.clear()
    watched.memories.clear()
    watched.host.stop_log(None)
    if watched.record:
        watched.record.start_world()


@notes("setGravity", "gravX gravY gravZ")
def _set_gravity(record: Record, call: Arguments, result: None) -> None:
    record.gravities += 1


@notes("setTimeStep", "timeStep")
def _set_time_step(record: Record, call: Arguments, result: None) -> None:
    record.set_time_step(p.getPhysicsEngineParameters(record.client)["fixedTimeStep"])


@notes(
    "setPhysicsEngineParameter",
    "fixedTimeStep numSolverIterations useSplitImpulse splitImpulsePenetrationThreshold "
    "numSubSteps collisionFilterMode contactBreakingThreshold maxNumCmdPer1ms enableFileCaching "
    "restitutionVelocityThreshold erp contactERP frictionERP enableConeFriction "
    "deterministicOverlappingPairs allowedCcdPenetration jointFeedbackMode "
    "solverResidualThreshold contactSlop enableSAT constraintSolverType globalCFM "
    "minimumSolverIslandSize reportSolverAnalytics warmStartingFactor sparseSdfVoxelSize "
    "numNonContactInnerIterations",
)
def _set_engine(record: Record, call: Arguments, result: None) -> None:
    call.pop("physicsClientId", None)
    record.engine |= {name: float(value) for name, value in call.items() if value >= 0}
    settings = p.getPhysicsEngineParameters(record.client)
    record.set_time_step(settings["fixedTimeStep"])
    record.sub_steps = settings["numSubSteps"]
    if call.get("collisionFilterMode", -1) >= 0:
        record.collisions.needs_both = call["collisionFilterMode"] == 0
        record.collisions.renew()
    record.revision += 1


@handles("setRealTimeSimulation", "enableRealTimeSimulation")
def _set_real_time(watched: Watched, call: Arguments, make_call: Call) -> None:
    make_call()
    watched.real_time = bool(call["enableRealTimeSimulation"])
    watched.host.set_real_time(watched.real_time)


@notes(
    "createConstraint",
    "parentBodyUniqueId parentLinkIndex childBodyUniqueId childLinkIndex jointType jointAxis "
    "parentFramePosition childFramePosition parentFrameOrientation childFrameOrientation",
)
def _create_constraint(record: Record, call: Arguments, result: int) -> None:
    parent, child = (
        (int(call[f"{end}BodyUniqueId"]), int(call[f"{end}LinkIndex"]))
        for end in ("parent", "child")
    )
    record.constraints[result] = Constraint((parent, child), call["jointType"] == p.JOINT_GEAR)
    record.revision += 1


@notes(
    "changeConstraint",
    "userConstraintUniqueId jointChildPivot jointChildFrameOrientation maxForce gearRatio "
    "gearAuxLink relativePositionTarget erp",
)
def _change_constraint(record: Record, call: Arguments, result: None) -> None:
    constraint = record.constraints.get(int(call["userConstraintUniqueId"]))
    if constraint is None:
        return
    before = vars(constraint).copy()
    if call.get("maxForce", -1.0) >= 0.0:
        constraint.impulse = float(call["maxForce"]) * record.period
    if call.get("gearRatio", 0.0) != 0.0:
        constraint.ratio = float(call["gearRatio"])
    if call.get("gearAuxLink", -1) >= 0:
        constraint.auxiliary = int(call["gearAuxLink"])
    if call.get("relativePositionTarget", 1e32) < 1e10:
        constraint.target = float(call["relativePositionTarget"])
    if call.get("erp", -1.0) >= 0.0:
        constraint.erp = float(call["erp"])
    if constraint.is_gear or bool(constraint.impulse) != bool(before["impulse"]):
        record.revision += vars(constraint) != before
    record.moved_ties.add(int(call["userConstraintUniqueId"]))


@notes("removeConstraint", "userConstraintUniqueId")
def _remove_constraint(record: Record, call: Arguments, result: None) -> None:
    record.constraints.pop(int(call["userConstraintUniqueId"]), None)
    record.revision += 1


@notes(
    "setCollisionFilterPair", "bodyUniqueIdA bodyUniqueIdB linkIndexA linkIndexB enableCollision"
)
def _set_pair(record: Record, call: Arguments, result: None) -> None:
    one, other = ((int(call[f"bodyUniqueId{x}"]), int(call[f"linkIndex{x}"])) for x in "AB")
    record.collisions.wishes[pair_of(one, other)] = bool(call["enableCollision"])
    record.collisions.renew(one[0])
    record.revision += 1


@notes(
    "setCollisionFilterGroupMask",
    "bodyUniqueId linkIndexA collisionFilterGroup collisionFilterMask",
)
def _set_masks(record: Record, call: Arguments, result: None) -> None:
    link = int(call["bodyUniqueId"]), int(call["linkIndexA"])
    masks = int(call["collisionFilterGroup"]), int(call["collisionFilterMask"])
    record.collisions.masks[link] = masks
    record.collisions.renew(link[0])
    record.revision += 1


@handles("saveState")
def _save_state(watched: Watched, call: Arguments, make_call: Call) -> int:
    dismiss_helpers(watched)
    state = make_call()
    watched.memories[state] = watched.host.remember()
    return state


@handles("restoreState", "stateId fileName")
def _restore_state(watched: Watched, call: Arguments, make_call: Call) -> None:
    dismiss_helpers(watched)
    if record := watched.record:
        record.pushes.settle()
        record.moved.update(record.bodies)
        record.gravities += 1
    make_call()
    state = int(call.get("stateId", -1))
    watched.host.recall(watched.memories.get(state if state >= 0 else _stamp(call["fileName"])))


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
        watched.memories[stamp] = watched.host.remember()


def _stamp(name: str) -> bytes:
    """Of a saved file, by which it is known again."""
    path = find_file(name)
    return hashlib.sha256(path.read_bytes()).digest() if path else b""


@handles("saveWorld", "worldFileName")
@handles("syncBodyInfo")
def _without_helpers(watched: Watched, call: Arguments, make_call: Call) -> Any:
    dismiss_helpers(watched)
    return make_call()


@handles("loadPlugin", "pluginPath postFix")
def _load_plugin(watched: Watched, call: Arguments, make_call: Call) -> int:
    plugin = make_call()
    name = f"{call['pluginPath']}{call.get('postFix', '')}"
    if plugin >= 0 and not any(word in name.lower() for word in _HARMLESS_PLUGINS):
        watched.lose_record(f"the plugin {name!r} may give commands of its own")
        watched.host.set_real_time(watched.real_time)
    return plugin


@handles(
    "startStateLogging",
    "loggingType fileName objectUniqueIds maxLogDof bodyUniqueIdA bodyUniqueIdB linkIndexA "
    "linkIndexB deviceTypeFilter logFlags",
)
def _start_log(watched: Watched, call: Arguments, make_call: Call) -> int:
    number = make_call()
    watched.host.start_log(number, call)
    return number


@handles("stopStateLogging", "loggingId")
def _stop_log(watched: Watched, call: Arguments, make_call: Call) -> None:
    make_call()
    watched.host.stop_log(int(call["loggingId"]))
