"""Motor commands and forces. Programs make these calls in every step, so they do little."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from ..record import motors
from ..record.edits import Kind
from ..record.motors import FORCE, MODES, ORDER, POSITION_GAIN, SPEED_GAIN, read_one, read_several
from ..record.record import Arguments, Record
from ..stock import p
from ..watched import RECORDS
from .arguments import frozen, notes
from .wrapping import always

TORQUE_CONTROL, PD_CONTROL = p.TORQUE_CONTROL, p.PD_CONTROL
NO_LIMIT, _FIRST_CLIENT = -1.0, 0


class _LeftOut:
    """The default of an argument for which pybullet refuses None."""


LEFT_OUT: Any = _LeftOut()


def _record(client: Any) -> Record | None:
    return RECORDS.get(int(client))


def _journal(client: Any, body: Any) -> dict[Any, tuple]:
    """Return a body's command journal, or a throwaway dict if the body is not on record."""
    record = _record(client)
    return record.journals.get(int(body), {}) if record else {}


def _note_pd_control(record: Record | None, body: Any, joints: tuple) -> None:
    """A joint's first PD_CONTROL command adds a row to its system, so it counts as an edit."""
    if record and (entry := record.bodies.get(int(body))):
        pd_joints = entry.motors.pd_joints
        count = len(pd_joints)
        pd_joints.update(map(int, joints))
        if len(pd_joints) > count:
            record.note(Kind.BODY, int(body))


def _body_by_old_name(bodyUniqueId: Any, bodyIndex: Any) -> Any:
    if bodyUniqueId is not LEFT_OUT:
        raise TypeError("Give either bodyUniqueId or bodyIndex, not both.")
    return bodyIndex


# pybullet parses positional arguments much faster than keywords, which offsets much of the cost of
# recording.


