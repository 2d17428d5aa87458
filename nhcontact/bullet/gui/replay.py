"""Show a recorded motion on pybullet's bodies."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pybullet as p

from ...model.arrays import Array
from ...model.snapshot import Anchor
from ..client import Client
from ..tracked import TrackedBody

FRAME = 1.0 / 60.0


class Track(NamedTuple):
    """A body's own q and v, with a row for each sample."""

    body: TrackedBody
    q: Array
    v: Array


class Drift(NamedTuple):
    """A fixed base that moves at constant velocity from its pose at `time`."""

    body: TrackedBody
    time: float
    anchor: Anchor


def replay(
    client: Client, times: Array, tracks: Sequence[Track], drifts: Sequence[Drift], speed: float
) -> None:
    """Move the bodies through their samples, and then put them back."""
    anchors = [drift.body.read_anchor() for drift in drifts]
    states: list[tuple[list[float], list[float]]] = [([], []) for _ in tracks]
    for track, state in zip(tracks, states, strict=True):
        track.body.read_state(*state)

    def show(sample: int) -> None:
        for drift in drifts:
            _place(drift.body, _anchor_after(drift.anchor, times[sample] - drift.time))
        for body, q, v in tracks:
            body.writer(q[sample], v[sample])()

    try:
        due = (times - times[:1]) / speed
        start, sample = time.monotonic(), 0
        while sample < len(due):
            show(sample)
            time.sleep(FRAME)
            latest = int(np.searchsorted(due, time.monotonic() - start, side="right")) - 1
            sample = len(due) if sample == len(due) - 1 else latest
    except p.error:
        if client.connected:  # Otherwise the user has closed the window.
            raise
    finally:
        if client.connected:
            for drift, anchor in zip(drifts, anchors, strict=True):
                _place(drift.body, anchor)
            for track, state in zip(tracks, states, strict=True):
                track.body.writer(*map(np.array, state))()


def _anchor_after(base: Anchor, elapsed: float) -> Anchor:
    rate = float(np.linalg.norm(base.spin))
    axis, half = np.divide(base.spin, rate or 1.0), 0.5 * rate * elapsed
    turn = (*(np.sin(half) * axis), np.cos(half))
    orientation = p.multiplyTransforms((0, 0, 0), turn, (0, 0, 0), base.orientation)[1]
    position = np.add(base.position, np.multiply(elapsed, base.velocity))
    return Anchor(position.tolist(), orientation, base.velocity, base.spin)


def _place(body: TrackedBody, anchor: Anchor) -> None:
    p.resetBasePositionAndOrientation(body.id, anchor.position, anchor.orientation, body.client.id)
    p.resetBaseVelocity(body.id, anchor.velocity, anchor.spin, body.client.id)
