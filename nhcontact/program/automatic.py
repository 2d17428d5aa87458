"""The automatic scene's robots: each one with wheels, once it has a ground."""

import math
from dataclasses import dataclass, field

from ..bullet.calls import wrapping
from ..bullet.client import Client
from ..bullet.collision_shapes import link_pose
from ..bullet.diagnostics import SETTING_UP, Refusal
from ..bullet.footing import base_pose, has_ground
from ..bullet.record.edits import TUNINGS, bodies_of
from ..bullet.record.motors import negative_force_fault
from ..contacts import Contact, World
from ..contacts.friction import PYBULLET, Friction
from ..contacts.normal_spring import PYBULLETS
from ..errors import Error, UnsupportedError, is_our_failure
from ..scene import Scene
from ..wheels.declare import contacts_of, declare_wheels
from ..wheels.recipes import with_tyres
from .choice import Choice, alterations, choose, down
from .findings import Findings
from .tyres import warn_of_size_mismatch
from .untaken import Untaken

STEPS_BETWEEN_LOOKS = 24  # between checks for a ground under a robot that stays still
STEPS_BETWEEN_REVIEWS = 8  # while all robots are ours, and the program changes nothing
SOON = 1.0  # s. Each failure within this time doubles the fresh starts that a robot must wait for.
_UNEVEN_ANISOTROPY = "Its anisotropicFriction is not the same all round each axle."


@dataclass(eq=False)
class _Candidate:
    body: int
    choice: Choice
    contacts: list[Contact] = field(default_factory=list)
    last_pose: tuple | None = None  # at the last check for a ground
    wait: int = 0
    is_new: bool = True  # It stands as it did when it was chosen.
    taken_at: float = -math.inf
    backoff: int = 1  # the fresh starts to wait for, after its next failure
    starts_due: int = 0  # the fresh starts still to come before it is tried again
    dynamics: dict = field(default_factory=dict)  # its changeDynamics at the last fresh start


def _ground() -> World:
    world = World()
    world._waits_for_touch = True
    return world


