"""What a contact shows at one state."""

from typing import NamedTuple

import numpy as np

from . import kinds
from .arrays import Array

STATES = {kinds.GRIPPING: "gripping", kinds.SLIPPING: "sliding", kinds.AIRBORNE: "airborne"}


class ContactReading(NamedTuple):
    force: Array
    torque: Array
    point: Array
    slip: Array
    gap: Array
    state: np.ndarray


def combine_readings(readings: np.ndarray) -> ContactReading:
    """Sum a contact's touches, which lie along the last axis, into one wrench about one point."""
    state, point = readings["state"], readings["point"]
    touching = state != kinds.AIRBORNE
    counted = np.where(touching.any(-1, keepdims=True), touching, np.arange(state.shape[-1]) == 0)
    weight = counted / counted.sum(-1, keepdims=True)
    middle = (weight[..., None] * point).sum(-2)
    moments = readings["torque"] + np.cross(point - middle[..., None, :], readings["force"])
    alike = counted & (state == state.min(-1, keepdims=True))  # One that grips shows no slip.
    return ContactReading(
        readings["force"].sum(-2),
        moments.sum(-2),
        middle,
        (alike[..., None] * readings["slip"]).sum(-2) / alike.sum(-1, keepdims=True),
        (weight * readings["gap"]).sum(-1),
        state.min(-1),
    )
