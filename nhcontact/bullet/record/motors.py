"""Records motor commands, with the effect that they have in Bullet."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from ...model.fittings import Motor, Swivel
from ..stock import p

BRAKE = Motor(impulse=1.0)  # on every joint, until its first command
SPHERICAL_BRAKE = Motor(impulse=1000.0, position_gain=0.2)  # on each axis, until then
FORCE, POSITION_GAIN, SPEED_GAIN = 100_000.0, 0.1, 1.0  # the calls' defaults
MULTI_DOF_FORCE = 1_000_000.0
LEAST_PD_FORCE = 1.2e-7  # Less switches PD_CONTROL off.
_HINGED = p.JOINT_REVOLUTE, p.JOINT_PRISMATIC

ORDER = count()
MODES = 8  # more than pybullet's control modes, so that one integer key holds a joint and a mode


class Command(NamedTuple):
    """One joint's part of a call. A target that the call leaves out is None."""

    joint: int
    mode: int
    position: float | None
    speed: float | None
    force: float
    position_gain: float
    speed_gain: float
    top_speed: float


class SphericalCommand(NamedTuple):
    """One spherical joint's part of a call, with an entry for each axis."""

    joint: int
    target: Sequence[float]  # x, y and z of a unit quaternion with w >= 0
    forces: Sequence[float]
    position_gains: Sequence[float]
    dampings: Sequence[float]
    is_by_axis: bool  # The call gave three forces and three of each gain.


class Motors:
    """One body's motors.

    A call only stores its arguments in `journal`, in place of the last call like it, as (order,
    reader, *arguments). So a body that no scene drives costs almost nothing. A call with
    maxVelocity does not count as like one without, since that limit outlasts it.
    """

    def __init__(self) -> None:
        self.time_step = 0.0  # when the journal's calls were made
        self.journal: dict[Any, tuple] = {}
        self.laws: dict[int, Motor] = {}
        # Spherical motors, not yet scaled by `erp`. A lone Motor comes from a one-dof call.
        self.swivels: dict[int, Swivel | Motor] = {}
        self.servos: dict[int, Motor] = {}  # PD_CONTROL laws, with a force in place of the impulse
        self.pd_joints: set[int] = set()  # the joints that have ever been under PD_CONTROL
        self.read_info: Callable[[int], tuple]  # getJointInfo, once its body is on record
        self._limits: dict[int, tuple[float, float]] = {}  # They clamp the journal's targets.
        self.reversed: set[int] = set()  # the joints whose motor was given a negative force
        self._released: set[int] = set()  # the spherical joints whose motor is switched off

    def catch_up(self) -> None:
        for _, reader, *arguments in sorted(self.journal.values()):
            for command in reader(*arguments):
                if type(command) is Command:
                    self._apply(command)
                else:
                    self._apply_spherical(command)
        self.journal.clear()

    def set_limits(self, joint: int, limits: tuple[float, float]) -> None:
        self.catch_up()
        self._limits[joint] = limits

    def _apply(self, command: Command) -> None:
        joint, mode, position, speed, force, position_gain, speed_gain, top_speed = command
        # Bullet turns the force into an impulse at once, and by the whole step's length.
        impulse = max(force, 0.0) * self.time_step
        has_target = position is not None or speed is not None
        if (force < 0.0 or self.reversed) and mode != p.PD_CONTROL:
            is_reversed = force < 0.0 and self.read_info(joint)[2] in _HINGED
            (self.reversed.add if is_reversed else self.reversed.discard)(joint)
        if mode == p.VELOCITY_CONTROL:
            self.laws[joint] = Motor(impulse, 0.0, 0.0, speed_gain, speed or 0.0)
            return
        aims = position_gain, self._within_limits(joint, position or 0.0), speed_gain, speed or 0.0
        if mode == p.PD_CONTROL:
            if has_target:
                self.servos[joint] = Motor(force if force >= LEAST_PD_FORCE else 0.0, *aims)
        else:
            last = self.laws.get(joint)
            top = top_speed if top_speed > 0.0 else last.top_speed if last else math.inf
            if has_target:
                self.laws[joint] = self.swivels[joint] = Motor(impulse, *aims, top)
            elif last:
                self.laws[joint] = last._replace(top_speed=top)

    def _within_limits(self, joint: int, target: float) -> float:
        """Clamp a target to the limits at the command's time, even if no stop enforces them."""
        if joint not in self._limits:
            info = self.read_info(joint)
            self._limits[joint] = info[8:10] if info[2] in _HINGED else (1.0, -1.0)
        lower, upper = self._limits[joint]
        return min(max(target, lower), upper) if lower <= upper else target

    def _apply_spherical(self, command: SphericalCommand) -> None:
        """Bullet ignores the target velocity. A command by axis cannot switch a motor on again."""
        joint, last = command.joint, self.swivels.get(command.joint)
        if not command.is_by_axis:
            (self._released.discard if command.forces[0] else self._released.add)(joint)
        elif isinstance(last, Motor):
            (self._released.discard if last.impulse else self._released.add)(joint)
        span = 0.0 if joint in self._released else self.time_step
        axes = command.forces, command.position_gains, command.target, command.dampings
        x, y, z = (Motor(max(force, 0.0) * span, *rest) for force, *rest in zip(*axes, strict=True))
        self.swivels[joint] = x, y, z


