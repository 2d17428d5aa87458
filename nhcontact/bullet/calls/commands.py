"""Motor commands and forces. Programs make these calls in every step, so they do little."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ..record import motors
from ..record.motors import FORCE, ORDER, POSITION_GAIN, SPEED_GAIN
from ..record.record import Arguments, Record
from ..stock import p
from ..watched import WATCHED
from .arguments import frozen, notes
from .wrapping import ALWAYS

TORQUE_CONTROL = p.TORQUE_CONTROL


def _file(client: Any, body: Any, key: tuple, reader: Any, arguments: tuple) -> None:
    if (record := _record(client)) and (entry := record.bodies.get(int(body))):
        entry.motors.journal[key] = next(ORDER), record.time_step, reader, arguments


def _record(client: Any) -> Record | None:
    return watched.record if (watched := WATCHED.get(int(client))) else None


def setJointMotorControl2(
    bodyUniqueId: Any = None,
    jointIndex: Any = None,
    controlMode: Any = None,
    targetPosition: Any = 0.0,
    targetVelocity: Any = 0.0,
    force: Any = FORCE,
    positionGain: Any = POSITION_GAIN,
    velocityGain: Any = SPEED_GAIN,
    maxVelocity: Any = -1.0,
    physicsClientId: Any = 0,
    *,
    bodyIndex: Any = None,
) -> None:
    """pybullet reads positions so much faster than keywords that this makes up for the record."""
    body = bodyIndex if bodyUniqueId is None else bodyUniqueId
    p.setJointMotorControl2(
        body,
        jointIndex,
        controlMode,
        targetPosition,
        targetVelocity,
        force,
        positionGain,
        velocityGain,
        maxVelocity,
        physicsClientId,
    )
    joint, mode = int(jointIndex), int(controlMode)
    if mode != TORQUE_CONTROL:
        targets = float(targetPosition), float(targetVelocity), float(force)
        arguments = joint, mode, *targets, positionGain, velocityGain, maxVelocity
        _file(
            physicsClientId,
            body,
            (joint, mode, float(maxVelocity) > 0.0),
            motors.read_one,
            arguments,
        )
    elif record := _record(physicsClientId):
        record.pushes.on_joints.append((int(body), (joint,), (float(force),)))


def setJointMotorControlArray(*args: Any, **kwargs: Any) -> None:
    p.setJointMotorControlArray(*args, **kwargs)
    _note_array(*args, **kwargs)


def _note_array(
    bodyUniqueId: Any = None,
    jointIndices: Any = None,
    controlMode: Any = None,
    targetPositions: Any = None,
    targetVelocities: Any = None,
    forces: Any = None,
    positionGains: Any = None,
    velocityGains: Any = None,
    physicsClientId: Any = 0,
    *,
    bodyIndex: Any = None,
) -> None:
    body = bodyIndex if bodyUniqueId is None else bodyUniqueId
    joints, mode = frozen(jointIndices), int(controlMode)
    if mode != TORQUE_CONTROL:
        columns = targetPositions, targetVelocities, forces, positionGains, velocityGains
        copies = [None if column is None else frozen(column) for column in columns]
        _file(physicsClientId, body, (joints, mode), motors.read_several, (joints, mode, *copies))
    elif record := _record(physicsClientId):
        record.pushes.on_joints.append(
            (int(body), joints, frozen(forces) or (FORCE,) * len(joints))
        )


def setJointMotorControl(*args: Any) -> None:
    """The old call, whose arguments depend on how many there are."""
    p.setJointMotorControl(*args)
    body, joint, mode, *values = args
    if mode == TORQUE_CONTROL:
        if len(values) == 1 and (record := _record(0)):
            record.pushes.on_joints.append((int(body), (int(joint),), (float(values[0]),)))
    elif len(values) == 5:
        setJointMotorControl2(body, joint, mode, *values)
    else:
        names = ["targetPosition", "force", "positionGain"]
        if mode == p.VELOCITY_CONTROL:
            names = ["targetVelocity", "force", "velocityGain"]
        setJointMotorControl2(body, joint, mode, **dict(zip(names, values, strict=False)))


ALWAYS.update(
    setJointMotorControl=setJointMotorControl,
    setJointMotorControl2=setJointMotorControl2,
    setJointMotorControlArray=setJointMotorControlArray,
)

_SIZES = {p.JOINT_SPHERICAL: (4, 3), p.JOINT_PLANAR: (3, 3), p.JOINT_FIXED: (0, 0)}
_ONE = "targetPosition targetVelocity force positionGain velocityGain maxVelocity"
_SEVERAL = "targetPositions targetVelocities forces positionGains velocityGains maxVelocities"
_DEFAULTS = (None, None, None, POSITION_GAIN, SPEED_GAIN, -1.0)


@notes("setJointMotorControlMultiDof", f"bodyUniqueId jointIndex controlMode {_ONE} damping")
def _multi_dof(record: Record, call: Arguments, result: None) -> None:
    values = [frozen(call.get(name)) for name in _ONE.split()]
    columns = [None if value is None else (value,) for value in values]
    _note_multi_dof(record, call, (int(call["jointIndex"]),), columns)


@notes("setJointMotorControlMultiDofArray", f"bodyUniqueId jointIndices controlMode {_SEVERAL}")
def _multi_dof_array(record: Record, call: Arguments, result: None) -> None:
    body, joints = int(call["bodyUniqueId"]), frozen(call["jointIndices"])
    given = {name: call[name] for name in _SEVERAL.split() if name in call}
    columns = {name: tuple(map(frozen, column)) for name, column in given.items()}
    if call["controlMode"] == p.STABLE_PD_CONTROL:  # Bullet works out torques, and applies them.
        arguments: Arguments = {**columns, "physicsClientId": record.client}
        again = partial(p.setJointMotorControlMultiDofArray, body, joints, p.STABLE_PD_CONTROL)
        record.pushes.opaque.append((body, partial(again, **arguments)))
    else:
        columns.pop("maxVelocities", None)  # pybullet ignores them.
        _note_multi_dof(record, call, joints, [columns.get(name) for name in _SEVERAL.split()])


def _note_multi_dof(record: Record, call: Arguments, joints: tuple, columns: list[Any]) -> None:
    body, mode = int(call["bodyUniqueId"]), int(call["controlMode"])
    if mode == TORQUE_CONTROL:
        for joint, torque in zip(joints, columns[2] or (), strict=False):
            if len(torque[:3]) == _sizes(record, body, joint)[1]:
                record.pushes.on_joints.append((body, (joint,), (torque[:3],)))
    else:
        key = joints, mode, *(column is None for column in columns)
        _file(record.client, body, key, _read_multi_dof, (record, body, joints, mode, columns))


def _sizes(record: Record, body: int, joint: int) -> tuple[int, int]:
    return _SIZES.get(p.getJointInfo(body, joint, record.client)[2], (1, 1))


def _read_multi_dof(
    record: Record, body: int, joints: tuple, mode: int, columns: list[Any]
) -> Iterator[motors.Command]:
    for k, joint in enumerate(map(int, joints)):
        values = [
            x if each is None else each[k] for each, x in zip(columns, _DEFAULTS, strict=True)
        ]
        yield from motors.read_multi_dof(joint, mode, _sizes(record, body, joint), *values)


def applyExternalForce(*args: Any, **kwargs: Any) -> None:
    p.applyExternalForce(*args, **kwargs)
    _note_force(*args, **kwargs)


def applyExternalTorque(*args: Any, **kwargs: Any) -> None:
    p.applyExternalTorque(*args, **kwargs)
    _note_torque(*args, **kwargs)


def _note_force(
    objectUniqueId: Any,
    linkIndex: Any,
    forceObj: Any,
    posObj: Any,
    flags: Any,
    physicsClientId: Any = 0,
) -> None:
    if record := _record(physicsClientId):
        push = int(objectUniqueId), int(linkIndex), frozen(forceObj), frozen(posObj), flags
        record.pushes.on_links.append(push)


def _note_torque(
    objectUniqueId: Any, linkIndex: Any, torqueObj: Any, flags: Any, physicsClientId: Any = 0
) -> None:
    _note_force(objectUniqueId, linkIndex, torqueObj, None, flags, physicsClientId)


ALWAYS.update(applyExternalForce=applyExternalForce, applyExternalTorque=applyExternalTorque)
