"""Show a recorded motion on pybullet's bodies."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np
import pybullet as p

from ..analysis.rollouts.trajectory import FixedBase, Trajectory
from ..analysis.system.catalogue import outline
from ..errors import InputError
from ..model.snapshot import Anchor
from .client import Client
from .tracked import TrackedBody

FRAME = 1.0 / 60.0


def replay(trajectory: Trajectory, given: Any, speed: float, ids: Mapping[int, int]) -> None:
    client, catalogue = Client(given), trajectory._catalogue
    bases = [
        base
        for base in trajectory._fixed_bases
        if base.body in catalogue.bodies or any(base.velocity) or any(base.spin)
    ]
    recorded = [*catalogue.bodies, *(base.body for base in bases)]
    bodies = {body: _find(client, trajectory, body, ids.get(body, body)) for body in recorded}
    anchors = {base.body: bodies[base.body].read_anchor() for base in bases}
    states: dict[int, tuple[list[float], list[float]]] = {k: ([], []) for k in catalogue.bodies}
    for body, state in states.items():
        bodies[body].read_state(*state)

    def show(sample: int) -> None:
        for base in bases:
            _place(bodies[base.body], _anchor_at(base, trajectory.time[sample]))
        for body in catalogue.bodies:
            in_q, in_v = catalogue.entries(body)
            q, v = trajectory.q[sample, in_q], trajectory.v[sample, in_v]
            bodies[body].write_state(q.tolist(), v.tolist())

    try:
        due = (trajectory.time - trajectory.time[:1]) / speed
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
            for body, anchor in anchors.items():
                _place(bodies[body], anchor)
            for body, state in states.items():
                bodies[body].write_state(*state)


def _find(client: Client, trajectory: Trajectory, recorded: int, present: int) -> TrackedBody:
    wanted = trajectory._catalogue.bodies.get(recorded)
    if present in client.bodies():
        body = TrackedBody(client, present)
        if outline(body.model).joints == wanted.joints if wanted else not body.model.floating:
            return body
    raise InputError(
        f"Client {client.id} has no body {present} like the recorded "
        f"{repr(wanted.name) if wanted else 'moving ground'}. Load it as it was loaded then, and "
        f"if it gets another id, pass bodies={{{recorded}: that id}}."
    )


def _anchor_at(base: FixedBase, when: float) -> Anchor:
    elapsed, rate = when - base.time, float(np.linalg.norm(base.spin))
    axis, half = np.divide(base.spin, rate or 1.0), 0.5 * rate * elapsed
    turn = (*(np.sin(half) * axis), np.cos(half))
    orientation = p.multiplyTransforms((0, 0, 0), turn, (0, 0, 0), base.orientation)[1]
    position = np.add(base.position, np.multiply(elapsed, base.velocity))
    return Anchor(position.tolist(), orientation, base.velocity, base.spin)


def _place(body: TrackedBody, anchor: Anchor) -> None:
    p.resetBasePositionAndOrientation(body.id, anchor.position, anchor.orientation, body.client.id)
    p.resetBaseVelocity(body.id, anchor.velocity, anchor.spin, body.client.id)
