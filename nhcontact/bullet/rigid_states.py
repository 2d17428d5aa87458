"""The states of bodies in maximal coordinates, kept beside a saved state.

Bullet knows such a body again by its number in the broadphase, which a rule of ours changes. Its
restoreState then restores all else, and reports a failure.
"""

from collections.abc import Callable
from typing import NamedTuple

from .quiet import quiet
from .record.record import Record
from .stock import p


class RigidStates(NamedTuple):
    renumberings: int
    bodies: frozenset[int]  # all of the world's
    states: dict[int, tuple[tuple, tuple]]  # pose and velocity


def save_rigid_states(record: Record) -> RigidStates | None:
    client = record.client
    states = {
        body: (p.getBasePositionAndOrientation(body, client), p.getBaseVelocity(body, client))
        for body, entry in record.bodies.items()
        if entry.is_maximal
    }
    count = record.collisions.renumberings
    return RigidStates(count, frozenset(record.bodies), states) if states else None


def restore_with(record: Record, saved: RigidStates, restore: Callable[[], object]) -> None:
    if saved.renumberings == record.collisions.renumberings or saved.bodies != set(record.bodies):
        restore()
        return
    try:
        with quiet():
            restore()
    except p.error:
        for body, (pose, velocity) in saved.states.items():
            p.resetBasePositionAndOrientation(body, *pose, record.client)
            p.resetBaseVelocity(body, *velocity, record.client)
