"""The terrain near one system, as its robots travel and as bodies come, go and move."""

from collections.abc import Iterable

import numpy as np

from ..bullet.client import Client, Settings
from ..bullet.collision_shapes import mass_pose
from ..bullet.margins import MARGIN
from ..bullet.overlaps import are_touching
from ..bullet.scenery import Scenery, is_moving
from ..bullet.stock import LinkId
from ..bullet.surfaces import read_surface
from ..bullet.tracked import TrackedBody
from ..dynamics.workspace import Workspace
from ..model.arrays import Array
from ..model.forms import HALF_SPACE, Form
from ..model.parameters.records import altered
from ..model.snapshot import Anchor
from ..model.terrain import Patch, Surface
from .binding import Binding
from .vicinity import Links, Vicinity

HOLD_TIME = 1.0  # s: how long a moving ground stays in the system after it was last near
SHALLOW = 0.1  # of a wheel's size: the overlap up to which a loose link becomes its ground
NOWHERE: LinkId = (-1, -1)
_STAND_IN = (Form(HALF_SPACE),)


class Surroundings:
    """`look` fills the workspace's terrain, and each binding's `floors` and `moving_grounds`."""

    def __init__(
        self,
        client: Client,
        scenery: Scenery,
        space: Workspace,
        bindings: dict[int, Binding],
        movers: list[TrackedBody],
    ) -> None:
        """`bindings` are those on nh.World, by the index of their first touch."""
        self._client, self._scenery, self._space, self._bindings = client, scenery, space, bindings
        robots = {binding.contact.body for binding in bindings.values()}
        self._robots = [body for body in movers if body.id in robots]
        owners = [binding.contact.body for binding in bindings.values()]
        self._vicinity = Vicinity(scenery, space, self._robots, owners)
        self._named = {body for binding in bindings.values() for body in binding.ground.bodies}
        self._found: Links | None = None
        self._below: Links = frozenset()  # the links in `_found` that may be grounds
        self._near: tuple[Links, Links] | None = None
        self._anchors: dict[int, Anchor] = {}
        self._still: dict[LinkId, Patch] = {}  # the patches of static links, cached
        self._is_changing = self._has_movables = True
        self._pieces, self._noted = space.arrays["touches"]["piece"].data, b""
        self.patches: tuple[Patch, ...] = ()
        self.has_new_floors = self.has_new_moving_grounds = False

    def is_current(self) -> bool:
        """Whether the terrain is up to date, given that only our steps have moved anything."""
        is_noted = self._pieces.tobytes() == self._noted
        return is_noted and not self._is_changing and self._vicinity.holds_robots()

    def is_undisturbed(self) -> bool:
        """After `is_current`: whether other bodies' motion in Bullet's step has changed nothing."""
        return not self._has_movables and self._vicinity.has_same_links()

    def near_bodies(self) -> set[int]:
        return {body for body, _ in (*(self._found or ()), *(x.link for x in self.patches))}

    def look(self, settings: Settings, time: float, anew: bool) -> bool:
        """Return whether a still ground has been placed elsewhere."""
        near = self._find_near(settings, time, anew)
        scenery, step = self._scenery, settings.time_step
        known = filter(scenery.knows, self._anchors)
        anchors = {body: scenery.anchor(body, time, step) for body in known}
        is_moved, is_placed = anchors != self._anchors, False
        if is_moved:
            moved = (body for body, anchor in anchors.items() if anchor != self._anchors[body])
            is_placed = any((body, -1) not in self._space.tree.inertial for body in moved)
        seen = [last for each in self._bindings.values() for last in each.moving_grounds.values()]
        is_due = bool(seen) and time > min(seen) + 0.5 * HOLD_TIME
        self._anchors, self._is_changing = anchors, is_moved or bool(seen)
        if anew or is_moved:
            self._still = {}
        if anew or is_placed or is_due or near != self._near:
            self._near = near
            self._gather(settings, time, *near)
        return is_placed

    def _find_near(self, settings: Settings, time: float, anew: bool) -> tuple[Links, Links]:
        """The grounds around the robots, if any can move, and those around or below them."""
        is_still = not (self._has_movables or self._is_changing or self._named)
        has_left = is_still and not self._vicinity.holds_robots()
        found = self._vicinity.below(settings, time, is_still and not anew)
        if anew or found != self._found:
            anchored, own = self._scenery.anchored, {body.id for body in self._robots}
            grounds = [x for x in found if x[0] in self._named or anchored(x[0])]
            self._found, self._below = found, frozenset(x for x in grounds if {x[0]} != own)
            self._has_movables = any(link not in anchored(body) for body, link in self._below)
        elif has_left:
            self._vicinity.widen(settings)
        return (
            self._vicinity.about() & self._below if self._has_movables else frozenset(),
            self._below,
        )

    def _gather(self, settings: Settings, time: float, about: Links, below: Links) -> None:
        client, scenery, tree = self._client, self._scenery, self._space.tree
        kept = self._still = {link: self._still[link] for link in below.intersection(self._still)}
        new = sorted(below.difference(kept))
        contacts = {link: own for link in new if (own := self._contacts_on(link))}
        is_still = {link: link[1] in scenery.anchored(link[0]) for link in contacts}
        forms = scenery.forms(
            [
                link
                for link in contacts
                if is_still[link] or (link in about and self._is_met(link, contacts[link]))
            ]
        )
        self._anchors = {body: self._anchors[body] for body, _ in kept} | {
            body: scenery.anchor(body, time, settings.time_step)
            for body, _ in forms
            if scenery.anchored(body)
        }
        patches = list(kept.values())
        for link, shapes in forms.items():
            moves = not is_still[link] or is_moving(self._anchors[link[0]])
            if moves:
                self._join(link[0], contacts[link], time)
                if not is_still[link] and link not in tree.inertial:
                    continue
            placed = None if link in tree.inertial else mass_pose(client.id, *link)
            pose = placed and (placed.position, placed.rotation)
            surface = read_surface(client, link)
            patches.append(Patch(link, shapes, surface, pose, _links_of(contacts[link])))
            if pose and not moves:
                kept[link] = patches[-1]
            for binding in contacts[link]:
                if link not in binding.floors and not binding.shares_shape:
                    binding.floors.append(link)
                    self.has_new_floors = True
        self._drop_old_grounds(time)
        patches += self._loose_patches()
        patches.sort(key=lambda patch: patch.link)
        masked = [x for x in new if x not in contacts and x[1] in scenery.anchored(x[0])]
        self.patches = (*self._stand_in([*masked, *(x.link for x in patches)]), *patches)
        self._space.set_patches(self.patches)
        self._noted = b""

    def _is_met(self, link: LinkId, bindings: list[Binding]) -> bool:
        """Whether a link that joints move counts as a ground. If not, `admit` may make it one."""
        return any(
            not each.waits_for_touch
            or link[0] in each.moving_grounds
            or are_touching(self._client, each.tread, link)
            for each in bindings
        )

    def admit(self, wheel: LinkId, link: LinkId, depth: float, time: float) -> bool:
        """Make a moving link a floor of all the wheels of a robot. Return whether that is new.

        An overlap with a ground is removed at once, so a deep one must be resolved first.
        """
        own = [x for x in self._bindings.values() if x.contact.body == wheel[0]]
        own = [x for x in own if not (x.ground.bodies or x.shares_shape or link in x.floors)]
        sizes = [
            x.touches[0].size for x in own if x.site and wheel[1] in x.carried_links(x.site.body)
        ]
        is_met = bool(sizes) and depth < 2.0 * MARGIN + SHALLOW * min(sizes)
        anchored = self._scenery.anchored(link[0]) if is_met else ()
        is_waiting = link[1] not in anchored and any(each.waits_for_touch for each in own)
        if not is_met or (anchored and not is_waiting) or not self._scenery.forms([link]):
            return False
        for binding in own:
            binding.floors.append(link)
            if anchored:
                binding.moving_grounds[link[0]] = time
        return True

    def _loose_patches(self) -> list[Patch]:
        client, contacts = self._client, dict[LinkId, list[Binding]]()
        for binding in (each for each in self._bindings.values() if not each.ground.bodies):
            for link in binding.floors:
                is_loose = link in self._space.tree.inertial and not self._scenery.anchored(link[0])
                if (
                    is_loose
                    and client.record
                    and client.record.collisions.allows(binding.tread, link)
                ):
                    contacts.setdefault(link, []).append(binding)
        return [
            Patch(link, forms, read_surface(client, link), None, _links_of(contacts[link]))
            for link, forms in self._scenery.forms(list(contacts)).items()
        ]

    def _contacts_on(self, link: LinkId) -> list[Binding]:
        """The contacts for which a link is ground."""
        record, is_fixed = self._client.record, bool(self._scenery.anchored(link[0]))
        return [
            binding
            for binding in self._bindings.values()
            if link[0] != binding.contact.body
            and (link[0] in binding.ground.bodies if binding.ground.bodies else is_fixed)
            and (not record or record.collisions.allows(binding.tread, link))
        ]

    def _join(self, body: int, bindings: list[Binding], time: float) -> None:
        for binding in bindings:
            self.has_new_moving_grounds |= body not in binding.moving_grounds
            binding.moving_grounds[body] = time

    def _drop_old_grounds(self, time: float) -> None:
        for binding in self._bindings.values():
            for body, last in list(binding.moving_grounds.items()):
                if time > last + HOLD_TIME:
                    del binding.moving_grounds[body]
                    binding.stood_on.discard(body)
                    if binding.waits_for_touch:  # Bullet must report the next collision.
                        still = self._scenery.anchored(body)
                        binding.floors = [
                            x for x in binding.floors if x[0] != body or x[1] in still
                        ]
                    self.has_new_moving_grounds = True

    def _stand_in(self, grounds: list[LinkId]) -> list[Patch]:
        """The plane z = 0, for the wheels that have never had anything to stand on."""
        waiting = [each for each in self._bindings.values() if each.has_stand_in]
        for body in {each.contact.body for each in waiting}:
            own = [each for each in waiting if each.contact.body == body]
            at = np.array(next(x for x in self._robots if x.id == body).read_anchor().position)
            boxes = (self._scenery.box(link) for link in grounds if link[0] != body)
            is_new = not own[0].has_looked
            has_floor = any(
                self._is_floor(box, at, self._vicinity.radii[body], is_new) for box in boxes
            )
            for binding in own:
                binding.has_stand_in, binding.has_looked = not has_floor, True
        admits = _links_of(each for each in waiting if each.has_stand_in)
        plane = Patch(NOWHERE, _STAND_IN, Surface(), (np.zeros(3), np.eye(3)), admits)
        return [plane] if admits else []

    def _is_floor(self, box: Array, at: Array, radius: float, is_new: bool) -> bool:
        """Whether a box is a floor. A bump that a robot meets on the stand-in plane is not."""
        up = np.abs(self._space.model["gravity"] + (0.0, 0.0, 1e-9)).argmax()
        sides = np.arange(3) != up
        is_under = ((box[0] <= at) & (at <= box[1]))[sides].all()
        is_wide = (box[1] - box[0])[sides].min() > 4.0 * radius
        return bool(is_under and (is_new or is_wide or box[1, 2] < 0.01))

    def resurface(self, link: LinkId, surface: Surface) -> None:
        self.patches = tuple(
            altered(x, surface=surface) if x.link == link else x for x in self.patches
        )
        self._still |= {x.link: x for x in self.patches if x.link in self._still}
        self._space.set_patches(self.patches)
        self._noted = b""

    def surfaces_are_unchanged(self) -> bool:
        return all(
            read_surface(self._client, patch.link) == patch.surface
            for patch in self.patches
            if patch.link != NOWHERE
        )

    def note_grounds(self) -> None:
        """Tell each binding what it stands on, if that may have changed."""
        if (pieces := self._pieces.tobytes()) == self._noted:
            return
        self._noted, touches = pieces, self._space.arrays["touches"]
        for first, binding in self._bindings.items():
            if (piece := self._pieces[first]) < 0:
                continue
            patch = self._space.patches[piece]
            binding.stand_on(patch.surface)
            gravity = self._space.model["gravity"]
            is_under = touches["normal"][first] @ gravity < 0.0 or not gravity.any()
            if is_under and patch.link not in (NOWHERE, *binding.floors):
                binding.floors.append(patch.link)
                self.has_new_floors = True
            body = patch.link[0]
            if is_under and body in binding.moving_grounds and not binding.waits_for_touch:
                self.has_new_moving_grounds |= body not in binding.stood_on
                binding.stood_on.add(body)

    def whole(self) -> tuple[Patch, ...]:
        """All still grounds, however far, and the moving ones that are in the system."""
        client, scenery = self._client, self._scenery
        known = {patch.link: patch for patch in self.patches}
        links = [(body, k) for body in client.bodies() for k in sorted(scenery.anchored(body))]
        contacts = {
            link: own for link in links if link not in known and (own := self._contacts_on(link))
        }
        for link, forms in scenery.forms(list(contacts)).items():
            pose, surface = mass_pose(client.id, *link), read_surface(client, link)
            known[link] = Patch(
                link, forms, surface, (pose.position, pose.rotation), _links_of(contacts[link])
            )
        return tuple(known.values())


def _links_of(bindings: Iterable[Binding]) -> frozenset[LinkId]:
    return frozenset((binding.contact.body, binding.link) for binding in bindings)
