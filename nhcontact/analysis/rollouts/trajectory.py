"""The result of a rollout: a recording, and what a user can do with it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...contacts import arguments
from .csv_file import write_csv
from .npz_file import read_npz, write_npz
from .playback import play_back
from .plotting import plot_recording
from .recording import Recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Trajectory(Recording):
    """A motion, as `nh.simulate` returns it.

    Every array has a row for each of its n samples. To go on from a sample, pass it to
    `nh.System.with_state`.

    Attributes:
        time: On the scene's clock, in s, of shape (n,).
        q: The coordinates, as in an `nh.System`, of shape (n, nq).
        v: The velocities, of shape (n, nv).
        internal: The states of tyres and motors, with a column for each.
        energy: As `nh.System.energy` gives it, in J, of shape (n,).
        work: What the inputs and motors have done since the start, in J, of shape (n,). Friction,
            damping and moving grounds do not count. A DC motor's is that of its torque, before its
            gearbox's loss.
        bodies: The ids of the bodies, in the order of q and v.
        coordinates: The names of q's columns.
        velocities: The names of v's columns.
        internal_states: The names of the columns of `internal`.
        contacts: A `ContactHistory` for each contact.

    Examples:
        >>> run = nh.simulate(scene, 1.0, nh.JointVelocity(robot, axles, [5, 5], force=0.3))
        >>> run.time.shape, run.q.shape
        ((241,), (241, 9))
    """

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw paths, speeds, joints, contact forces, any slips and internal states, and energy.

        Args:
            path: Where to save the figure, in the format of its suffix. Without a path the figure
                is pyplot's, so `plt.show()` shows it.

        Returns:
            The matplotlib figure.

        Raises:
            Error: The file cannot be written.

        Examples:
            >>> figure = run.plot("run.png")
        """
        return plot_recording(self, path)

    def replay(
        self, client: Any = None, *, speed: float = 1.0, bodies: Mapping[int, int] | None = None
    ) -> None:
        """Move pybullet's bodies through the motion, for the GUI, and then put them back.

        Args:
            client: A client id or a `BulletClient` that has the same bodies. The default is client
                0.
            speed: As a multiple of real time.
            bodies: Maps recorded ids to the client's, if they differ.

        Raises:
            InputError: The client lacks one of the bodies.

        Examples:
            >>> run.replay(speed=20)
        """
        play_back(self, client, arguments.positive("speed", speed), bodies or {})

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write a CSV file, whole or not at all.

        It has a line of column names, and then a line for each sample at full precision. The
        columns are `time`, q, v, `energy` and `work`. Each contact's `force`, `torque`, `point`,
        `slip`, `gap` and `state` follow, then each one's `slip_ratio`, `slip_angle`, `load` and
        `camber`, and last the internal states.

        A name that a spreadsheet would run as a formula gets an apostrophe, as in `'=1+1.x`. A
        control character in a name is spelled out.

        Args:
            path: The file.

        Raises:
            Error: It cannot be written.

        Examples:
            >>> run.to_csv("run.csv")
            >>> np.loadtxt("run.csv", str, delimiter=",")[0, :2].tolist()
            ['time', 'diff_drive.x']
        """
        write_csv(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an .npz file, whole or not at all.

        It holds no pickle, so `numpy.load` reads it too. Its keys are:

        - `format` and `version`: "nhcontact-trajectory" and 2.
        - `time`, `q`, `v`, `internal`, `energy`, `work`, `coordinates`, `velocities` and
          `internal_states`: the attributes of those names.
        - `contact0_force`, `contact0_torque` and so on: the ten readings of each contact.
        - `description`: JSON, with the `bodies` and their joints, the `fixed_bases`, the
          `internal_states`, and the names and kinds of the `contacts`.

        Args:
            path: The file.

        Raises:
            Error: It cannot be written.

        Examples:
            >>> run.save("run.npz")
            >>> with np.load("run.npz") as file:
            ...     print(file["format"], file["version"], file["contact0_force"].shape)
            nhcontact-trajectory 2 (241, 3)
        """
        write_npz(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Trajectory:
        """Read what `save` wrote, in this release or an earlier one.

        Nothing is unpickled, and what each array claims to hold is checked before any is unpacked.
        A file of version 1 has no internal states, and its `slip_ratio`, `slip_angle`, `load` and
        `camber` load as NaN.

        Args:
            path: The file. Unpacked, its arrays may take 8 GB, plus the `slip` of Pfaffians of up
                to 100,000 rows each, and no more than the machine has. Its `description` may have
                100 million characters. So may the bodies' names, counted once for each link.

        Returns:
            The motion. It knows its contacts only by index and name.

        Raises:
            InputError: The file is missing, damaged, too large or of a later version.

        Examples:
            >>> run.save("run.npz")
            >>> nh.Trajectory.load("run.npz")
            <Trajectory of bodies [1]: 241 samples from 0 to 1 s>
        """
        return read_npz(path, Trajectory)
