"""The automatic scene's choice of robots: each one with wheels, once it has a ground."""

import math
from dataclasses import dataclass, field

from ..bullet.client import Client
from ..bullet.collision_shapes import link_pose
from ..bullet.footing import base_pose, has_ground
from ..contacts import Contact, World
from ..contacts.friction import PYBULLET
from ..errors import UnsupportedError, warn
from ..scene import Scene
from .choice import Choice, alterations, choose, down

STEPS_BETWEEN_LOOKS = 24  # at a robot that is not ours, and stays where it is
STEPS_BETWEEN_REVIEWS = 8  # while all robots are ours, and the program changes nothing


@dataclass(eq=False)
class _Candidate:
    body: int
    choice: Choice
    contacts: list[Contact] = field(default_factory=list)
    last_pose: tuple | None = None  # when it was last looked at
    wait: int = 0


class Automatic:
    def __init__(self, client: Client) -> None:
        self._client, self._revision = client, -1
        self._known: dict[int, tuple] = {}  # each body's record and alterations, or its name
        self.candidates: dict[int, _Candidate] = {}
        self._pause = 0  # steps for which a review can wait

    def find_candidates(self) -> None:
        client, record = self._client, self._client.record
        if record and record.revision == self._revision:
            return
        present: dict[int, tuple]
        if record:
            self._revision = record.revision
            present = {body: (entry, alterations(entry)) for body, entry in record.bodies.items()}
        else:
            present = {body: (client.name(body),) for body in client.bodies()}
        known, self._known = self._known, present
        self.candidates = {
            body: candidate
            for body, candidate in self.candidates.items()
            if body in present and (present[body][0] is known[body][0] or not record)
        }
        for body in (k for k, key in present.items() if known.get(k) != key):
            if not (body in self.candidates and self.candidates[body].contacts):
                self._consider(body)
        for candidate in self.candidates.values() if record else ():
            candidate.last_pose = None

    def _consider(self, body: int) -> None:
        self.candidates.pop(body, None)
        choice = choose(self._client, body)
        if choice.is_taken:
            self.candidates[body] = _Candidate(body, choice)
        elif choice.is_urgent:
            reason = choice.reason[0].upper() + choice.reason[1:]
            warn(f"Body {body} keeps pybullet's own contacts. {reason}.")

    def can_wait(self, scene: Scene) -> bool:
        """Whether the coming step needs no review."""
        record, self._pause = self._client.record, self._pause - 1
        is_same = record and record.revision == self._revision and not record.moved
        return bool(self._pause > 0 and is_same and scene._stepper.is_open)

    def review(self, scene: Scene) -> None:
        """Take the robots that have a ground."""
        scene._stepper.catch_up()
        scene._roster.omissions.orphans.clear()
        for candidate in list(self.candidates.values()):
            if candidate.contacts and candidate.contacts[0]._reader is None:
                self._release(scene, candidate)  # It was replaced.
                candidate.last_pose = None
            try:
                self._look(scene, candidate)
            except Warning:  # The program has made it an error.
                raise
            except Exception as error:
                self.give_up(scene, [candidate.body], error)
        has_all = all(candidate.contacts for candidate in self.candidates.values())
        self._pause = STEPS_BETWEEN_REVIEWS if has_all else 0

    def _is_due(self, candidate: _Candidate) -> bool:
        """For a look at what is under a robot that is not ours."""
        position, turn = pose = base_pose(self._client, candidate.body)
        if candidate.last_pose and candidate.wait > 0:
            candidate.wait -= 1
            swing = 2.0 * candidate.choice.size * math.dist(turn, candidate.last_pose[1])
            travel = math.dist(position, candidate.last_pose[0]) + swing
            if travel < 0.1 * candidate.choice.size:
                return False
        candidate.last_pose, candidate.wait = pose, STEPS_BETWEEN_LOOKS
        return True

    def _look(self, scene: Scene, candidate: _Candidate) -> None:
        body = candidate.body
        if not candidate.contacts and self._is_due(candidate) and self._has_ground(candidate):
            candidate.contacts = scene._add_wheels(body, ground=World(), profile=PYBULLET)
            scene._stepper.read(candidate.contacts[0])  # If it cannot be solved, lose no step.
        if any(each.is_misfit for each in scene._roster.bindings if each.contact.body == body):
            raise UnsupportedError("Its anisotropicFriction is not the same all round each axle.")

    def _has_ground(self, candidate: _Candidate) -> bool:
        client, choice, way = self._client, candidate.choice, down(self._client)
        hubs = (link_pose(client.id, candidate.body, k).apply(hub) for k, hub in choice.hubs)
        return any(has_ground(client, hub - 0.1 * choice.size * way, way) for hub in hubs)

    def _release(self, scene: Scene, candidate: _Candidate) -> None:
        contacts, candidate.contacts = candidate.contacts, []
        if any(contact._reader for contact in contacts):
            scene._roster.release(contacts, scene.time)

    def give_up(self, scene: Scene, bodies: list[int], error: Exception) -> bool:
        """Leave robots to pybullet for good. Return whether any of them was our choice."""
        given = [self.candidates.pop(body) for body in bodies if body in self.candidates]
        contacts = [contact for candidate in given for contact in candidate.contacts]
        if contacts:
            scene._roster.release(contacts, scene.time)
        for candidate in given:
            warn(f"Body {candidate.body} keeps pybullet's own contacts. {error}")
        return bool(given)
