"""The automatic scene's choice of robots: each one with wheels, while it is upright."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..bullet.client import Client
from ..bullet.collision_shapes import link_pose, read_link_shapes
from ..bullet.footing import base_pose, ground_normal, has_endless_joint, link_turn
from ..bullet.reader import has_hidden_wheels
from ..contacts import Contact, World
from ..errors import UnsupportedError, warn
from ..model.arrays import Array
from ..scene import Scene
from ..wheels.robot import Robot
from ..wheels.supports import FULL_TURN
from ..wheels.survey import survey
from ..wheels.treads import Tread

STEPS_BETWEEN_LOOKS = 24  # at a robot that is not ours, and stays where it is
STEPS_BETWEEN_REVIEWS = 8  # while all robots are ours, and the program changes nothing
LARGEST_TILT = 0.05  # rad: by which an upright robot of ours may tilt before the next look
REVIEWS_BETWEEN_LOOKS = 15  # at such a robot, whose joints may lean its wheels
DEEPEST_EDGE = 0.1  # of its radius: how far a leaning tyre's edge may be below our thin rim

_WHEELLESS: set[tuple[int, float]] = set()  # models, which a program may load for every episode


@dataclass(eq=False)
class _Candidate:
    body: int
    treads: list[Tread]  # each in its link's URDF frame
    size: float
    contacts: list[Contact] = field(default_factory=list)
    last_pose: tuple | None = None  # when it was last looked at
    upright: Sequence[float] | None = None  # which way was down in its base, if no wheel leaned
    wait: int = 0
    is_told: bool = False


class Automatic:
    def __init__(self, client: Client) -> None:
        self._client, self._revision = client, -1
        self._known: dict[int, object] = {}  # each body's record or, without one, its name
        self.candidates: dict[int, _Candidate] = {}
        self._last_down = [0.0, 0.0, -1.0]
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
            treads = [tread.moved(robot.links[tread.link].pose.inverse()) for tread in wheels]
            self.candidates[body] = _Candidate(body, treads, size)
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
        """Take the robots that have a ground, and give back those that have tipped over."""
        scene._stepper.catch_up()
        scene._roster.omissions.orphans.clear()
        for candidate in list(self.candidates.values()):
            if candidate.contacts and candidate.contacts[0]._reader is None:
                self._release(scene, candidate)  # It was replaced.
                candidate.last_pose = None
            if self._is_due(candidate):
                try:
                    self._look(scene, candidate)
                except Warning:  # The program has made it an error.
                    raise
                except Exception as error:
                    self.give_up(scene, [candidate.body], error)
        has_all = all(candidate.contacts for candidate in self.candidates.values())
        self._pause = STEPS_BETWEEN_REVIEWS if has_all else 0

    def _is_due(self, candidate: _Candidate) -> bool:
        position, turn = pose = base_pose(self._client, candidate.body)
        if candidate.contacts and candidate.upright and candidate.last_pose:
            # Only a wheel that leans against gravity can lean too far, wherever it goes.
            candidate.wait -= 1
            tilt = math.dist(_turned_back(turn, self._last_down), candidate.upright)
            if candidate.wait > 0 and tilt < LARGEST_TILT:
                return False
        elif candidate.last_pose and (candidate.contacts or candidate.wait > 0):
            candidate.wait -= 1
            swing = 2.0 * candidate.size * math.dist(turn, candidate.last_pose[1])
            travel = math.dist(position, candidate.last_pose[0]) + swing
            if travel < 0.1 * candidate.size:
                return False
        candidate.last_pose, candidate.wait = pose, STEPS_BETWEEN_LOOKS
        return True

    def _look(self, scene: Scene, candidate: _Candidate) -> None:
        client, body = self._client, candidate.body
        down = self._last_down = self._down().tolist()
        leans = any(
            _leans_too_far(each, _turned_back(link_turn(client, body, each.link), down))
            for each in candidate.treads
        )
        candidate.upright = None if leans else _turned_back(base_pose(client, body)[1], down)
        if leans or not candidate.contacts:
            self._look_at_ground(scene, candidate)
        if candidate.contacts and candidate.upright:
            candidate.wait = REVIEWS_BETWEEN_LOOKS
        if any(each.is_misfit for each in scene._roster.bindings if each.contact.body == body):
            raise UnsupportedError("Its anisotropicFriction is not the same all round each axle.")

    def _look_at_ground(self, scene: Scene, candidate: _Candidate) -> None:
        client, body, down = self._client, candidate.body, np.array(self._last_down)
        treads = [each.moved(link_pose(client.id, body, each.link)) for each in candidate.treads]
        normals = [
            ground_normal(client, x.centre - 0.1 * candidate.size * down, down) for x in treads
        ]
        has_tipped = any(
            _leans_too_far(tread, down)
            and (normal is None or _leans_too_far(tread, normal))
            and not self._stands(tread, down, 0.1 * candidate.size)
            for tread, normal in zip(treads, normals, strict=True)
        )
        if has_tipped and candidate.contacts:
            self._release(scene, candidate)
            if not candidate.is_told:
                candidate.is_told = True
                warn(f"Body {body} keeps pybullet's own contacts while its wheels lean on an edge.")
        elif not (has_tipped or candidate.contacts) and any(x is not None for x in normals):
            candidate.contacts = scene._add_wheels(body, ground=World())
            scene._stepper.read(candidate.contacts[0])  # If it cannot be solved, lose no step.

    def _stands(self, tread: Tread, down: Array, lift: float) -> bool:
        """Look within the wheel's plane. On a banked road, straight down may be a kerb."""
        below = down - (down @ tread.axis) * tread.axis
        cosine = math.sqrt(below @ below)
        if cosine < 0.5:
            return False
        normal = ground_normal(self._client, tread.centre - lift * below / cosine, below / cosine)
        return normal is not None and not _leans_too_far(tread, normal)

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
            if not candidate.is_told:
                warn(f"Body {candidate.body} keeps pybullet's own contacts. {error}")
        return bool(given)


def _turned_back(orientation: Sequence[float], direction: Sequence[float]) -> list[float]:
    """Turn a direction by the inverse of a quaternion."""
    (x, y, z, w), (a, b, c) = orientation, direction
    i, j, k = 2.0 * (b * z - c * y), 2.0 * (c * x - a * z), 2.0 * (a * y - b * x)
    return [a + w * i + j * z - k * y, b + w * j + k * x - i * z, c + w * k + i * y - j * x]


def _leans_too_far(tread: Tread, normal: Array | Sequence[float]) -> bool:
    return bool(0.5 * tread.width * abs(tread.axis @ normal) > DEEPEST_EDGE * tread.radius)
