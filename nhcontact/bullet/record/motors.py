"""Motor commands, and what Bullet makes of them."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, repeat
from typing import Any, NamedTuple

from ...model.fittings import Motor
from ..stock import p

BRAKE = Motor(impulse=1.0)  # on every joint, until its first command
FORCE, POSITION_GAIN, SPEED_GAIN = 100_000.0, 0.1, 1.0  # the calls' defaults
MULTI_DOF_FORCE = 1_000_000.0

ORDER = count()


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
    (order, time step, reader, arguments). So a body that no scene drives costs next to nothing.
    """

    def __init__(self) -> None:
        self.journal: dict[Any, tuple] = {}
        self.laws: dict[int, Motor] = {}
        self.plugged: set[int] = set()  # joints under PD_CONTROL, which a plugin of Bullet's drives

    def catch_up(self) -> None:
        calls, self.journal = sorted(self.journal.values()), {}
        for _, time_step, reader, arguments in calls:
            for command in reader(*arguments):
                self._obey(command, time_step)

    def _obey(self, command: Command, time_step: float) -> None:
        joint, mode, position, speed, forces, position_gain, speed_gain, top_speed = command
        # Bullet turns the force into an impulse at once, and by the whole step's length.
        impulse = max(max(forces, default=0.0), 0.0) * time_step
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


def read_one(
    joint: int, mode: int, position: float, speed: float, force: float, *gains_and_top: Any
) -> list[Command]:
    """Of setJointMotorControl2."""
    return [Command(joint, mode, position, speed, (force,), *map(float, gains_and_top))]


def read_several(joints: Sequence[Any], mode: int, *columns: Any) -> Iterator[Command]:
    """Of setJointMotorControlArray."""
    defaults = 0.0, 0.0, FORCE, POSITION_GAIN, SPEED_GAIN
    filled = (
        repeat(x) if each is None else each for each, x in zip(columns, defaults, strict=True)
    )
    for joint, *values in zip(joints, *filled, strict=False):
        position, speed, force, *gains = map(float, values)
        yield Command(int(joint), mode, position, speed, (force,), gains[0], gains[1], -1.0)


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
    gains = [float(gain[0] if isinstance(gain, tuple) else gain) for gain in rest]
    targets = [
        float(given[0]) if given and len(given[:most]) == size else None
        for given, size, most in ((position, sizes[0], 4), (speed, sizes[1], 3))
    ]
    limits = list(map(float, forces[:3])) if forces and len(forces[:3]) in (1, sizes[1]) else None
    return [Command(joint, mode, targets[0], targets[1], limits or [MULTI_DOF_FORCE], *gains)]