@always
def setJointMotorControl2(
    bodyUniqueId: Any = LEFT_OUT,
    jointIndex: Any = LEFT_OUT,
    controlMode: Any = LEFT_OUT,
    targetPosition: Any = 0.0,
    targetVelocity: Any = 0.0,
    force: Any = FORCE,
    positionGain: Any = POSITION_GAIN,
    velocityGain: Any = SPEED_GAIN,
    maxVelocity: Any = NO_LIMIT,
    physicsClientId: Any = 0,
    *,
    bodyIndex: Any = LEFT_OUT,
) -> None:
    body = bodyUniqueId if bodyIndex is LEFT_OUT else _body_by_old_name(bodyUniqueId, bodyIndex)
    send = p.setJointMotorControl2  # Python looks this up faster than a method.
    is_short = positionGain is POSITION_GAIN and velocityGain is SPEED_GAIN
    if is_short and maxVelocity is NO_LIMIT and physicsClientId is _FIRST_CLIENT:
        send(body, jointIndex, controlMode, targetPosition, targetVelocity, force)
    else:
        send(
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
    if controlMode == TORQUE_CONTROL:
        if record := _record(physicsClientId):
            record.pushes.on_joints.append((int(body), (int(jointIndex),), (float(force),)))
        return
    if controlMode == PD_CONTROL:
        _note_pd_control(_record(physicsClientId), body, (jointIndex,))
    if type(key := MODES * jointIndex + controlMode) is not int:
        key = MODES * int(jointIndex) + int(controlMode)
    try:
        # Multiplying by 1.0 is the quickest way to copy a view of an array or a tensor.
        RECORDS[physicsClientId].journals[body][~key if maxVelocity > 0.0 else key] = (
            next(ORDER),
            read_one,
            key,
            targetPosition * 1.0,
            targetVelocity * 1.0,
            force * 1.0,
            positionGain * 1.0,
            velocityGain * 1.0,
            maxVelocity * 1.0,
        )
    except (KeyError, TypeError):
        given = targetPosition, targetVelocity, force, positionGain, velocityGain, maxVelocity
        entry = next(ORDER), read_one, key, *map(float, given)
        _journal(physicsClientId, body)[~key if float(maxVelocity) > 0.0 else key] = entry


@always
def setJointMotorControlArray(
    bodyUniqueId: Any = LEFT_OUT,
    jointIndices: Any = LEFT_OUT,
    controlMode: Any = LEFT_OUT,
    targetPositions: Any = LEFT_OUT,
    targetVelocities: Any = LEFT_OUT,
    forces: Any = LEFT_OUT,
    positionGains: Any = LEFT_OUT,
    velocityGains: Any = LEFT_OUT,
    physicsClientId: Any = 0,
    *,
    bodyIndex: Any = LEFT_OUT,
) -> None:
    body = bodyUniqueId if bodyIndex is LEFT_OUT else _body_by_old_name(bodyUniqueId, bodyIndex)
    if jointIndices is LEFT_OUT:
        raise TypeError("function missing required argument 'jointIndices' (pos 2)")
    joints = tuple(jointIndices) if type(jointIndices) is list else frozen(jointIndices)
    if type(joints) is not tuple:  # pybullet's error depends on which columns it is given.
        columns = zip(
            _COLUMNS,
            (targetPositions, targetVelocities, forces, positionGains, velocityGains),
            strict=True,
        )
        given = {name: column for name, column in columns if column is not LEFT_OUT}
        p.setJointMotorControlArray(
            body, joints, controlMode, **given, physicsClientId=physicsClientId
        )
        return
    zeros, force, kp, kd = _default_columns(len(joints))
    position = zeros if targetPositions is LEFT_OUT else frozen(targetPositions)
    speed = zeros if targetVelocities is LEFT_OUT else frozen(targetVelocities)
    force = force if forces is LEFT_OUT else frozen(forces)
    kp = kp if positionGains is LEFT_OUT else frozen(positionGains)
    kd = kd if velocityGains is LEFT_OUT else frozen(velocityGains)
    send = p.setJointMotorControlArray
    send(body, joints, controlMode, position, speed, force, kp, kd, physicsClientId)
    if not joints:  # pybullet has not checked the other arguments.
        return
    if controlMode == TORQUE_CONTROL:
        if record := _record(physicsClientId):
            record.pushes.on_joints.append((int(body), joints, force))
        return
    if controlMode == PD_CONTROL:
        _note_pd_control(_record(physicsClientId), body, joints)
    entry = next(ORDER), read_several, joints, controlMode, position, speed, force, kp, kd
    try:
        RECORDS[physicsClientId].journals[body][joints, controlMode] = entry
    except (KeyError, TypeError):
        _journal(physicsClientId, body)[tuple(map(int, joints)), int(controlMode)] = entry


_COLUMNS = "targetPositions", "targetVelocities", "forces", "positionGains", "velocityGains"


@cache
def _default_columns(count: int) -> list[tuple[float, ...]]:
    return [(value,) * count for value in (0.0, FORCE, POSITION_GAIN, SPEED_GAIN)]


@always
def setJointMotorControl(*args: Any) -> None:
    """The deprecated call, whose arguments depend on their number."""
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


_DOF_COUNTS = {p.JOINT_SPHERICAL: 3, p.JOINT_PLANAR: 3, p.JOINT_FIXED: 0}
_READERS: dict[int, Callable[..., list[Any]]] = {
    p.JOINT_REVOLUTE: motors.read_multi_dof,
    p.JOINT_PRISMATIC: motors.read_multi_dof,
    p.JOINT_SPHERICAL: motors.read_spherical,
}
_ONE = "targetPosition targetVelocity force positionGain velocityGain maxVelocity damping"
_SEVERAL = "targetPositions targetVelocities forces positionGains velocityGains maxVelocities"


@notes("setJointMotorControlMultiDof", f"bodyUniqueId jointIndex controlMode {_ONE}")
def _multi_dof(record: Record, call: Arguments, result: None) -> None:
    values = [frozen(call.get(name)) for name in _ONE.split()]
    columns = [None if value is None else (value,) for value in values]
    _note_multi_dof(record, call, (int(call["jointIndex"]),), columns)


@notes("setJointMotorControlMultiDofArray", f"bodyUniqueId jointIndices controlMode {_SEVERAL}")
def _multi_dof_array(record: Record, call: Arguments, result: None) -> None:
    body, joints = int(call["bodyUniqueId"]), frozen(call["jointIndices"])
    given = {name: call[name] for name in _SEVERAL.split()[:-1] if len(call.get(name, ()))}
    if not joints or any(len(column) != len(joints) for column in given.values()):
        return  # pybullet ignores such a call. It also ignores maxVelocities.
    columns = {name: [frozen(each) for each in column] for name, column in given.items()}
    if call["controlMode"] == p.STABLE_PD_CONTROL:  # Bullet works out torques, and applies them.
        arguments: Arguments = {**columns, "physicsClientId": record.client}
        again = partial(p.setJointMotorControlMultiDofArray, body, joints, p.STABLE_PD_CONTROL)
        record.pushes.opaque.append((body, partial(again, **arguments)))
    else:
        listed = [columns.get(name) for name in _SEVERAL.split()]
        _note_multi_dof(record, call, joints, [*listed, None])  # The array call takes no damping.


def _note_multi_dof(record: Record, call: Arguments, joints: tuple, columns: list[Any]) -> None:
    body, mode = int(call["bodyUniqueId"]), int(call["controlMode"])
    if mode == TORQUE_CONTROL:
        last = {
            int(joint): torque[:3]
            for joint, torque in zip(joints, columns[2] or (), strict=False)
            if torque and len(torque[:3]) == _DOF_COUNTS.get(_kind(record, body, joint), 1)
        }
        record.pushes.on_joints.append((body, tuple(last), tuple(last.values())))
        return
    if mode == PD_CONTROL:
        _note_pd_control(record, body, joints)
    has_limit = columns[5] is not None and columns[5][0] > 0.0
    by_axis = motors.is_by_axis(*(each and each[0] for each in columns[2:5]))
    key = joints, mode, columns[0] is None, columns[1] is None, has_limit, by_axis
    entry = next(ORDER), _read_multi_dof, record, body, joints, mode, columns
    _journal(record.client, body)[key] = entry


def _kind(record: Record, body: int, joint: int) -> int:
    return p.getJointInfo(body, joint, record.client)[2]


def _read_multi_dof(
    record: Record, body: int, joints: tuple, mode: int, columns: list[Any]
) -> Iterator[Any]:
    for k, joint in enumerate(map(int, joints)):
        if reader := _READERS.get(_kind(record, body, joint)):
            yield from reader(joint, mode, *(each and each[k] for each in columns))


@always
def applyExternalForce(
    objectUniqueId: Any,
    linkIndex: Any,
    forceObj: Any,
    posObj: Any,
    flags: Any,
    physicsClientId: Any = 0,
) -> None:
    force, point = frozen(forceObj), frozen(posObj)
    p.applyExternalForce(objectUniqueId, linkIndex, force, point, flags, physicsClientId)
    if record := _record(physicsClientId):
        record.pushes.on_links.append((int(objectUniqueId), int(linkIndex), force, point, flags))


@always
def applyExternalTorque(
    objectUniqueId: Any, linkIndex: Any, torqueObj: Any, flags: Any, physicsClientId: Any = 0
) -> None:
    torque = frozen(torqueObj)
    p.applyExternalTorque(objectUniqueId, linkIndex, torque, flags, physicsClientId)
    if record := _record(physicsClientId):
        record.pushes.on_links.append((int(objectUniqueId), int(linkIndex), torque, None, flags))
