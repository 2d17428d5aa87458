"""Which contacts and bodies a scene holds, how they group into islands, and what that changes in pybullet."""

import warnings
from collections.abc import Callable, Iterable

from .binding import Binding, bind
from .bullet.client import Client
from .bullet.floors import CollisionFilters, Floors
from .bullet.mirrors import make_helper, remove_helper
from .bullet.tracked import TrackedBody
from .contacts import Contact
from .dynamics import commands
from .errors import InputError, NhcontactWarning
from .island import Island


class Roster:
    def __init__(self, client: Client, substeps: int, keep_damping: bool) -> None:
        self.client, self._substeps, self._keep_damping = client, substeps, keep_damping
        self.bindings: list[Binding] = []
        self.included: list[int] = []
        self.islands: list[Island] = []
        self.bodies: dict[int, TrackedBody] = {}
        self.anchored: list[TrackedBody] = []
        self.sweeps = 0
        self._filters = CollisionFilters(client)
        self._loaded: list[int] = []
        self._census: object = None

    def lookup(self) -> Callable[[int], TrackedBody]:
        """Make a function that finds bodies, reading those that the scene does not hold yet."""
        found = dict(self.bodies)

        def find(body: int) -> TrackedBody:
            if body not in found:
                found[body] = TrackedBody(self.client, body)
            return found[body]

        return find

    def add(self, contacts: Iterable[Contact], bodies: Iterable[int], time: float) -> None:
        """Add all or nothing."""
        lookup = self.lookup()
        bindings = self.bindings + [bind(self.client, each, lookup, time) for each in contacts]
        included = list(dict.fromkeys([*self.included, *bodies]))
        for body in included:
            if not (lookup(body).model.floating or lookup(body).model.joints):
                raise InputError(f"Body {body} has a fixed base and no joints, so it cannot move.")
        islands = self._group(bindings, included, lookup, time)
        new = [island for island in islands if island not in self.islands]
        for island in [island for island in new if island.adopt(commands.ADOPT, time)]:
            island.write_state()
        self._commit(bindings, included, islands, lookup)

    def keep(self, bindings: list[Binding], included: list[int], time: float) -> None:
        """Let the other contacts and bodies go."""
        lookup = self.lookup()
        self._commit(bindings, included, self._group(bindings, included, lookup, time), lookup)
        self.filter_collisions()

    def dismiss(self) -> None:
        """Let everything go, whatever has become of the bodies and the client."""
        if self.client.connected:
            self.bodies = {k: body for k, body in self.bodies.items() if self.client.is_marked(k)}
            self._commit([], [], [], self.lookup())
            self._filters.switch_off_only([])
        for binding in self.bindings:
            binding.contact._reader = None
        self.bindings, self.islands = [], []

    def bodies_are_unchanged(self) -> bool:
        return all(map(TrackedBody.is_unchanged, self.bodies.values()))

    def world_is_unchanged(self) -> bool:
        return self.client.census(self._loaded) == self._census is not None

    def catch_up(self, time: float, reload: bool = False) -> None:
        """Follow bodies that were removed, loaded or given another mass."""
        gone = {body for body in self.bodies if not self.client.is_marked(body)}
        for body in gone:
            del self.bodies[body]
        for tracked in self.bodies.values():
            if reload or not tracked.is_unchanged():
                tracked.reload()
        lost = [binding for binding in self.bindings if gone.intersection(binding.bodies)]
        kept = [binding for binding in self.bindings if binding not in lost]
        self.keep(kept, [body for body in self.included if body not in gone], time)

        helpers = {helper for binding in kept for helper in binding.helpers.values()}
        survivors = set(self._loaded) - helpers
        for body in sorted(survivors.intersection(binding.contact.body for binding in lost)):
            cause = "was removed and its id reused" if body in gone else "lost its ground"
            warnings.warn(
                f"Body {body} {cause}, so its contacts were dropped. Add new contacts for it.",
                NhcontactWarning,
                stacklevel=4,
            )

    def filter_collisions(self) -> None:
        floors = Floors(self.client)
        self._filters.switch_off_only(
            ((binding.contact.body, link), floor)
            for binding in self.bindings
            for link in binding.carried_links(self.bodies[binding.contact.body].model)
            for floor in floors.of(binding.ground)
            if floor[0] != binding.contact.body
        )
        self._loaded = self.client.bodies()
        self._census = self.client.census(self._loaded)

    def _group(
        self,
        bindings: list[Binding],
        included: list[int],
        lookup: Callable[[int], TrackedBody],
        time: float,
    ) -> list[Island]:
        """Islands that are as they were keep their memory of the last step."""
        groups = {body: [body] for body in [*included, *(b.contact.body for b in bindings)]}
        for binding in bindings:
            ground = binding.ground
            if ground.body is not None and not lookup(ground.body).model.is_anchored(ground.link):
                joined = sorted(
                    {*groups[binding.contact.body], *groups.get(ground.body, [ground.body])}
                )
                groups.update(dict.fromkeys(joined, joined))
        members: dict[int, list[Binding]] = {group[0]: [] for group in groups.values()}
        for binding in bindings:
            members[groups[binding.contact.body][0]].append(binding)

        old = {island.movers[0].id: island for island in self.islands}
        islands = []
        for first, own in sorted(members.items()):
            movers = [lookup(body) for body in groups[first]]
            others = {body for binding in own for body in binding.bodies}.difference(groups[first])
            grounds = [lookup(body) for body in sorted(others)]
            if first in old and old[first].matches(movers + grounds, own):
                islands.append(old[first])
            else:
                islands.append(Island(self.client, movers, grounds, own, time, self._substeps))
        return islands

    def _commit(
        self,
        bindings: list[Binding],
        included: list[int],
        islands: list[Island],
        lookup: Callable[[int], TrackedBody],
    ) -> None:
        client = self.client
        kept = set(bindings)
        for binding in [binding for binding in self.bindings if binding not in kept]:
            binding.contact._reader = None
            for helper in binding.helpers.values():
                remove_helper(client, helper)

        movers = {body.id for island in islands for body in island.movers}
        bodies = {
            body: lookup(body) for body in sorted(movers.union(*(b.bodies for b in bindings)))
        }
        for body, tracked in (self.bodies | bodies).items():
            tracked.drive(body in movers, self._keep_damping)
            if body not in bodies:
                client.unmark(body)
            elif body not in self.bodies:
                client.mark(body)

        # Find the lost helpers first: a new one may get a lost one's id.
        missing = [
            (binding, touch)
            for binding in bindings
            for touch in binding.touches_needing_helpers()
            if touch not in binding.helpers or not client.is_marked(binding.helpers[touch])
        ]
        for binding, touch in missing:
            binding.helpers[touch] = make_helper(client)
        for island in islands:
            island.connect_helpers()

        self.bindings, self.included, self.islands, self.bodies = (
            bindings,
            included,
            islands,
            bodies,
        )
        self.anchored = [body for body in bodies.values() if not body.model.floating]
        self.sweeps = max((island.sweeps for island in islands), default=0)
        client.tighten_solver(self.sweeps > 0)
        self._census = None
