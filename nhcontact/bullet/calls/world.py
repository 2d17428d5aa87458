"""Calls about the whole world: its settings, constraints, collision filters and plugins."""

from typing import Any

from ..record.record import Arguments, Constraint, Record
from ..stock import p
from ..watched import Watched
from .arguments import Call, handles, notes, remove_helpers

_HARMLESS_PLUGINS = ("render", "fileio")
_BUILT_IN_PLUGINS = (0, 1)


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
    record.settings += 1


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
        record.collisions.set_mode(call["collisionFilterMode"] == 0)
    record.note_settings()


@notes("setDefaultContactERP", "defaultContactERP")
def _set_contact_erp(record: Record, call: Arguments, result: None) -> None:
    record.engine["contactERP"] = float(call["defaultContactERP"])
    record.note_settings()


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
    record.note_bodies(parent, child)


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
    is_switched = bool(constraint.impulse) != bool(before["impulse"])
    if is_switched or (constraint.is_gear and vars(constraint) != before):
        record.note_bodies(*constraint.ends)
    record.moved_ties.add(int(call["userConstraintUniqueId"]))


@notes("removeConstraint", "userConstraintUniqueId")
def _remove_constraint(record: Record, call: Arguments, result: None) -> None:
    if constraint := record.constraints.pop(int(call["userConstraintUniqueId"]), None):
        record.note_bodies(*constraint.ends)


@notes(
    "setCollisionFilterPair", "bodyUniqueIdA bodyUniqueIdB linkIndexA linkIndexB enableCollision"
)
def _set_pair(record: Record, call: Arguments, result: None) -> None:
    one, other = ((int(call[f"bodyUniqueId{x}"]), int(call[f"linkIndex{x}"])) for x in "AB")
    record.collisions.set_pair(one, other, bool(call["enableCollision"]))
    record.note_bodies(one, other)


@notes(
    "setCollisionFilterGroupMask",
    "bodyUniqueId linkIndexA collisionFilterGroup collisionFilterMask",
)
def _set_masks(record: Record, call: Arguments, result: None) -> None:
    link = int(call["bodyUniqueId"]), int(call["linkIndexA"])
    masks = int(call["collisionFilterGroup"]), int(call["collisionFilterMask"])
    if entry := record.bodies.get(link[0]):
        if entry.is_maximal:
            link = link[0], -1  # Bullet ignores the link index.
        record.collisions.set_masks(link, *masks)
        record.note_bodies(link)


@handles("saveWorld", "worldFileName")
def _without_helpers(watched: Watched, call: Arguments, make_call: Call) -> Any:
    remove_helpers(watched)
    return make_call()


@handles("loadPlugin", "pluginPath postFix")
def _load_plugin(watched: Watched, call: Arguments, make_call: Call) -> int:
    plugin = make_call()
    name = f"{call['pluginPath']}{call.get('postFix', '')}"
    if plugin >= 0 and not any(word in name.lower() for word in _HARMLESS_PLUGINS):
        _lose_record(watched, f"the plugin {name!r} may give commands of its own")
    return plugin


@handles("executePluginCommand", "pluginUniqueId textArgument intArgs floatArgs")
@handles("unloadPlugin", "pluginUniqueId")
def _use_plugin(watched: Watched, call: Arguments, make_call: Call) -> Any:
    """PD_CONTROL and collision filters are plugins that every client has."""
    result, plugin = make_call(), int(call.get("pluginUniqueId", -1))
    if plugin in _BUILT_IN_PLUGINS:
        _lose_record(watched, f"it has addressed pybullet's own plugin {plugin}")
    return result


def _lose_record(watched: Watched, reason: str) -> None:
    watched.lose_record(reason)
    watched.host.set_real_time(watched.real_time)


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
