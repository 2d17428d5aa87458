"""Calls that make, change, move and remove bodies."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..bounds import renew_bounds
from ..record import sources
from ..record.edits import Kind
from ..record.file_masks import read_masks
from ..record.record import Arguments, BodyRecord, Record
from ..record.saved_engine import read_saved_engine
from ..stock import RIGID_BODY, SOFT_BODY, p
from ..watched import Watched
from .arguments import Call, frozen, handles, notes, remove_helpers
from .wrapping import always


def _add(record: Record, bodies: list[int], **known: Any) -> None:
    for body in bodies:
        mass, *_, kind, _ = p.getDynamicsInfo(body, -1, record.client)
        entry = BodyRecord(is_soft=kind == SOFT_BODY, is_maximal=kind == RIGID_BODY, **known)
        record.add_body(body, entry, not (mass or entry.is_soft))


def _are_maximal(record: Record, bodies: list[int]) -> bool:
    """Whether any is in maximal coordinates. Its links then have no ids, and cannot be queried."""
    return any(record.bodies[body].is_maximal for body in bodies)


def _made(result: Any) -> list[int]:
    return [body for body in ([result] if isinstance(result, int) else result or ()) if body >= 0]


def _made_in_batch(record: Record, count: int) -> list[int]:
    """Find a batch's true ids. pybullet reuses free ids, but returns a consecutive range."""
    free = (body for body in range(record.ids_used + count) if body not in record.bodies)
    return [body for body in free if _exists(record.client, body)]


def _exists(client: int, body: int) -> bool:
    try:
        return bool(p.getDynamicsInfo(body, -1, client))
    except p.error:
        return False


def _add_from_file(record: Record, result: Any, name: str, scale: float) -> None:
    source = sources.read_source(name, scale if scale > 0.0 else 1.0)
    _add(record, bodies := _made(result), source=source, has_true_limits=source is not None)
    if _are_maximal(record, bodies) and (source is None or source.has_links()):
        record.note_orphan_links()
    if source:
        record.collisions.take_file_masks(read_masks(source, bodies, record.client))


def _urdf_parameters(args: tuple) -> str:
    """loadURDF's oldest form takes a pose as separate numbers, and always uses client 0."""
    if len(args) > 1 and not hasattr(args[1], "__len__"):
        return "fileName x y z qx qy qz qw"
    options = "useMaximalCoordinates useFixedBase flags globalScaling"
    return f"fileName basePosition baseOrientation {options}"


@notes("loadURDF", _urdf_parameters, counts_bodies=True)
def _load_urdf(record: Record, call: Arguments, result: int) -> None:
    _add_from_file(record, result, call["fileName"], float(call.get("globalScaling", 1.0)))


@notes("loadSDF", "sdfFileName useMaximalCoordinates globalScaling", counts_bodies=True)
def _load_sdf(record: Record, call: Arguments, result: tuple) -> None:
    _add_from_file(record, result, call["sdfFileName"], float(call.get("globalScaling", 1.0)))


@notes("loadMJCF", "mjcfFileName flags useMultiBody", counts_bodies=True)
def _load_mjcf(record: Record, call: Arguments, result: tuple) -> None:
    _add_from_file(record, result, call["mjcfFileName"], 1.0)
    # Bullet takes a jointed body's first bounds from uninitialised memory. A NaN hides the floor
    # from rays.
    for body in _made(result):
        renew_bounds(record.client, body)


@notes("loadBullet", "bulletFileName", counts_bodies=True)
def _load_bullet(record: Record, call: Arguments, result: tuple) -> None:
    """loadBullet also takes gravity and the solver's settings from the file."""
    _add(record, _made(result))
    record.engine |= read_saved_engine(sources.find_file(call["bulletFileName"]))
    record.note_settings()


@notes("loadSoftBody", "unread " * 21, counts_bodies=True)
def _load_soft_body(record: Record, call: Arguments, result: int) -> None:
    _add(record, _made(result))


