"""All that is on record for one client."""

from collections import deque
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...model.arrays import Array
from ..diagnostics import Diagnostics
from ..stock import LinkId, p
from .collision_rules import CollisionRules
from .edits import MOST_EDITS, Edit, Kind
from .kept_points import KeptPoints
from .motors import Motors
from .pushes import Pushes
from .solved_forces import SolvedForces
from .sources import Source

# A new world's values of the settings that we need and pybullet does not report
ENGINE = {"erp": 0.2, "contactERP": 0.08, "solverResidualThreshold": 1e-7}
CONSTRAINT_IMPULSE = 500.0

Arguments = dict[str, Any]


@dataclass(eq=False)
class BodyRecord:
    source: Source | None = None
    has_true_limits: bool = False  # We know which of its listed joint limits are enforced.
    is_soft: bool = False
    is_maximal: bool = False
    has_unlisted_links: bool = False  # pybullet reports a batch's links only after syncBodyInfo.
    shapes: dict[int, Arguments] = field(default_factory=dict)  # by link, if the program made them
    motors: Motors = field(default_factory=Motors)
    dynamics: dict[tuple[int, str], Any] = field(default_factory=dict)  # by link and argument
    # The positions that `scene.change` has set, by link and name
    places: dict[tuple[int, str], Array] = field(default_factory=dict)
    sensors: set[int] = field(default_factory=set)
    marks: dict[str, bool] = field(default_factory=dict)  # by scene: whether it drives the body


@dataclass(eq=False)
class Constraint:
    ends: tuple[LinkId, LinkId]
    is_gear: bool
    impulse: float = CONSTRAINT_IMPULSE
    ratio: float = 1.0
    auxiliary: int = -1
    target: float = 0.0
    erp: float = 0.0


class Record:
    def __init__(self, client: int, time_step: float, sub_steps: int) -> None:
        self.client, self.time_step, self.sub_steps = client, time_step, sub_steps
        self.diagnostics = Diagnostics()  # the client's, for counting idle steps
        self.revision = 0  # counts the edits
        self._edits: deque[Edit] = deque(maxlen=MOST_EDITS)
        self.idle_at = -1  # the revision at which no scene had anything to do
        self.settings = 0  # counts the calls that may have changed gravity or the engine
        self.loads = 0  # counts the bodies that were made
        self.has_marks = True  # until they move to user data, as the record ends
        self.start_world()

    def start_world(self) -> None:
        """resetSimulation keeps only the time step and its sub-steps."""
        self.bodies: dict[int, BodyRecord] = {}
        self.soft: set[int] = set()
        self.has_orphan_links = False  # Links without a body id may move, and are never removed.
        self.sensed: set[int] = set()  # the bodies that have had a force sensor
        self.ids_used = 0  # All ids that bodies have had are below this.
        self.journals: dict[int, dict[Any, tuple]] = {}  # each body's motor journal, for speed
        self.constraints: dict[int, Constraint] = {}
        self.shapes: dict[int, Arguments] = {}
        self.engine: Arguments = dict(ENGINE)
        self.pushes = Pushes(self.client)
        self.solved = SolvedForces()
        self.kept_points = KeptPoints(self.client)
        self.collisions = CollisionRules(self.client, self.kept_points)
        self.moved: set[int] = set()  # bodies that the program placed, since a scene last looked
        self.moved_ties: set[int] = set()  # constraints with new pivots or limits, since then
        self.last_writer: object = None  # the scene that wrote all states, if they are unchanged
        self.note_settings()

    def note(self, kind: Kind, body: int = -1, link: int = -1) -> None:
        self._edits.append(Edit(kind, body, link))
        self.revision += 1

    def note_settings(self) -> None:
        self.settings += 1
        self.note(Kind.WORLD)

    def note_bodies(self, *links: LinkId) -> None:
        for body, _ in links:
            self.note(Kind.BODY, body)

    def edits_since(self, revision: int) -> list[Edit] | None:
        """Return None if the edits are no longer kept."""
        count, edits = self.revision - revision, self._edits
        return (
            [edits[k] for k in range(-count, 0)] if count <= len(edits) and revision >= 0 else None
        )

    @property
    def period(self) -> float:
        return self.time_step / max(self.sub_steps, 1)

    def set_time_step(self, time_step: float) -> None:
        """Motors keep the impulses that their forces gave at the old time step."""
        if time_step != self.time_step:
            self.time_step = time_step
            for entry in self.bodies.values():
                entry.motors.catch_up()
                entry.motors.time_step = time_step
            self.note_settings()

    def add_body(self, body: int, entry: BodyRecord, is_static: bool) -> None:
        self.bodies[body], self.journals[body] = entry, entry.motors.journal
        entry.motors.time_step = self.time_step
        entry.motors.read_info = partial(_read_joint_info, self.client, body)
        self.collisions.add_body(body, is_static)
        self.loads, self.ids_used = self.loads + 1, max(self.ids_used, body + 1)
        if entry.is_soft:
            self.soft.add(body)
        self.note(Kind.WORLD if entry.is_soft else Kind.ADDED, body)

    def note_orphan_links(self) -> None:
        if not self.has_orphan_links:
            self.has_orphan_links = True
            self.note(Kind.WORLD)

    def remove_body(self, body: int) -> None:
        self.bodies.pop(body, None)
        self.journals.pop(body, None)
        self.collisions.remove_body(body)
        for number, constraint in list(self.constraints.items()):
            if any(end[0] == body for end in constraint.ends):
                self.note_bodies(*self.constraints.pop(number).ends)
        self.note(Kind.WORLD if body in self.soft else Kind.REMOVED, body)
        self.soft.discard(body)
        self.sensed.discard(body)


def _read_joint_info(client: int, body: int, joint: int) -> tuple:
    return p.getJointInfo(body, joint, client)
