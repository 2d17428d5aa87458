"""The states of bodies in maximal coordinates, kept beside a saved state.

Bullet identifies such a body by its broadphase id, which our collision rules change. Its
restoreState then restores everything else, and reports a failure.
"""

from collections.abc import Callable
from typing import NamedTuple

from .quiet import quiet
from .record.record import Record
from .stock import p


class RigidStates(NamedTuple):
    bodies: frozenset[int]  # all bodies in the world
    states: dict[int, tuple[tuple, tuple]]  # pose and velocity


def save_rigid_states(record: Record) -> RigidStates | None:
    client = record.client
    states = {
        body: (p.getBasePositionAndOrientation(body, client), p.getBaseVelocity(body, client))
        for body, entry in record.bodies.items()
        if entry.is_maximal
    }
    return RigidStates(frozenset(record.bodies), states) if states else None


def restore_with(record: Record, saved: RigidStates, restore: Callable[[], object]) -> None:
    """Restore a state. A file that Bullet has cached may predate any number of our rules."""
    if not record.collisions.has_renumbered or saved.bodies != set(record.bodies):
        restore()
        return
    try:
        with quiet():
            restore()
    except p.error:
        for body, (pose, velocity) in saved.states.items():
            p.resetBasePositionAndOrientation(body, *pose, record.client)
            p.resetBaseVelocity(body, *velocity, record.client)
