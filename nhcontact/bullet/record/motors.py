"""Motor commands, and what Bullet makes of them."""

import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from ...model.fittings import Motor
from ..stock import p

BRAKE = Motor(impulse=1.0)  # on every joint, until its first command
FORCE, POSITION_GAIN, SPEED_GAIN = 100_000.0, 0.1, 1.0  # the calls' defaults
MULTI_DOF_FORCE = 1_000_000.0

ORDER = count()
MODES = 8  # more than there are, so that one number, a quick key, holds a joint and a mode


class Command(NamedTuple):
    """One joint's part of a call. A target that the call leaves out is None."""

    joint: int
    mode: int
    position: float | None
    speed: float | None
    forces: Sequence[float]
    position_gain: float
    speed_gain: float
    top_speed: float


class Motors:
    """One body's motors.

    A call only files its arguments in `journal`, in place of the last call like it, as
    (order, reader, *arguments). So a body that no scene drives costs next to nothing. A call
    with maxVelocity is not like one without, since that limit outlasts it.
    """

    def __init__(self) -> None:
        self.time_step = 0.0  # at the time of all that is in the journal
        self.journal: dict[Any, tuple] = {}
        self.laws: dict[int, Motor] = {}
        self.plugged: set[int] = set()  # joints under PD_CONTROL, which a plugin of Bullet's drives

    def catch_up(self) -> None:
        calls = sorted(self.journal.values())
        self.journal.clear()
        for _, reader, *arguments in calls:
            for command in reader(*arguments):
                self._obey(command)

    def _obey(self, command: Command) -> None:
        joint, mode, position, speed, forces, position_gain, speed_gain, top_speed = command
        # Bullet turns the force into an impulse at once, and by the whole step's length.
        impulse = max(max(forces, default=0.0), 0.0) * self.time_step
        if mode == p.VELOCITY_CONTROL:
            self.laws[joint] = Motor(impulse, 0.0, 0.0, speed_gain, speed or 0.0)
        elif mode == p.PD_CONTROL:
            (self.plugged.add if impulse > 0.0 else self.plugged.discard)(joint)
        else:
            last = self.laws.get(joint)
            top = top_speed if top_speed > 0.0 else last.top_speed if last else math.inf
            if position is not None or speed is not None:
                law = impulse, position_gain, position or 0.0, speed_gain, speed or 0.0, top
                self.laws[joint] = Motor(*law)
            elif last:
                self.laws[joint] = last._replace(top_speed=top)


def read_one(key: int, *values: Any) -> list[Command]:
    """Of setJointMotorControl2."""
    (joint, mode), (position, speed, force, *rest) = divmod(key, MODES), map(float, values)
    return [Command(joint, mode, position, speed, (force,), *rest)]


def read_several(joints: Sequence[Any], mode: Any, *columns: Sequence[Any]) -> Iterator[Command]:
    """Of setJointMotorControlArray."""
    for joint, *values in zip(joints, *columns, strict=True):
        position, speed, force, *gains = map(float, values)
        yield Command(int(joint), int(mode), position, speed, (force,), gains[0], gains[1], -1.0)


def read_multi_dof(
    joint: int,
    mode: int,
    sizes: tuple[int, int],
    position: Any,
    speed: Any,
    forces: Any,
    *rest: Any,
) -> list[Command]:
    """Of one joint in the MultiDof calls, which pass over a list of the wrong length."""
    gains = map(_first, rest, (POSITION_GAIN, SPEED_GAIN, -1.0))
    targets = [
        float(given[0]) if given and len(given[:most]) == size else None
        for given, size, most in ((position, sizes[0], 4), (speed, sizes[1], 3))
    ]
    limits = list(map(float, forces[:3])) if forces and len(forces[:3]) in (1, sizes[1]) else None
    return [Command(joint, mode, targets[0], targets[1], limits or [MULTI_DOF_FORCE], *gains)]


def _first(gain: Any, default: float) -> float:
    """A gain is a number, or a list with one for each axis."""
    return float(next(iter(gain), default) if isinstance(gain, tuple) else gain)
