"""Detects a step that Bullet took without the scene, which only a record can prevent."""

import numpy as np

from ...bullet.tracked import TrackedBody
from ...dynamics.compiled.memory import Block
from ...errors import warn


def warn_if_stepped(coupler: Block, movers: list[TrackedBody]) -> bool:
    """Call after a change of state. Only a step changes the motor torques that Bullet reports."""
    stepped, torques = coupler.arrays["stepped"], list[float]()
    for body in movers:
        body.read_outcome([], torques)
    last = stepped[len(torques) : 2 * len(torques)]
    if not (coupler.record["has_fallen"] or (last.any() and not np.array_equal(last, torques))):
        return False
    warn(
        f"pybullet has taken a step without the contacts of body {movers[0].id}, in which that "
        "sinks into its floor. Call scene.step() in place of every p.stepSimulation(), or call "
        "nh.install() before connecting, which makes the two the same."
    )
    return True
