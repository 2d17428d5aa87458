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
    slip_ratio: Array = np.zeros(())  # A Pfaffian has none of these.
    slip_angle: Array = np.zeros(())
    load: Array = np.zeros(())
    camber: Array = np.zeros(())


def combine_readings(readings: np.ndarray) -> ContactReading:
    """Sum a contact's touches, which lie along the last axis, into one wrench about one point.

    Their slip ratios, slip angles and cambers are averaged with their loads as weights.
    """
    state, point = readings["state"], readings["point"]
    touching = state != kinds.AIRBORNE
    counted = np.where(touching.any(-1, keepdims=True), touching, np.arange(state.shape[-1]) == 0)
    weight = counted / counted.sum(-1, keepdims=True)
    middle = (weight[..., None] * point).sum(-2)
    moments = readings["torque"] + np.cross(point - middle[..., None, :], readings["force"])
    alike = counted & (state == state.min(-1, keepdims=True))  # A gripping touch hides slips.
    loads = np.abs(readings["load"])
    loads = np.where(loads.any(-1, keepdims=True), loads, weight)
    shares = loads / loads.sum(-1, keepdims=True)
    ratio, angle, camber = (
        (shares * readings[name]).sum(-1) for name in ("slip_ratio", "slip_angle", "camber")
    )
    return ContactReading(
        readings["force"].sum(-2),
        moments.sum(-2),
        middle,
        (alike[..., None] * readings["slip"]).sum(-2) / alike.sum(-1, keepdims=True),
        (weight * readings["gap"]).sum(-1),
        state.min(-1),
        ratio,
        angle,
        readings["load"].sum(-1),
        camber,
    )