@notes(
    "createMultiBody",
    "baseMass baseCollisionShapeIndex baseVisualShapeIndex basePosition baseOrientation "
    "baseInertialFramePosition baseInertialFrameOrientation linkMasses linkCollisionShapeIndices "
    "linkVisualShapeIndices linkPositions linkOrientations linkInertialFramePositions "
    "linkInertialFrameOrientations linkParentIndices linkJointTypes linkJointAxis "
    "useMaximalCoordinates flags batchPositions",
    counts_bodies=True,
)
def _create_body(record: Record, call: Arguments, result: Any) -> None:
    numbers = [call.get("baseCollisionShapeIndex", -1), *call.get("linkCollisionShapeIndices", ())]
    order = list(range(len(numbers)))
    if not max(call.get("flags", 0), 0) & p.URDF_MAINTAIN_LINK_ORDER:
        order = _depth_first(list(map(int, call.get("linkParentIndices", ()))), 0)
    shapes = {link: record.shapes.get(int(numbers[given])) for link, given in enumerate(order, -1)}
    known = {link: shape for link, shape in shapes.items() if shape}
    is_batch = not isinstance(result, int)
    bodies = _made_in_batch(record, len(result)) if is_batch else _made(result)
    _add(record, bodies, has_true_limits=True, shapes=known)
    if len(numbers) > 1 and _are_maximal(record, bodies):
        record.note_orphan_links()
    for body in bodies if is_batch and len(numbers) > 1 else ():
        record.bodies[body].has_unlisted_links = not p.getNumJoints(body, record.client)


@notes("syncBodyInfo", counts_bodies=True)
def _sync_bodies(record: Record, call: Arguments, result: None) -> None:
    for body, entry in record.bodies.items():
        if entry.has_unlisted_links:  # Scenes must read it again, as a new body.
            record.bodies[body] = replace(entry, has_unlisted_links=False, marks={})
            record.note(Kind.WORLD)


def _depth_first(parents: list[int], root: int) -> list[int]:
    """Bullet numbers the links in this order, not as they were given. The base is given as 0."""
    order: list[int] = []
    waiting = [root]
    while waiting and len(order) <= len(parents):
        order.append(waiting.pop())
        waiting += [k for k in range(len(parents), 0, -1) if parents[k - 1] == order[-1]]
    return order


@notes(
    "createCollisionShape",
    "shapeType radius halfExtents height fileName meshScale planeNormal flags "
    "collisionFramePosition collisionFrameOrientation vertices indices heightfieldTextureScaling "
    "heightfieldData numHeightfieldRows numHeightfieldColumns replaceHeightfieldIndex",
)
def _create_shape(record: Record, call: Arguments, result: int) -> None:
    shape = _kept(call)
    is_grid = shape["shapeType"] == p.GEOM_HEIGHTFIELD and "fileName" not in shape
    if not is_grid or int(call.get("replaceHeightfieldIndex", -1)) < 0:
        record.shapes[result] = shape
        if is_grid:  # Bullet centres a field on this, and keeps it when the heights are replaced.
            heights = shape["heightfieldData"]
            shape["midHeight"] = (float(heights.min()) + float(heights.max())) / 2
    elif (replaced := record.shapes.get(result)) is not None:
        kept = replaced.get("heightfieldData", np.zeros(0))[len(shape["heightfieldData"]) :]
        replaced["heightfieldData"] = np.concatenate([shape["heightfieldData"], kept])
        record.moved.update(k for k, x in record.bodies.items() if _uses(x, replaced))


_SHAPE_COLUMNS = {
    "shapeTypes": "shapeType",
    "radii": "radius",
    "halfExtents": "halfExtents",
    "lengths": "height",
    "fileNames": "fileName",
    "meshScales": "meshScale",
    "planeNormals": "planeNormal",
    "flags": "flags",
    "collisionFramePositions": "collisionFramePosition",
    "collisionFrameOrientations": "collisionFrameOrientation",
}


