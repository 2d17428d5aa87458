"""One system's touches for Bullet's contact points, and the pairs of links that they are on."""

from collections.abc import Collection, Iterator
from struct import Struct
from typing import NamedTuple

import numpy as np

from ...bullet.client import Client
from ...bullet.collision_shapes import mass_pose
from ...bullet.link_pairs import LinkPair, read_pair_law, read_round_parts
from ...bullet.margins import outer_margin
from ...bullet.scenery import Scenery
from ...bullet.stock import LinkId
from ...bullet.surfaces import least_bounce
from ...contacts.friction import Coulomb, sphere_rows
from ...dynamics.compiled.memory import Block, table
from ...dynamics.tables.terrain import piece_tables
from ...dynamics.touch import shapes
from ...dynamics.workspace import Workspace
from ...model import kinds
from ...model.arrays import ORIGIN
from ...model.forms import SOLID
from ...model.terrain import Patch, Surface
from ...model.touches import GroundSpec, TouchSpec
from . import kernels, structs

SIZES = 0.01, 1.0  # m: the bounds of a touch's size, as a link's inertia may be far from true
_POINT = Struct("q10d")
pack_point = _POINT.pack


class Room(NamedTuple):
    """What a system has slots for."""

    points: int = 0
    resists: bool = False  # rolling and spinning friction

    def holds(self, other: "Room") -> bool:
        return self.points >= other.points and self.resists >= other.resists

    def joined(self, other: "Room") -> "Room":
        return Room(max(self.points, other.points), self.resists or other.resists)

    def slots(self, body: int) -> list[TouchSpec]:
        law = Coulomb(1.0, rolling=float(self.resists), spinning=float(self.resists))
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
        room: Room,
        robots: Collection[int],
    ) -> None:
        super().__init__(structs.Collisions)
        self._client, self._space, self._robots, self.room = client, space, robots, room
        touches = space.arrays["touches"]
        self.touches = touches[len(touches) - room.points :]
        self.record["work"], self.record["first_slot"] = space.address, len(touches) - room.points
        self.bind(
            pairs=table(structs.Pair, 0),
            cores=table(structs.Core, 0),
            points=table(structs.Point, room.points),
            slot_of=np.zeros(room.points, np.int64),
            is_claimed=np.zeros(room.points, np.int64),
        )
        self._points = self.arrays["points"].view(np.uint8).data
        self._run = kernels.load_runner().run
        self.found: list[bytes] = []
        self._is_empty = True
        self.pairs: list[LinkPair] = []
        self._numbers: dict[LinkPair, int] = {}
        self._scenery, self._sheets = scenery, dict[LinkId, Patch]()
        self._cored: set[LinkId] = set()

    def number_of(self, pair: LinkPair) -> int:
        """Also read its coefficients anew."""
        if pair not in self._numbers:
            self._numbers[pair] = len(self.pairs)
            self.pairs.append(pair)
            self._grow("pairs", 1)
        client, tree, number = self._client, self._space.tree, self._numbers[pair]
        links = pair[::2], pair[1::2]
        frames = [tree.inertial[link].frame if link in tree.inertial else 0 for link in links]
        moves = [int(tree.frames[k]["last_dof"]) >= 0 for k in frames]
        size = min(tree.gyration_radius(k) for k, x in zip(frames, moves, strict=True) if x)
        # Stock tyres have a margin, which holds a low belly off the floor. Ours have none.
        is_belly = moves[0] != moves[1] and links[moves[1]][0] in self._robots
        margin = sum(outer_margin(client.id, link) for link in links) if is_belly else 0.0
        law, size = read_pair_law(client, pair), min(max(size, SIZES[0]), SIZES[1])
        sheet = -1 if all(moves) else self._read_sheet(links[moves[0]])
        self.arrays["pairs"][number] = (
            *frames,
            size,
            *law,
            margin if moves[0] else -margin,
            sheet,
            not moves[0],
        )
        self.touches["least_bounce"] = max(least_bounce(client), TouchSpec.least_bounce)
        for link in {x for x, moving in zip(links, moves, strict=True) if moving} - self._cored:
            self._add_cores(link)
        return number

    def _read_sheet(self, link: LinkId) -> int:
        """Return its number, if it is concave."""
        found = self._scenery.forms([link]).get(link, ())
        if not (forms := tuple(form for form in found if form.sides != SOLID)):
            return -1
        placed = None if link in self._space.tree.inertial else mass_pose(self._client.id, *link)
        pose = placed and (placed.position, placed.rotation)
        self._sheets[link] = Patch(link, forms, Surface(), pose, frozenset())
        tables, patches = piece_tables(self._space.tree, tuple(self._sheets.values()), ())
        numbers = {each: number for number, each in enumerate(self._sheets)}
        owners = np.array([numbers[patch.link] for patch in patches], np.int64)
        self.bind(pieces=tables["pieces"], sheet_of=owners)
        return numbers[link]

    def has_sheets_of(self, bodies: set[int]) -> bool:
        return any(body in bodies for body, _ in self._sheets)

    def _add_cores(self, link: LinkId) -> None:
        self._cored.add(link)
        mount = self._space.tree.inertial[link]
        for start, end, *rest in read_round_parts(self._client.id, link):
            self._grow("cores", 1)[-1] = mount.frame, mount.place(start), mount.place(end), *rest

    def _grow(self, name: str, count: int) -> np.ndarray:
        old = self.arrays[name]
        new = np.zeros(len(old) + count, old.dtype)
        new[: len(old)] = old
        self.bind(**{name: new})
        return new

    def fill(self, time: float) -> bool:
        """Return whether any overlap is deep."""
        count = len(self.found)
        if self._is_empty and not count:
            return False
        self._points[: count * _POINT.size], self._is_empty = b"".join(self.found), not count
        self.found.clear()
        return bool(self._run(self.address, count, time, 0.0))

    def vacate(self) -> None:
        self.found.clear()
        self._is_empty = False
        self.fill(0.0)

    def forget(self) -> None:
        self.vacate()
        self.touches["tally"]["has_touched"] = self.touches["is_turned"] = False
        self.touches["heading"] = 0.0

    def note_recall(self) -> None:
        self._is_empty = False

    def bearers(self) -> Iterator[tuple[LinkPair, np.void]]:
        """The slots that bore in the last step, each with its pair."""
        for touch in self.touches[self.touches["tally"]["has_touched"]]:
            yield self.pairs[touch["pair"]], touch

    def keep_tally(self, pair: LinkPair, old: np.void) -> None:
        """From the system that this one replaces."""
        is_there = self._client.has_link(*pair[::2]) and self._client.has_link(*pair[1::2])
        if is_there and not self.touches["tally"]["has_touched"].all():
            touch = self.touches[self.touches["tally"]["has_touched"].argmin()]
            touch["pair"], touch["is_turned"] = self.number_of(pair), old["is_turned"]
            touch["tally"] = old["tally"]
