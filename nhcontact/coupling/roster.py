"""A scene's contacts and bodies, their islands, and what they change in pybullet."""

import warnings
import weakref
from collections.abc import Callable, Iterable

from ..bullet.client import Client
from ..bullet.floors import CollisionFilters, Floors
from ..bullet.mirror_constraints import make_helper, remove_helper
from ..bullet.tracked import TrackedBody
from ..contacts import Contact
from ..errors import InputError, NhcontactWarning
from .binding import Binding, bind
from .island import Island
from .kernels import commands

_ROSTERS: "weakref.WeakSet[Roster]" = weakref.WeakSet()


class Roster:
    def __init__(self, client: Client, substeps: int, keep_damping: bool) -> None:
        self.client, self._substeps, self._keep_damping = client, substeps, keep_damping
        self.bindings: list[Binding] = []
        self.included: list[int] = []
        self.islands: list[Island] = []
        self.bodies: dict[int, TrackedBody] = {}
        self.anchored: list[TrackedBody] = []
        self.sweeps = 0
        self.checked = False  # for neglected bodies
        self._filters = CollisionFilters(client)
        self._loaded: list[int] = []  # all of pybullet's bodies, when floors were last sought
        self._surveyed = self._behind = False
        self._orphans: dict[int, tuple[str, str]] = {}  # body -> its name, why it lost contacts
        self._strangers: set[int] = set()
        self._misplaced: set[tuple[int, int]] = set()  # a body, and the floor that it misses
        self._undone: set[int] = set()  # bodies that another scene gave back to pybullet
        _ROSTERS.add(self)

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
        self._survey()

    def dismiss(self) -> None:
        """Let everything go, whatever has become of the bodies and the client."""
        if self.client.connected:
            self._commit([], [], [], self.lookup())
            self._survey()
        for binding in self.bindings:
            binding.contact._reader = None
        self.bindings, self.islands = [], []

    def bodies_are_unchanged(self) -> bool:
        return not self._behind and all(map(TrackedBody.is_unchanged, self.bodies.values()))

    def world_is_unchanged(self) -> bool:
        return not self.bodies or (self._surveyed and self.client.holds_only(self._loaded))

    def catch_up(self, time: float, reload: bool = False) -> None:
        """Follow bodies that were removed, loaded or given another mass."""
        self._behind = True  # If a change is refused, it is refused again until it is undone.
        gone = {body for body in self.bodies if not self.client.is_marked(body)}
        for body, tracked in self.bodies.items():
            if body not in gone and (reload or not tracked.is_unchanged()):
                tracked.reload()
        for body in self._undone.intersection(self.bodies):
            self.bodies[body].driven = False
        self._filters.forget(self._undone)
        self._undone = set()
        lost = [binding for binding in self.bindings if gone.intersection(binding.bodies)]
        for body in (binding.contact.body for binding in lost):
            cause = "was removed and its id reused" if body in gone else "lost its ground"
            self._orphans[body] = self.bodies[body].model.name, cause
        kept = [binding for binding in self.bindings if binding not in lost]
        self.keep(kept, [body for body in self.included if body not in gone], time)
        self._behind = False

    def warn_of_neglected_bodies(self) -> None:
        """Before a step, name the bodies whose contacts the user may wrongly count on."""
        orphans, self._orphans = self._orphans, {}
        loaded = set(self.client.bodies()).difference(self.bodies)
        messages = [
            f"Body {body} {cause}, so its contacts were dropped. Add new contacts for it."
            for body, (name, cause) in orphans.items()
            if body in loaded and self.client.name(body) == name
        ]
        strangers = set(filter(self.client.is_driven_by_another_scene, loaded))
        messages += [
            f"Body {body} is in another scene, whose contacts do not act in this scene's step. "
            "Use one scene for each client, and close a scene when you are done with it."
            for body in sorted(strangers - self._strangers)
        ]
        self._strangers, self.checked = strangers, True
        for message in messages + self._describe_missed_floors():
            warnings.warn(message, NhcontactWarning, stacklevel=3)

    def _describe_missed_floors(self) -> list[str]:
        floors, messages = Floors(self.client), []
        for binding in self.bindings:
            body = binding.contact.body
            carries = binding.carried_links(self.bodies[body].model)
            missed = floors.missed_by((body, binding.link), binding.ground) if carries else None
            if missed and (body, missed.body) not in self._misplaced:
                self._misplaced.add((body, missed.body))
                messages.append(missed.describe(body))
        return messages

    def _tell_other_scenes(self, released: set[int]) -> None:
        """They share the solver, and perhaps these bodies. They put things right when next used."""
        for other in list(_ROSTERS):
            if other is not self and other.client.id == self.client.id:
                other._undone |= released.intersection(other.bodies)
                other._behind = True

    def _survey(self) -> None:
        """Switch off collisions with the floors, and mark every body so that a new one shows."""
        client, floors = self.client, Floors(self.client)
        self._filters.switch_off_only(
            ((binding.contact.body, link), floor)
            for binding in self.bindings
            for link in binding.carried_links(self.bodies[binding.contact.body].model)
            for floor in floors.of(binding.ground)
            if floor[0] != binding.contact.body
        )
        self._loaded = client.bodies()
        for body in self._loaded:
            if client.is_marked(body) != bool(self.bodies):
                (client.mark if self.bodies else client.unmark)(body)
        self._surveyed = True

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
        kept, released = set(bindings), set()
        for binding in [binding for binding in self.bindings if binding not in kept]:
            released.add(binding.contact.body)
            binding.contact._reader = None
            for helper in binding.helpers.values():
                remove_helper(client, helper)

        # Find the lost helpers first: a body that is about to be marked may have a lost one's id.
        missing = [
            (binding, touch)
            for binding in bindings
            for touch in binding.touches_needing_helpers()
            if touch not in binding.helpers or not client.is_marked(binding.helpers[touch])
        ]

        movers = {body.id for island in islands for body in island.movers}
        bodies = {
            body: lookup(body) for body in sorted(movers.union(*(b.bodies for b in bindings)))
        }
        present = {body: each for body, each in self.bodies.items() if client.is_marked(body)}
        for body, tracked in (present | bodies).items():
            if body not in present or tracked.driven != (body in movers):
                client.mark(body, driven=body in movers)
            if body in movers and not tracked.driven:
                client.keep_awake(body)
            elif tracked.driven and body not in movers:
                released.add(body)
            tracked.drive(body in movers, self._keep_damping)
        if released:
            self._tell_other_scenes(released)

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
        self._surveyed = self.checked = False