@notes("createCollisionShapeArray", " ".join(_SHAPE_COLUMNS), iterated=list(_SHAPE_COLUMNS)[1:])
def _create_shapes(record: Record, call: Arguments, result: int) -> None:
    given = ((name, call.get(key)) for key, name in _SHAPE_COLUMNS.items())
    columns = {name: list(column) for name, column in given if isinstance(column, Iterable)}
    parts = [
        _kept({name: column[k] for name, column in columns.items() if k < len(column)})
        for k in range(len(call["shapeTypes"]))
    ]
    record.shapes[result] = {"parts": parts}


def _kept(call: Arguments) -> Arguments:
    """Copy one shape's arguments, which the program may change later."""
    large = ("vertices", "indices", "heightfieldData")
    shape: Arguments = {
        name: _as_array(value) if name in large else frozen(value)
        for name, value in call.items()
        if name != "fileName"
    }
    if call.get("fileName") and isinstance(call["fileName"], str):
        shape["fileName"] = sources.find_file(call["fileName"])
    return shape


def _as_array(values: Any) -> np.ndarray:
    """pybullet takes any collection, and skips a vertex that does not have three numbers."""
    if isinstance(values, Iterable) and not hasattr(values, "__getitem__"):
        values = list(values)
    try:
        return np.array(values)
    except ValueError:
        return np.array([list(x) for x in values if isinstance(x, Collection) and len(x) == 3])


@notes("unsupportedChangeScaling", "bodyUniqueId scaling")
def _change_scaling(record: Record, call: Arguments, result: None) -> None:
    """Drop the recorded shape of the base, which is now wrong for every body that shares it."""
    if (entry := record.bodies.get(int(call["bodyUniqueId"]))) and -1 in entry.shapes:
        entry.shapes[-1].clear()


def _uses(entry: BodyRecord, shape: Arguments) -> bool:
    return any(each is shape for each in entry.shapes.values())


@always
def setAdditionalSearchPath(*args: Any, **kwargs: Any) -> None:
    p.setAdditionalSearchPath(*args, **kwargs)
    sources.search_path[0] = args[0] if args else kwargs["path"]


@handles("removeBody", "bodyUniqueId")
def _remove_body(watched: Watched, call: Arguments, make_call: Call) -> None:
    remove_helpers(watched)
    if (record := watched.record) and record.pushes:
        record.pushes.forget(call.get("bodyUniqueId", -1))
    make_call()
    if record:
        record.remove_body(int(call["bodyUniqueId"]))


@notes("enableJointForceTorqueSensor", "bodyUniqueId jointIndex enableSensor")
def _enable_sensor(record: Record, call: Arguments, result: None) -> None:
    if entry := record.bodies.get(int(call["bodyUniqueId"])):
        change = entry.sensors.add if call.get("enableSensor", 1) else entry.sensors.discard
        change(int(call["jointIndex"]))
        record.sensed.add(int(call["bodyUniqueId"]))
        record.note(Kind.BODY, int(call["bodyUniqueId"]))


_JOINT_STATE = "bodyUniqueId jointIndex targetValue targetVelocity"


@handles("resetBasePositionAndOrientation", "bodyUniqueId posObj ornObj", busy=True)
@handles("resetBaseVelocity", "objectUniqueId linearVelocity angularVelocity", busy=True)
@handles("resetJointState", _JOINT_STATE, busy=True)
@handles("resetJointStateMultiDof", _JOINT_STATE, busy=True)
@handles("resetJointStatesMultiDof", _JOINT_STATE, busy=True)
def _move(watched: Watched, call: Arguments, make_call: Call) -> Any:
    if (record := watched.record) and record.pushes.on_links:
        record.pushes.accumulate()
    result = make_call()
    if record:
        record.moved.add(int(call["bodyUniqueId" if "bodyUniqueId" in call else "objectUniqueId"]))
    return result
