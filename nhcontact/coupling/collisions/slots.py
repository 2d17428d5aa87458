"""One system's touches for Bullet's contact points, and the pairs of links that they are on."""

from collections.abc import Collection, Iterator
from struct import Struct
from typing import NamedTuple

import numpy as np

from ...bullet.client import Client
from ...bullet.collision_shapes import mass_pose
from ...bullet.link_pairs import LinkPair, read_pair_law
from ...bullet.margins import outer_margin
from ...bullet.scenery import Scenery
from ...bullet.stock import LinkId
from ...bullet.surfaces import least_bounce
from ...contacts.friction import Coulomb, sphere_rows
from ...dynamics.compiled.memory import Block, table
from ...dynamics.solver.tolerances import RESTING_OVERLAP
from ...dynamics.tables.terrain import piece_tables
from ...dynamics.touch import shapes
from ...dynamics.workspace import Workspace
from ...model import kinds
from ...model.arrays import ORIGIN
from ...model.forms import BALL, CAPSULE, DRUM
from ...model.terrain import Patch, Surface
from ...model.touches import GroundSpec, TouchSpec
from . import kernels, structs

SIZES = 0.01, 1.0  # m: the bounds of a touch's size, as a link's inertia may be far from true
_POINT = Struct("q10d")
pack_point = _POINT.pack


class Capacity(NamedTuple):
    """How many contact points a system has slots for, and with which rows."""

    points: int = 0
    has_moments: bool = False  # rows for rolling and spinning friction

    def holds(self, other: "Capacity") -> bool:
        return self.points >= other.points and self.has_moments >= other.has_moments

    def padded(self) -> "Capacity":
        """Add spare slots for the points that Bullet loses and we keep."""
        return self._replace(points=self.points + 3 * (self.points > 0))

    def joined(self, other: "Capacity") -> "Capacity":
        return Capacity(max(self.points, other.points), self.has_moments or other.has_moments)

    def slots(self, body: int) -> list[TouchSpec]:
        law = Coulomb(1.0, rolling=float(self.has_moments), spinning=float(self.has_moments))
        ground, rows = GroundSpec(kinds.PLANE, None, -1, ORIGIN), sphere_rows(law)
        shape = "a collision", shapes.SPHERE, ORIGIN
        return [
            TouchSpec(body, -1, ground, rows, *shape, spare=True, is_collision=True)
        ] * self.points


