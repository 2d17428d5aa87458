"""The automatic scene's choice of robots: each one with wheels, once it has a ground."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..bullet.client import Client
from ..bullet.collision_shapes import link_pose, read_link_shapes
from ..bullet.footing import base_pose, has_endless_joint, has_ground
from ..bullet.reader import has_hidden_wheels
from ..contacts import Contact, World
from ..contacts.friction import PYBULLET
from ..errors import UnsupportedError, warn
from ..model.arrays import Array
from ..scene import Scene
from ..wheels.robot import Robot
from ..wheels.supports import FULL_TURN
from ..wheels.survey import survey

STEPS_BETWEEN_LOOKS = 24  # at a robot that is not ours, and stays where it is
STEPS_BETWEEN_REVIEWS = 8  # while all robots are ours, and the program changes nothing

_WHEELLESS: set[tuple[int, float]] = set()  # models, which a program may load for every episode


@dataclass(eq=False)
class _Candidate:
    body: int
    hubs: list[tuple[int, Array]]  # each wheel's link, and its centre in that link's URDF frame
    size: float
    contacts: list[Contact] = field(default_factory=list)
    last_pose: tuple | None = None  # when it was last looked at
    wait: int = 0


class Automatic:
    def __init__(self, client: Client) -> None:
        self._client, self._revision = client, -1
        self._known: dict[int, object] = {}  # each body's record or, without one, its name
        self.candidates: dict[int, _Candidate] = {}
        self._pause = 0  # steps for which a review can wait

    def find_candidates(self) -> None:
        client, record = self._client, self._client.record
        if record and record.revision == self._revision:
            return
        if record:
            self._revision, present = record.revision, dict[int, object](record.bodies)
        else:
            present = {body: client.name(body) for body in client.bodies()}
        known, self._known = self._known, present
        self.candidates = {
            body: candidate
            for body, candidate in self.candidates.items()
            if body in present and (present[body] is known[body] or not record)
        }
        for body in (k for k, key in present.items() if known.get(k) != key):
            if not (body in self.candidates and self.candidates[body].contacts):
                self._consider(body)
        for candidate in self.candidates.values() if record else ():
            candidate.last_pose = None

    def _consider(self, body: int) -> None:
        client = self._client
        entry = client.record.bodies[body] if client.record else None
        self.candidates.pop(body, None)
        source = entry.source if entry else None
        if source and has_hidden_wheels(client, body, source):
            warn(f"Body {body} keeps pybullet's own contacts: it uses maximal coordinates.")
        if (entry and entry.is_soft) or not has_endless_joint(client, body, FULL_TURN):
            return
        model = (
            (hash(source.text), source.scale) if source and source.path.suffix == ".urdf" else None
        )
        if model in _WHEELLESS:
            return
        try:
            robot = Robot(read_link_shapes(client.id, body))
            found = survey(robot, -self._down())
        except Exception as error:  # No odd model may end a program that pybullet would run.
            warn(f"Body {body} keeps pybullet's own contacts. Its shapes were not read: {error}")
            return
        wheels = [support.tread for support in found.supports]
        base = robot.links[-1].mass_centre
        # A lone disc that is off to one side, such as a motor's housing, carries no robot.
        is_aside = (
            len(wheels) == 1 and abs((base - wheels[0].centre) @ wheels[0].axis) > wheels[0].radius
        )
        roles = [support.role for support in found.supports if support.role != "fixed caster"]
        # A swerve drive's modules may look like casters, but three of those carry a robot.
        if ("wheel" in roles or len(roles) >= 3) and not is_aside:
            size = max(math.dist(tread.centre, base) + tread.radius for tread in wheels)
            hubs = [(x.link, robot.links[x.link].pose.inverse().apply(x.centre)) for x in wheels]
            self.candidates[body] = _Candidate(body, hubs, size)
        elif reasons := [x for x in found.passed_over.values() if x.startswith("its rollers")]:
            warn(f"Body {body} keeps pybullet's own contacts. It has a wheel, but {reasons[0]}.")
        elif model:
            _WHEELLESS.add(model)

    def _down(self) -> Array:
        gravity = np.array(self._client.gravity())
        return gravity / size if (size := np.linalg.norm(gravity)) else np.array([0.0, 0.0, -1.0])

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
            swing = 2.0 * candidate.size * math.dist(turn, candidate.last_pose[1])
            travel = math.dist(position, candidate.last_pose[0]) + swing
            if travel < 0.1 * candidate.size:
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
        client, down = self._client, self._down()
        hubs = (link_pose(client.id, candidate.body, k).apply(hub) for k, hub in candidate.hubs)
        return any(has_ground(client, hub - 0.1 * candidate.size * down, down) for hub in hubs)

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