class Automatic:
    def __init__(self, client: Client, findings: Findings, friction: Friction) -> None:
        self._friction = friction  # of the wheels
        self._client, self._findings, self._revision = client, findings, -1
        self._known: dict[int, tuple] = {}  # each body's record and alterations, or its name
        self.candidates: dict[int, _Candidate] = {}
        self.untaken = Untaken(client)
        self._has_given_back = False
        self._pause = 0  # steps for which a review can wait
        self._reviewed: object = None  # the scene's bindings, at the last review

    def close(self) -> None:
        wrapping.set_busy(self, False)

    def find_candidates(self) -> None:
        client, record, known = self._client, self._client.record, self._known
        if record and record.revision == self._revision:
            return
        edited = bodies_of(record.edits_since(self._revision)) if record else None
        loaded = record.bodies if record else set(client.bodies())
        before = client.diagnostics.switch_to(SETTING_UP)
        for body in sorted({*known, *loaded} if edited is None else edited):
            key: tuple = ()
            if body in loaded:
                entry = record and record.bodies[body]
                key = (entry, alterations(entry)) if entry else (client.name(body),)
            if not key or (record and known.get(body, key)[0] is not key[0]):
                self.candidates.pop(body, None)
                known.pop(body, None)
            if key and known.get(body) != key:
                if not (body in self.candidates and self.candidates[body].contacts):
                    self._consider(body)
                known[body] = key
        client.diagnostics.switch_to(before)
        for candidate in self.candidates.values() if record else ():
            candidate.last_pose = None
        self._revision = record.revision if record else -1

    def _consider(self, body: int) -> None:
        self.candidates.pop(body, None)
        choice = choose(self._client, body)
        self._findings.note_choice(self._client, body, choice)
        if choice.is_taken:
            self.candidates[body] = _Candidate(body, choice)
        if choice.is_urgent:
            self.untaken.warn(body, choice.reason)
        else:
            self.untaken.watch(body, choice)

    def can_wait(self, scene: Scene) -> bool:
        """Whether the coming step needs no review."""
        record, registry = self._client.record, scene._registry
        if not (record and self._pause and scene._stepper.is_open) or record.moved:
            return False
        self._pause -= 1
        if not self._pause:
            is_same = registry.bindings is self._reviewed and not self._has_given_back
            if not is_same or any(
                binding.has_unsupported_anisotropy for binding in registry.bindings
            ):
                return False
            self._pause = STEPS_BETWEEN_REVIEWS
        if record.revision != self._revision:
            edits = record.edits_since(self._revision)
            if self._has_given_back or not (edits and all(x.kind in TUNINGS for x in edits)):
                return False
            self._revision = record.revision
        return True

    def review(self, scene: Scene) -> None:
        """Take the robots that have a ground."""
        self._count_fresh_starts()
        scene._stepper.catch_up()
        scene._registry.omissions.orphans.clear()
        due: dict[_Candidate, list[Contact]] = {}
        for candidate in list(self.candidates.values()):
            if candidate.contacts and candidate.contacts[0]._reader is None:
                self._release(scene, candidate)  # It was replaced.
                candidate.last_pose = None
            try:
                if not (candidate.starts_due or candidate.contacts) and self._is_ready(candidate):
                    due[candidate] = self._declare(scene, candidate)
            except Exception as error:
                self.give_up(scene, [candidate.body], error)
        if due:
            self._take(scene, due)
        for candidate in self.candidates.values():
            candidate.is_new = False
        for body in {
            x.contact.body for x in scene._registry.bindings if x.has_unsupported_anisotropy
        }:
            self.give_up(scene, [body], UnsupportedError(_UNEVEN_ANISOTROPY))
        is_settled = all(x.contacts or x.starts_due for x in self.candidates.values())
        self._has_given_back = any(x.starts_due for x in self.candidates.values())
        self._pause = STEPS_BETWEEN_REVIEWS if is_settled else 0
        self._reviewed = scene._registry.bindings

    def _count_fresh_starts(self) -> None:
        """Count a fresh start for each robot given back that the program reset or changed."""
        given = [candidate for candidate in self.candidates.values() if candidate.starts_due]
        if not (record := self._client.record):
            return
        for candidate in given:
            dynamics = record.bodies[candidate.body].dynamics
            if candidate.body in record.moved or dynamics != candidate.dynamics:
                candidate.starts_due, candidate.dynamics = candidate.starts_due - 1, dynamics.copy()
        wrapping.set_busy(self, bool(given))  # Resets are recorded only while busy.

    def _is_due(self, candidate: _Candidate) -> bool:
        """Whether it is time to check again for a ground under a robot that we have not taken."""
        position, turn = pose = base_pose(self._client, candidate.body)
        if candidate.last_pose and candidate.wait > 0:
            candidate.wait -= 1
            swing = 2.0 * candidate.choice.size * math.dist(turn, candidate.last_pose[1])
            travel = math.dist(position, candidate.last_pose[0]) + swing
            if travel < 0.1 * candidate.choice.size:
                return False
        candidate.last_pose, candidate.wait = pose, STEPS_BETWEEN_LOOKS
        return True

    def _is_ready(self, candidate: _Candidate) -> bool:
        return self._is_due(candidate) and self._has_ground(candidate)

    def _declare(self, scene: Scene, candidate: _Candidate) -> list[Contact]:
        diagnostics = self._client.diagnostics
        before, candidate.taken_at = diagnostics.switch_to(SETTING_UP), scene.time
        try:
            self._refuse_negative_force(candidate.body)
            if candidate.is_new:
                made = with_tyres(candidate.choice.recipes, self._friction)
                return contacts_of(candidate.body, made, _ground(), PYBULLETS)
            return declare_wheels(
                self._client.id,
                candidate.body,
                ground=_ground(),
                profile=PYBULLET,
                normal_spring=PYBULLETS,
                tyres=self._friction,
            )
        finally:
            diagnostics.switch_to(before)

    def _take(self, scene: Scene, due: dict[_Candidate, list[Contact]]) -> None:
        """Take all at once, as each addition visits all systems. If that fails, take one by one."""
        before = self._client.diagnostics.switch_to(SETTING_UP)
        try:
            scene._add([contact for contacts in due.values() for contact in contacts], [])
            for candidate, contacts in due.items():
                candidate.contacts = contacts
            scene._stepper.try_out({candidate.body for candidate in due})
        except Exception as error:
            if len(due) == 1 or isinstance(error, Refusal) or not is_our_failure(error):
                self.give_up(scene, [candidate.body for candidate in due], error)
                return
            for candidate in due:
                self._release(scene, candidate)
            for candidate in due:
                self._take(scene, {candidate: self._declare(scene, candidate)})
            return
        finally:
            self._client.diagnostics.switch_to(before)
        for candidate in due:
            self.untaken.forget(candidate.body)
            warn_of_size_mismatch(self._client, candidate.contacts, self._friction)

    def _refuse_negative_force(self, body: int) -> None:
        if record := self._client.record:
            (motors := record.bodies[body].motors).catch_up()
            if motors.reversed:
                raise UnsupportedError(negative_force_fault(body, min(motors.reversed)))

    def _has_ground(self, candidate: _Candidate) -> bool:
        client, choice, way = self._client, candidate.choice, down(self._client)
        hubs = (link_pose(client.id, candidate.body, k).apply(hub) for k, hub in choice.hubs)
        return any(has_ground(client, hub - 0.1 * choice.size * way, way) for hub in hubs)

    def _release(self, scene: Scene, candidate: _Candidate) -> None:
        contacts, candidate.contacts = candidate.contacts, []
        if any(contact._reader for contact in contacts):
            scene._registry.release(contacts, scene.time)

    def recover(self, scene: Scene | None) -> None:
        """Clean up after an interrupted review, which may have half taken a robot."""
        self._pause = 0
        if scene:
            scene._stepper.recover()
            for candidate in self.candidates.values():
                own = (
                    x.contact for x in scene._registry.bindings if x.contact.body == candidate.body
                )
                candidate.contacts, candidate.last_pose = list(own), None

    def give_up(self, scene: Scene, bodies: list[int], error: Exception) -> bool:
        """Leave robots to pybullet, as our failures must not end a program that pybullet would run.

        Return whether any of them was ours.
        """
        if isinstance(error, Refusal) or not is_our_failure(error):
            raise error
        client, known = self._client, (self.candidates.get(body) for body in bodies)
        given = [candidate for candidate in known if candidate and not candidate.starts_due]
        cause = str(error) if isinstance(error, Error) else f"nhcontact has failed: {error!r}."
        for candidate in given:
            candidate.last_pose = None
            client.diagnostics.refuse_if_strict(_given_back(candidate, cause))
        if contacts := [contact for candidate in given for contact in candidate.contacts]:
            scene._registry.release(contacts, scene.time)
        for candidate in given:
            if scene.time > candidate.taken_at + SOON:
                candidate.backoff = 1
            candidate.starts_due, candidate.backoff = candidate.backoff, 2 * candidate.backoff
            entry = client.record.bodies.get(candidate.body) if client.record else None
            candidate.contacts, candidate.dynamics = [], entry.dynamics.copy() if entry else {}
            self.untaken.forget(candidate.body)
            self._findings.note_failure(candidate.body, cause)
            wrapping.set_busy(self, True)
            self._has_given_back = True
        for candidate in given:
            key = candidate.body, client.name(candidate.body), type(error).__name__
            client.diagnostics.fall_back(_given_back(candidate, cause), key)
        return bool(given)


def _given_back(candidate: _Candidate, cause: str) -> str:
    return f"Body {candidate.body} keeps pybullet's own contacts. {cause}"