class Slots(Block):
    """`found` collects the packed points for `fill`."""

    def __init__(
        self,
        client: Client,
        scenery: Scenery,
        space: Workspace,
        capacity: Capacity,
        robots: Collection[int],
        lifts: dict[LinkId, float],
    ) -> None:
        """`lifts` has the links with a caster that is raised above its shape."""
        super().__init__(structs.Collisions)
        self._client, self._space, self._robots, self.capacity = client, space, robots, capacity
        self._lifts, touches = lifts, space.arrays["touches"]
        self.touches = touches[len(touches) - capacity.points :]
        self.record["work"], self.record["first_slot"] = (
            space.address,
            len(touches) - capacity.points,
        )
        self.bind(
            pairs=table(structs.Pair, 0),
            cores=table(structs.Core, 0),
            points=table(structs.Point, capacity.points),
            slot_of=np.zeros(capacity.points, np.int64),
            is_claimed=np.zeros(capacity.points, np.int64),
        )
        self._points = self.arrays["points"].view(np.uint8).data
        self.found: list[bytes] = []
        self._is_empty = True
        self.pairs: list[LinkPair] = []
        self._numbers: dict[LinkPair, int] = {}
        self._scenery, self._patches = scenery, dict[LinkId, Patch]()
        self._has_pieces = True
        self._cored: set[LinkId] = set()

    def number_of(self, pair: LinkPair) -> int:
        """Return a pair's index, adding the pair if it is new, and read its coefficients again."""
        if pair not in self._numbers:
            self._numbers[pair] = len(self.pairs)
            self.pairs.append(pair)
            self._grow("pairs", 1)
        client, tree, number = self._client, self._space.tree, self._numbers[pair]
        links = pair[::2], pair[1::2]
        frames = [tree.inertial[link].frame if link in tree.inertial else 0 for link in links]
        moves = [int(tree.frames[k]["last_dof"]) >= 0 for k in frames]
        size = min(tree.gyration_radius(k) for k, x in zip(frames, moves, strict=True) if x)
        # Stock wheels have a margin, which holds a low chassis off the floor. Ours have none.
        is_chassis = moves[0] != moves[1] and links[moves[1]][0] in self._robots
        margin = sum(outer_margin(client.id, link) for link in links) if is_chassis else 0.0
        margin += self._lifts.get(links[moves[1]], 0.0) if is_chassis else 0.0
        law, size = read_pair_law(client, pair), min(max(size, SIZES[0]), SIZES[1])
        numbers = [self._read_forms(*each) for each in zip(links, moves, strict=True)]
        margin, allowance = (
            margin if moves[0] else -margin,
            self.arrays["pairs"][number]["allowance"],
        )
        self.arrays["pairs"][number] = *frames, size, *law, margin, *numbers, allowance
        self.touches["least_bounce"] = max(least_bounce(client), TouchSpec.least_bounce)
        for link in {x for x, moving in zip(links, moves, strict=True) if moving} - self._cored:
            self._add_cores(link)
        return number

    def _read_forms(self, link: LinkId, moves: bool) -> int:
        """Read a link's forms, and return the link's index in `link_of`."""
        if not (moves and link in self._patches):
            forms = self._scenery.forms([link], warns=not moves).get(link, ())
            placed = (
                None if link in self._space.tree.inertial else mass_pose(self._client.id, *link)
            )
            pose = placed and (placed.position, placed.rotation)
            self._patches[link] = Patch(link, forms, Surface(), pose, frozenset())
            self._has_pieces = False
        return list(self._patches).index(link)

    def _make_pieces(self) -> None:
        tables, patches = piece_tables(self._space.tree, tuple(self._patches.values()), ())
        numbers = {link: number for number, link in enumerate(self._patches)}
        owners = np.array([numbers[patch.link] for patch in patches], np.int64)
        self.bind(pieces=tables["pieces"], link_of=owners)
        self._has_pieces = True

    def has_grounds_of(self, bodies: set[int]) -> bool:
        """Whether it has cached the pose of any of these bodies."""
        return any(x.link[0] in bodies and x.pose is not None for x in self._patches.values())

    def _add_cores(self, link: LinkId) -> None:
        self._cored.add(link)
        mount, margin = self._space.tree.inertial[link], None
        for form in self._patches[link].forms:
            if form.kind not in (BALL, CAPSULE, DRUM):
                continue
            half, is_drum = form.half_length * form.rotation[:, 2], form.kind == DRUM
            ends = mount.place(form.position - half), mount.place(form.position + half)
            self._grow("cores", 1)[-1] = mount.frame, *ends, form.radius, is_drum, False
            if is_drum and margin is None:
                margin = outer_margin(self._client.id, link)
            if is_drum and margin:
                self._grow("cores", 1)[-1] = mount.frame, *ends, form.radius + margin, True, True

    def _grow(self, name: str, count: int) -> np.ndarray:
        old = self.arrays[name]
        new = np.zeros(len(old) + count, old.dtype)
        new[: len(old)] = old
        self.bind(**{name: new})
        return new

    def fill(self, time: float, span: float) -> bool:
        """Return whether any overlap is deep. `span` has passed since it was last filled."""
        count = len(self.found)
        if self._is_empty and not count:
            return False
        if not self._has_pieces:
            self._make_pieces()
        self._points[: count * _POINT.size], self._is_empty = b"".join(self.found), not count
        self.found.clear()
        return bool(kernels.load_runner().run(self.address, count, time, span))

    def vacate(self) -> None:
        self.found.clear()
        self.fill(0.0, 0.0)

    def forget(self) -> None:
        if not self.pairs:
            return
        self.vacate()
        self.touches["tally"]["has_touched"] = self.touches["is_turned"] = False
        self.touches["heading"] = self.touches["overlap"] = 0.0

    def note_recall(self) -> None:
        self._is_empty = bool(self.touches["vacant"].all())

    def loaded(self) -> Iterator[tuple[LinkPair, np.void]]:
        """The slots that carried load in the last step, each with its pair."""
        for touch in self.touches[self.touches["tally"]["has_touched"]]:
            yield self.pairs[touch["pair"]], touch

    def take_over(self, old: "Slots", lost: Collection[int]) -> None:
        """Copy the last step's tallies and overlaps from an old system, but for `lost` bodies."""
        has_link, own = self._client.has_link, self.touches
        free = iter(np.flatnonzero(~_is_noted(own)).tolist())
        for touch in old.touches[_is_noted(old.touches)]:
            pair = old.pairs[touch["pair"]]
            is_there = all(has_link(*x) and x[0] not in lost for x in (pair[::2], pair[1::2]))
            if is_there and (k := next(free, None)) is not None:
                own[k]["pair"] = number = self.number_of(pair)
                self.arrays["pairs"][number]["allowance"] = old.arrays["pairs"][touch["pair"]][
                    "allowance"
                ]
                for name in ("is_turned", "overlap", "tally"):
                    own[k][name] = touch[name]


def _is_noted(slots: np.ndarray) -> np.ndarray:
    return slots["tally"]["has_touched"] | (slots["overlap"] > 2.0 * RESTING_OVERLAP)