def negative_force_fault(body: int, joint: int) -> str:
    return (
        f"The motor of joint {joint} of body {body} has a negative force, with which Bullet pushes "
        "away from the target. Give force=abs(...), or use TORQUE_CONTROL."
    )


def read_one(key: int, *values: Any) -> list[Command]:
    """Decode a journal entry of setJointMotorControl2."""
    (joint, mode), (position, speed, *rest) = divmod(key, MODES), map(float, values)
    return [Command(joint, mode, position, speed, *rest)]


def read_several(joints: Sequence[Any], mode: Any, *columns: Sequence[Any]) -> Iterator[Command]:
    """Decode a journal entry of setJointMotorControlArray."""
    for joint, *values in zip(joints, *columns, strict=True):
        position, speed, force, *gains = map(float, values)
        yield Command(int(joint), int(mode), position, speed, force, gains[0], gains[1], -1.0)


def read_multi_dof(joint: int, mode: int, *values: Any) -> list[Command]:
    """Decode a MultiDof call for a one-dof joint. pybullet ignores a longer list."""
    position, speed, forces, position_gain, speed_gain, top_speed, _ = values
    place, rate = (float(x[0]) if x and len(x) == 1 else None for x in (position, speed))
    force = _by_axis(forces, 1, MULTI_DOF_FORCE)[0]
    position_gain = _by_axis(position_gain, 1, POSITION_GAIN)[0]
    speed_gain = _by_axis(speed_gain, 1, SPEED_GAIN)[0]
    limit = _by_axis(top_speed, 1, -1.0)[0]
    return [Command(joint, mode, place, rate, force, position_gain, speed_gain, limit)]


def read_spherical(joint: int, mode: int, *values: Any) -> list[SphericalCommand]:
    position, speed, forces, position_gain, speed_gain, _, damping = values
    has_position = _is_list(position, 4)
    if mode != p.POSITION_CONTROL or not (has_position or _is_list(speed, 3)):
        return []
    limits = _by_axis(forces, 3, MULTI_DOF_FORCE)
    gains = _by_axis(position_gain, 3, POSITION_GAIN)
    if not (by_axis := is_by_axis(forces, position_gain, speed_gain)):
        limits, gains = limits[:1] * 3, gains[:1] * 3
    target = vector_part(position) if has_position else (0.0, 0.0, 0.0)
    return [SphericalCommand(joint, target, limits, gains, _by_axis(damping, 3, 1.0), by_axis)]


def is_by_axis(forces: Any, position_gain: Any, speed_gain: Any) -> bool:
    """Whether all are given for three axes. Otherwise Bullet uses the first force and gain."""
    return _is_list(position_gain, 3) and _is_list(speed_gain, 3) and _is_list(forces, 3)


def vector_part(quaternion: Sequence[Any]) -> tuple[float, float, float]:
    x, y, z, w = map(float, quaternion[:4])
    size = math.copysign(math.hypot(x, y, z, w) or 1.0, w)
    return x / size, y / size, z / size


def _is_list(given: Any, least: int) -> bool:
    return type(given) is tuple and len(given) >= least


def _by_axis(given: Any, axes: int, default: float) -> list[float]:
    """Expand a number or a list to one value for each axis. pybullet reads three at most."""
    values = given[:3] if type(given) is tuple else (default if given is None else given,)
    if len(values) not in (1, axes):
        values = (default,)
    return list(map(float, values)) * (axes // len(values))
