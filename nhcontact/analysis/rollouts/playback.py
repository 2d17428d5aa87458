"""Matches a recording's bodies with a client's, and has them replay it."""

from collections.abc import Mapping
from typing import Any

from ...bullet.client import Client
from ...bullet.gui.replay import Drift, Track, replay
from ...bullet.tracked import TrackedBody
from ...errors import InputError
from ...model.snapshot import Anchor
from ...text import quoted
from ..system.catalogue import Outline, outline
from .recording import Recording


def play_back(recording: Recording, given: Any, speed: float, ids: Mapping[int, int]) -> None:
    client, catalogue = Client(given), recording._catalogue

    def find(body: int) -> TrackedBody:
        return _find(client, catalogue.bodies.get(body), body, ids.get(body, body))

    tracks = []
    for body in catalogue.bodies:
        in_q, in_v = catalogue.entries(body)
        tracks.append(Track(find(body), recording.q[:, in_q], recording.v[:, in_v]))
    drifts = [
        Drift(find(x.body), x.time, Anchor(x.position, x.orientation, x.velocity, x.spin))
        for x in recording._fixed_bases
        if x.body in catalogue.bodies or any(x.velocity) or any(x.spin)
    ]
    replay(client, recording.time, tracks, drifts, speed)


def _find(client: Client, wanted: Outline | None, recorded: int, present: int) -> TrackedBody:
    if present in client.bodies():
        body = TrackedBody(client, present)
        if outline(body.model).joints == wanted.joints if wanted else not body.model.floating:
            return body
    raise InputError(
        f"Client {client.id} has no body {quoted(present)} like the recorded "
        f"{repr(wanted.name) if wanted else 'moving ground'}. Load it as it was loaded then, and "
        f"if it gets another id, pass bodies={{{recorded}: that id}}."
    )
