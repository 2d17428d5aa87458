"""The result of a rollout."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...contacts import Contact, arguments
from ...errors import InputError
from ...model.arrays import Array
from ..system.catalogue import Catalogue

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ContactHistory(NamedTuple):
    """A contact's readings, with a row for each sample."""

    name: str
    kind: str  # the contact's class
    force: Array
    torque: Array
    point: Array
    slip: Array
    gap: Array
    state: np.ndarray


class FixedBase(NamedTuple):
    """A fixed base: its pose at a time, and the constant velocity that it may have."""

    body: int
    time: float
    position: tuple[float, ...]
    orientation: tuple[float, ...]
    velocity: tuple[float, ...]
    spin: tuple[float, ...]


class Trajectory:
    """What `simulate` computed. Every array has a row for each sample.

    `energy` is kinetic plus gravitational, and `work` is what the inputs have done since the start.
    `coordinates` and `velocities` name the columns of `q` and `v`, which are those of the system.
    """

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
    ) -> None:
        self.time, self.q, self.v, self.energy, self.work = time, q, v, energy, work
        uses = Counter(history.name for history in contacts)
        self.contacts = tuple(
            history._replace(name=f"{history.name}@{i}") if uses[history.name] > 1 else history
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

    def contact(self, contact: Contact | int | str) -> ContactHistory:
        """A contact's readings. Give the object, its index in `scene.contacts`, or its name."""
        for index, history in enumerate(self.contacts):
            if contact in (index, history.name, *self._declared[index : index + 1]):
                return history
        known = ", ".join(f"{i} {each.name!r}" for i, each in enumerate(self.contacts)) or "none"
        raise InputError(
            f"This trajectory has no contact {contact!r}. Its contacts are: {known}. Once it has "
            "been saved or pickled, it knows them only by index and name."
        )

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw paths, speeds, joints, contact forces and energy.

        With a path the figure is saved there. Without one it is pyplot's: `plt.show()` shows it.
        """
        from .plotting import plot_trajectory

        return plot_trajectory(self, path)

    def replay(
        self, client: Any = None, *, speed: float = 1.0, bodies: Mapping[int, int] | None = None
    ) -> None:
        """Move the bodies of a pybullet client through the motion, and then put them back.

        `speed` is relative to real time. `bodies` maps recorded ids to the client's, if they
        differ.
        """
        from ...bullet.replay import replay

        replay(self, client, arguments.positive("speed", speed), bodies or {})

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write a line for each sample, under a line of column names."""
        from .storage import write_csv

        write_csv(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an .npz file. A file that is there is replaced completely or not at all."""
        from .storage import write_npz

        write_npz(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Trajectory:
        """Read what `save` wrote, in this release or an earlier one. Nothing is unpickled."""
        from .storage import read_npz

        return read_npz(path)

    def __getstate__(self) -> dict[str, Any]:
        # A copy of a contact is no longer the user's object, and a Pfaffian may hold a lambda.
        return {**vars(self), "_declared": ()}

    def __repr__(self) -> str:
        span = f" from {self.time[0]:g} to {self.time[-1]:g} s" if len(self.time) else ""
        return f"<Trajectory of bodies {list(self.bodies)}: {len(self.time)} samples{span}>"


def _flattened(columns: Array) -> Array:
    return columns[:, 0] if columns.shape[1] == 1 else columns
