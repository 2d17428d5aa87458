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
    """What `simulate` computed. Every array has a row for each sample.

    `energy` is that of `System.energy`, and `work` is what the inputs have done since the start.
    `coordinates`, `velocities` and `internal_states` name the columns of `q`, `v` and `internal`,
    which are those of the system. Its `with_state` takes a sample of the three, to go on from it.
    """

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw paths, speeds, joints, contact forces, any slips and internal states, and energy.

        With a path the figure is saved there. Without one it is pyplot's: `plt.show()` shows it.
        """
        return plot_recording(self, path)

    def replay(
        self, client: Any = None, *, speed: float = 1.0, bodies: Mapping[int, int] | None = None
    ) -> None:
        """Move the bodies of a pybullet client through the motion, and then put them back.

        `speed` is relative to real time. `bodies` maps recorded ids to the client's, if they
        differ.
        """
        play_back(self, client, arguments.positive("speed", speed), bodies or {})

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write a line for each sample, under a line of column names."""
        write_csv(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an .npz file. A file that is there is replaced completely or not at all."""
        write_npz(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Trajectory:
        """Read what `save` wrote, in this release or an earlier one. Nothing is unpickled."""
        return read_npz(path, Trajectory)
