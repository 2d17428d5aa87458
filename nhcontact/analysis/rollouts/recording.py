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
    """The readings of an `nh.Contact` at each of a motion's n samples: a named tuple.

    It unpacks into its first eight fields. The last four are attributes alone.

    Attributes:
        name: Its body, link and class, such as "diff_drive.left_wheel.Disc". Contacts that share a
            name get their index, as in "@2".
        kind: The name of its class.
        force: In N, of shape (n, 3).
        torque: In N m, of shape (n, 3).
        point: In m, of shape (n, 3).
        slip: In m/s, of shape (n, 3). That of an `nh.Pfaffian` has a column for each row.
        gap: In m, of shape (n,).
        state: "gripping", "sliding" or "airborne", of shape (n,).
        slip_ratio: Of shape (n,).
        slip_angle: In rad, of shape (n,).
        load: In N, of shape (n,).
        camber: In rad, of shape (n,).

    Examples:
        >>> history = nh.simulate(scene, 0.1).contact(left)
        >>> history.name, history.force.shape
        ('diff_drive.left_wheel.Disc', (25, 3))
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
        """Give the path of a base's centre of mass, as `getBasePositionAndOrientation` does.

        Args:
            body: One with a floating base.

        Returns:
            The positions, in m, of shape (n, 3).

        Examples:
            >>> run.base_position(robot)[0, :2]
            array([0.1, 0. ])
        """
        return self.q[:, self._catalogue.entries(body, -1).q][:, :3]

    def base_orientation(self, body: int) -> Array:
        """Give a base's orientation, as `getBasePositionAndOrientation` does.

        Args:
            body: One with a floating base.

        Returns:
            The quaternions xyzw, of shape (n, 4).

        Examples:
            >>> run.base_orientation(robot)[0]
            array([0., 0., 0., 1.])
        """
        return self.q[:, self._catalogue.entries(body, -1).q][:, 3:]

    def base_velocity(self, body: int) -> Array:
        """Give the velocity of a base's centre of mass.

        Args:
            body: One with a floating base.

        Returns:
            The velocities in world axes, in m/s, of shape (n, 3).

        Examples:
            >>> print(run.base_velocity(robot)[-1, 0].round(6))
            0.5
        """
        return self.v[:, self._catalogue.entries(body, -1).v][:, :3]

    def base_angular_velocity(self, body: int) -> Array:
        """Give a base's angular velocity.

        Args:
            body: One with a floating base.

        Returns:
            The angular velocities in world axes, in rad/s, of shape (n, 3).

        Examples:
            >>> np.allclose(run.base_angular_velocity(robot), 0)
            True
        """
        return self.v[:, self._catalogue.entries(body, -1).v][:, 3:]

    def joint_position(self, body: int, joint: int | str) -> Array:
        """Give a joint's position.

        Args:
            body: pybullet's id.
            joint: A movable joint.

        Returns:
            The positions, in rad or m, of shape (n,). A spherical joint has quaternions, of shape
            (n, 4).

        Examples:
            >>> print(run.joint_position(robot, "left_axle")[-1].round(2))
            4.09
        """
        return _flattened(self.q[:, self._catalogue.entries(body, joint).q])

    def joint_velocity(self, body: int, joint: int | str) -> Array:
        """Give a joint's rate.

        Args:
            body: pybullet's id.
            joint: A movable joint.

        Returns:
            The rates, in rad/s or m/s, of shape (n,), or (n, 3) for a spherical joint.

        Examples:
            >>> print(run.joint_velocity(robot, "left_axle")[-1].round(6))
            5.0
        """
        return _flattened(self.v[:, self._catalogue.entries(body, joint).v])

    def internal_state(self, name: str) -> Array:
        """Give one state of a tyre or a motor.

        Args:
            name: One of `internal_states`.

        Returns:
            Its column of `internal`, of shape (n,).

        Examples:
            >>> _ = scene.add(nh.DCMotor(robot, 0, stall_torque=0.3, free_speed=12, lag=0.1))
            >>> run = nh.simulate(scene, 0.1, nh.Throttle(robot, 0, 1.0))
            >>> print(run.internal_state("diff_drive.left_axle.voltage")[-1].round(3))  # 1 - 1/e
            0.632
        """
        if not (isinstance(name, str) and name in self.internal_states):
            known = ", ".join(map(repr, self.internal_states)) or "none"
            raise InputError(
                f"This trajectory has no internal state {quoted(name)}. Only tyres that relax and "
                f"motors that lag have any. Its own are: {known}."
            )
        return self.internal[:, self.internal_states.index(name)]

    def contact(self, contact: Contact | int | str) -> ContactHistory:
        """Give a contact's readings.

        Args:
            contact: The object, its index in `scene.contacts`, or its name. A motion that was
                loaded or unpickled takes only the last two.

        Returns:
            Its readings at each sample.

        Examples:
            >>> print(run.contact(left).state[-1])
            gripping
        """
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
