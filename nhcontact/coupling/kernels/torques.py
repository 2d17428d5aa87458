"""What the drives have given in a step."""

import math

from ...dynamics.compiled.compiler import kernel
from ...dynamics.joints.stops import is_stalled
from ...dynamics.work import Work
from ...model.kinds import MOTOR
from ..structs import Coupling


@kernel
def report_torques(w: Work, c: Coupling, duration: float) -> None:
    """Note each drive's mean force, and put each motor's where Bullet's would be."""
    n = len(w.state.v)
    for i in range(len(w.model.drives)):
        drive = w.model.drives[i]
        row = w.model.rows[drive.row]
        mean = c.drive_forces[i] = row.impulse / duration
        if row.kind == MOTOR:
            if is_stalled(drive, row):
                mean = math.copysign(drive.strength, drive.asked - row.speed)
            # A sum of RK4's weights may round past the limit.
            c.stepped[n + row.dof] = min(max(mean, -drive.strength), drive.strength)
        row.impulse = 0.0
