"""Joint torques under numSubSteps, for the bodies that we do not step.

We take Bullet's sub-steps one at a time, and it clears all torques after each. In its own step it
would hold the joint damping of the step's start, and add up the forces of PD_CONTROL. So each
sub-step but the first is given the difference.
"""

from collections.abc import Collection
from dataclasses import dataclass, field

from .record.edits import bodies_of
from .record.record import BodyRecord, Record
from .stock import p


@dataclass
class _Joints:
    """One body's joints that have damping or PD_CONTROL."""

    entry: BodyRecord
    indices: list[int]
    dampings: list[float]
    first_rates: list[tuple[float, ...]] = field(default_factory=list)  # at the step's start
    sums: list[float] = field(default_factory=list)  # PD_CONTROL's forces in the sub-steps so far


class HeldTorques:
    def __init__(self) -> None:
        self._record: Record | None = None
        self._revision = -1
        self._bodies: dict[int, _Joints] = {}

    def _catch_up(self, record: Record) -> None:
        edited = bodies_of(record.edits_since(self._revision)) if record is self._record else None
        self._record, self._revision = record, record.revision
        if edited is None:
            self._bodies, edited = {}, set(record.bodies)
        for body in edited:
            self._bodies.pop(body, None)
            if body in record.bodies and (joints := _find_joints(record, body)).indices:
                self._bodies[body] = joints

    def give(self, record: Record, ours: Collection[int], is_first: bool) -> None:
        """Apply the torques before a sub-step, to the bodies that are not in `ours`."""
        if record is not self._record or record.revision != self._revision:
            self._catch_up(record)
        for body, joints in self._bodies.items():
            if is_first:
                joints.first_rates = []
            if body not in ours:
                _give(record.client, body, joints)


def _find_joints(record: Record, body: int) -> _Joints:
    entry = record.bodies[body]
    joints = _Joints(entry, [], [])
    for joint in range(p.getNumJoints(body, record.client)):
        info = p.getJointInfo(body, joint, record.client)
        damping = entry.dynamics.get((joint, "jointDamping"), info[6])
        if info[2] != p.JOINT_FIXED and (damping or joint in entry.motors.pd_joints):
            joints.indices.append(joint)
            joints.dampings.append(damping)
    return joints


def _give(client: int, body: int, joints: _Joints) -> None:
    states = p.getJointStatesMultiDof(body, joints.indices, client)
    if joints.first_rates:
        columns = states, joints.first_rates, joints.dampings, joints.sums
        torques = [
            [damping * (now - first) + held for now, first in zip(state[1], rates, strict=True)]
            for state, rates, damping, held in zip(*columns, strict=True)
        ]
        p.setJointMotorControlMultiDofArray(
            body, joints.indices, p.TORQUE_CONTROL, forces=torques, physicsClientId=client
        )
    else:
        joints.entry.motors.catch_up()
        joints.first_rates, joints.sums = [state[1] for state in states], [0.0] * len(states)
    for k, (joint, (place, rate, *_)) in enumerate(zip(joints.indices, states, strict=True)):
        if len(rate) == 1 and (law := joints.entry.motors.servos.get(joint)):
            force = law.position_gain * (law.position - place[0])
            force += law.speed_gain * (law.speed - rate[0])
            joints.sums[k] += min(max(force, -law.impulse), law.impulse)
