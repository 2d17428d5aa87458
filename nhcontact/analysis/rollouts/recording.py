"""A recorded motion as plain data, which files, plots and replay read."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...contacts import Contact
from ...errors import InputError
from ...model.arrays import Array
from ...text import quoted
from ..system.catalogue import Catalogue


class _FirstFields(NamedTuple):
    name: str
    kind: str  # the contact's class
    force: Array
    torque: Array
    point: Array
    slip: Array
    gap: Array
    state: np.ndarray


FIRST_READINGS = _FirstFields._fields[2:]  # all that a file of version 1 has
TYRE_READINGS = ("slip_ratio", "slip_angle", "load", "camber")
READINGS = FIRST_READINGS + TYRE_READINGS


class ContactHistory(_FirstFields):
    """A contact's readings, with a row for each sample.

    `slip_ratio`, `slip_angle`, `load` and `camber` are attributes alone, so that it still unpacks
    into eight values. From a file of version 1, which did not keep them, they are NaN.
    """

    slip_ratio: Array
    slip_angle: Array
    load: Array
    camber: Array


def contact_history(name: str, kind: str, readings: Mapping[str, np.ndarray]) -> ContactHistory:
    history = ContactHistory(name, kind, *(readings[key] for key in FIRST_READINGS))
    unknown = np.broadcast_to(np.nan, len(history.gap))
    vars(history).update({key: readings.get(key, unknown) for key in TYRE_READINGS})
    return history


def _renamed(history: ContactHistory, name: str) -> ContactHistory:
    return contact_history(name, history.kind, history._asdict() | vars(history))


class FixedBase(NamedTuple):
    """A fixed base: its pose at a time, and the constant velocity that it may have."""

    body: int
    time: float
    position: tuple[float, ...]
    orientation: tuple[float, ...]
    velocity: tuple[float, ...]
    spin: tuple[float, ...]


class Recording:
    """The arrays of a motion, and the ways to look a body, a joint or a contact up in them."""

    def __init__(
        self,
        *,
        time: Array,
        q: Array,
        v: Array,
        energy: Array,
        work: Array,
        contacts: Sequence[ContactHistory],
        catalogue: Catalogue,
        fixed_bases: Sequence[FixedBase],
        declared: Sequence[Contact] = (),
        internal: Array | None = None,
        internal_states: Sequence[str] = (),
    ) -> None:
        self.time, self.q, self.v, self.energy, self.work = time, q, v, energy, work
        self.internal = np.zeros((len(time), 0)) if internal is None else internal
        self.internal_states = tuple(internal_states)
        uses = Counter(history.name for history in contacts)
        self.contacts = tuple(
            _renamed(history, f"{history.name}@{i}") if uses[history.name] > 1 else history
            for i, history in enumerate(contacts)
        )
        self.bodies = tuple(catalogue.bodies)
        self.coordinates = tuple(catalogue.coordinates)
        self.velocities = tuple(catalogue.velocities)
        self._catalogue, self._fixed_bases, self._declared = (
            catalogue,
            tuple(fixed_bases),
            tuple(declared),
        )

    def base_position(self, body: int) -> Array:
        """Of the base's centre of mass, as `getBasePositionAndOrientation` gives it."""
        return self.q[:, self._catalogue.entries(body, -1).q][:, :3]

    def base_orientation(self, body: int) -> Array:
        """Quaternions xyzw."""
        return self.q[:, self._catalogue.entries(body, -1).q][:, 3:]

    def base_velocity(self, body: int) -> Array:
        return self.v[:, self._catalogue.entries(body, -1).v][:, :3]

    def base_angular_velocity(self, body: int) -> Array:
        """In world axes."""
        return self.v[:, self._catalogue.entries(body, -1).v][:, 3:]

    def joint_position(self, body: int, joint: int | str) -> Array:
        """One number for each sample, or a quaternion for a spherical joint."""
        return _flattened(self.q[:, self._catalogue.entries(body, joint).q])

    def joint_velocity(self, body: int, joint: int | str) -> Array:
        return _flattened(self.v[:, self._catalogue.entries(body, joint).v])

    def internal_state(self, name: str) -> Array:
        """The column of `internal` that has one of the names in `internal_states`."""
        if not (isinstance(name, str) and name in self.internal_states):
            known = ", ".join(map(repr, self.internal_states)) or "none"
            raise InputError(
                f"This trajectory has no internal state {quoted(name)}. Only tyres that relax and "
                f"motors that lag have any. Its own are: {known}."
            )
        return self.internal[:, self.internal_states.index(name)]

    def contact(self, contact: Contact | int | str) -> ContactHistory:
        """A contact's readings. Give the object, its index in `scene.contacts`, or its name."""
        for index, history in enumerate(self.contacts):
            if contact in (index, history.name, *self._declared[index : index + 1]):
                return history
        known = ", ".join(f"{i} {each.name!r}" for i, each in enumerate(self.contacts)) or "none"
        raise InputError(
            f"This trajectory has no contact {quoted(contact)}. Its contacts are: {known}. Once "
            "it has been saved or pickled, it knows them only by index and name."
        )

    def __getstate__(self) -> dict[str, Any]:
        # A copy of a contact is no longer the user's object, and a Pfaffian may hold a lambda.
        return {**vars(self), "_declared": ()}

    def __repr__(self) -> str:
        span = f" from {self.time[0]:g} to {self.time[-1]:g} s" if len(self.time) else ""
        return f"<Trajectory of bodies {list(self.bodies)}: {len(self.time)} samples{span}>"


def _flattened(columns: Array) -> Array:
    return columns[:, 0] if columns.shape[1] == 1 else columns
