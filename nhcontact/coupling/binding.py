"""A contact bound to one scene: its names resolved, its rows built."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from ..bullet import floors
from ..bullet.client import Client
from ..bullet.scenery import Scenery
from ..bullet.stock import LinkId
from ..bullet.surfaces import (
    SurfaceReader,
    combine,
    combine_spring_damper,
    grip_scales,
    least_bounce,
    needs_same_rows,
    surface_reader,
)
from ..bullet.tracked import TrackedBody
from ..contacts import Brush, Contact, Disc, OmniWheel, Pfaffian, Planar, Plane, Skate, World
from ..contacts.contact import Site
from ..contacts.friction import PYBULLET, Coulomb, dry_part, is_thin, scale_grip, without_tyre
from ..contacts.grounds import Shape
from ..contacts.normal_spring import RIGID
from ..contacts.tyres.law import TyreLaw
from ..dynamics.custom_rows import call_rows
from ..dynamics.solver.tolerances import UNLIMITED
from ..errors import InputError
from ..model import kinds
from ..model.bodies import Body
from ..model.facing import facing_of, side_of
from ..model.parameters.records import altered, rows_between
from ..model.terrain import PLAIN, Surface
from ..model.touches import CustomSpec, GroundSpec, RowSpec, TouchSpec
from .measured_discs import measure_disc
from .slots import measure_half_width, with_slots

Lookup = Callable[[int], TrackedBody]


@dataclass(eq=False)
class Binding:
    contact: Contact
    link: int
    surface: Shape
    ground: GroundSpec
    _touches: list[TouchSpec]
    custom: CustomSpec | None = None
    site: Site | None = None
    floors: list[LinkId] = field(default_factory=list)  # the links that make up its ground
    is_masked: bool = False  # the program's filters let it collide with no floor
    has_unsupported_anisotropy: bool = False  # its link's anisotropicFriction is ignored
    _surfaces: tuple[Surface, Surface, float] | None = None
    _spring_damper: tuple[float, float] = (0.0, 0.0)  # its stiffness and damping, as numbers
    is_retuned: bool = False  # `_touches` has the rows for `_surfaces`, but outdated limits.

    # On nh.World:
    half_width: float = 0.0
    shares_shape: bool = False  # The link has more shape than this, which must still hit walls.
    moving_grounds: dict[int, float] = field(default_factory=dict)  # by body: when it was last near
    stood_on: set[int] = field(default_factory=set)  # the moving grounds that have carried it
    has_stand_in: bool = False
    has_looked: bool = False
    waits_for_touch: bool = False
    _under: Surface = field(default_factory=Surface)

    @property
    def touches(self) -> list[TouchSpec]:
        if self.is_retuned and self._surfaces:
            self._touches, self.is_retuned = self._retuned(*self._surfaces[:2]), False
        return self._touches

    @property
    def surfaces(self) -> tuple[Surface, Surface]:
        """The surfaces of its link and its floor, if its friction follows pybullet's."""
        assert self._surfaces
        return self._surfaces[:2]

    @property
    def bodies(self) -> list[int]:
        return [self.contact.body] + ([] if self.ground.body is None else [self.ground.body])

    @cached_property
    def is_on_world(self) -> bool:
        return self.ground.kind == kinds.WORLD and self.site is not None

    @cached_property
    def tread(self) -> LinkId:
        """The link whose friction coefficients and collision masks apply."""
        link = self.contact._friction_link
        return self.contact.body, self.link if link is None else link

    @property
    def transient_grounds(self) -> set[int]:
        """The moving grounds that it has been near, but has not stood on."""
        return set(self.moving_grounds).difference(self.ground.bodies, self.stood_on)

    def current_touches(self) -> list[TouchSpec]:
        touches = self.touches
        if isinstance(self.surface, Plane):  # It may be a belt, whose speed has changed.
            ground = self.surface._spec(self.ground.link)
            touches = _each_once(touches, lambda touch: altered(touch, ground=ground))
        if self.is_masked:  # No sine reaches 2, so the touch is never active.
            rows = (RowSpec(kinds.NORMAL, ideal=False),)
            return _each_once(touches, lambda touch: altered(touch, rows=rows, least_sine=2.0))
        return touches

    def build_touches(self, site: Site) -> None:
        """Build the touches, with the contact's law or that of pybullet's coefficients."""
        contact, fields = self.contact, dict[str, Any]()
        if self._surfaces:
            own, floor, bounce = self._surfaces
            self._combine(own, floor)
            fields = {"surface": own, "floor": floor, "least_bounce": bounce}
        if dry := dry_part(contact.friction):
            fields["restitution"] = dry.restitution
            fields["tangential_restitution"] = dry.tangential_restitution
        fields["stiffness"], fields["damping"] = self._spring_damper
        fields["combines_stiffness"] = contact._normal_spring.stiffness == PYBULLET
        # no slip while it touches
        if contact.friction is None and contact._normal_spring != RIGID:
            vars(contact := copy(contact))["friction"] = Coulomb(UNLIMITED)
        touches = contact._touches(site)
        if self._surfaces:
            scales = grip_scales(
                site.body, self.tread[1], touches[0], own.anisotropy, floor.anisotropy
            )
            self.has_unsupported_anisotropy = scales is None
            touches = self._scaled(site, touches, scales or (1.0, 1.0))
        touches[0] = _mounted(contact, site, touches[0])
        touches = [altered(touch, **fields) for touch in touches]
        has_slots = self.is_on_world or touches[0].profile
        self._touches = with_slots(touches, self.half_width) if has_slots else touches
        self.is_retuned = False
        if self.is_on_world:
            self.stand_on(self._under)

    def _combine(self, own: Surface, floor: Surface) -> None:
        law, dry = self.contact.friction, combine(own, floor)
        vars(self.contact)["friction"] = law._on(dry) if isinstance(law, Brush) else dry

    def _scaled(
        self, site: Site, touches: list[TouchSpec], scales: tuple[float, float]
    ) -> list[TouchSpec]:
        """Apply anisotropicFriction. A very thin ellipse models rollers, so it gets no tyre law."""
        if isinstance(law := self.contact.friction, Brush):
            kept = (1.0, 1.0) if is_thin(*scales) else scales
            if scales != law._scales:
                vars(self.contact)["friction"] = law = altered(law, _scales=kept)
                rubbing = copy(self.contact)
                vars(rubbing)["friction"] = law if kept == scales else without_tyre(law)
                touches = rubbing._touches(site)
        if scales == (1.0, 1.0):
            return touches
        return [altered(x, rows=scale_grip(x.rows, *scales)) for x in touches]

    def follow_surfaces(self, client: Client, read: SurfaceReader) -> bool:
        """Take over pybullet's coefficients and masks. Return whether anything changed."""
        site, was_masked, record = self.site, self.is_masked, client.record
        if site is None:
            return False
        self.is_masked = False
        if record and self.floors and not self.is_on_world and self.carried_links(site.body):
            self.is_masked = not any(record.collisions.allows(self.tread, x) for x in self.floors)
        spring_damper = self._read_spring_damper(read)
        is_new_spring, self._spring_damper = spring_damper != self._spring_damper, spring_damper
        if self.contact._follows_pybullet:
            bounce = max(least_bounce(client), TouchSpec.least_bounce)
            own, floor, old = read(self.tread), self._floor(read), self._surfaces
            if (own, floor, bounce) != old:
                self._surfaces = own, floor, bounce
                is_alike = old and bounce == old[2] and not is_new_spring
                if old and is_alike and all(map(needs_same_rows, old[:2], (own, floor))):
                    self.is_retuned = True
                    self.stand_on(self._under if self.is_on_world else floor)
                else:
                    self.build_touches(site)
                return True
        if is_new_spring:
            self.build_touches(site)
        return is_new_spring or self.is_masked != was_masked

    def _read_spring_damper(self, read: SurfaceReader) -> tuple[float, float]:
        """Return the stiffness and damping. On nh.World, each terrain piece adds its own."""
        stiffness, damping = normal_spring = self.contact._normal_spring
        own = read(self.tread) if normal_spring.follows_pybullet else PLAIN
        damping = own.damping if isinstance(damping, str) else damping
        if not isinstance(stiffness, str):
            return stiffness, damping
        if self.is_on_world:
            return own.stiffness, damping
        floor = read(self.floors[0]) if self.floors else PLAIN
        return combine_spring_damper(own._replace(damping=damping), floor)

    def _floor(self, read: SurfaceReader) -> Surface:
        """The floor's surface. On nh.World, one with the rows that any piece needs and scales."""
        if not self.is_on_world:
            return read(self.floors[0]) if self.floors else Surface()
        return _roughest(tuple(map(read, self.floors)))

    def change(self, write: Callable[[TouchSpec, Any], TouchSpec], value: Any) -> None:
        """Set one of the contact's parameters in its touches."""
        self._touches = _each_once(self.touches, lambda touch: write(touch, value))
        self.half_width = self.touches[0].half_width

    def _retuned(self, own: Surface, floor: Surface) -> list[TouchSpec]:
        bounce = combine(own, floor).restitution

        def retuned(touch: TouchSpec) -> TouchSpec:
            rows = rows_between(touch, own, floor)
            return altered(touch, rows=rows, surface=own, floor=floor, restitution=bounce)

        return _each_once(self._touches, retuned)

    def stand_on(self, floor: Surface) -> None:
        self._under = floor
        if self._surfaces:
            self._combine(self._surfaces[0], floor)

    def count_declared(self) -> list[int]:
        """For each touch, how many of its rows the contact would have on a plane."""
        counts = [len(touch.rows) for touch in self.touches]
        if self.site and self.touches[0].slots:
            spares = [len(touch.rows) for touch in self.contact._touches(self.site)[1:]]
            counts[1:] = spares + [0] * (len(counts) - 1 - len(spares))
        return counts

    def count_helpers(self) -> int:
        """Count the touches that may need a helper body: all but pins and unmirrored spares."""
        pins = (sum(row.ideal for row in x.rows) == 3 for x in self.touches if not x.spare)
        return sum(not is_pin for is_pin in pins)

    def carried_links(self, body: Body) -> list[int]:
        """The links that this contact supports: a wheel with its tyre, but not a chassis."""
        if not any(touch.rows[0].kind == kinds.NORMAL for touch in self.touches):
            return []
        carrier = body.carrier(self.link)
        links = [k for k in body.links if k == self.link or body.carrier(k) == carrier >= 0]
        if isinstance(self.contact, OmniWheel) and carrier >= 0:  # It also replaces its rollers.
            for link in body.links.values():
                links += [link.index] if link.parent in links and link.index not in links else []
        return links


def _mounted(contact: Contact, site: Site, touch: TouchSpec) -> TouchSpec:
    """Add to a touch its tyre, and its wheel's side and direction on the vehicle."""
    law, has_tyre = contact.friction, any(row.is_tyre for row in touch.rows)
    tyre = law._spec() if has_tyre and isinstance(law, TyreLaw) else None
    if not isinstance(contact, Disc):
        return altered(touch, tyre=tyre)
    place = site.body, site.link, contact.axis
    if tyre:
        tyre = altered(tyre, side=side_of(*place, contact.center, contact.radius))
    return altered(touch, tyre=tyre, facing=facing_of(*place))


@lru_cache(maxsize=16)
def _roughest(floors: tuple[Surface, ...]) -> Surface:
    found = floors or (Surface(),)
    uneven = (each.anisotropy for each in found if len(set(each.anisotropy)) > 1)
    rolling, spinning = max(x.rolling for x in found), max(x.spinning for x in found)
    return Surface(1.0, rolling, spinning, next(uneven, Surface().anisotropy))


def _each_once(
    touches: list[TouchSpec], change: Callable[[TouchSpec], TouchSpec]
) -> list[TouchSpec]:
    """Apply a change once to each distinct touch, so that repeated slots stay one object."""
    changed = {key: change(touch) for key, touch in {id(x): x for x in touches}.items()}
    return [changed[id(touch)] for touch in touches]


def resolve_ground(
    client: Client, scenery: Scenery, ground: Shape | int, lookup: Lookup, needs_plane: bool = False
) -> tuple[Shape, GroundSpec]:
    if isinstance(ground, int):
        model = lookup(ground).model
        if needs_plane or scenery.is_flat_on_top(model):
            link, point, normal = floors.flat_top(client, model)
            ground = Plane(ground, link, point=point, normal=normal)
        else:
            ground = World(ground)
    if isinstance(ground, World):
        for body in set(ground.bodies).difference(client.bodies() if ground.bodies else ()):
            lookup(body)  # raises for an unknown body
        return ground, ground._spec(-1)
    link = -1 if ground.body is None else lookup(ground.body).model.link_index(ground.link)
    return ground, ground._spec(link)


def bind(
    client: Client, scenery: Scenery, contact: Contact, lookup: Lookup, time: float
) -> Binding:
    """Check a contact against the bodies. This changes nothing."""
    body = lookup(contact.body).model
    link = body.link_index(contact.link)
    has_no_support = isinstance(contact, Skate) and not contact.support
    needs_plane = has_no_support or isinstance(contact, Planar | Pfaffian)
    surface, ground = resolve_ground(client, scenery, contact.ground, lookup, needs_plane)
    label = f"the {type(contact).__name__} on {body.label(link)}"
    if isinstance(contact, Pfaffian):
        return Binding(contact, link, surface, ground, [], _custom(contact, lookup(body.id), time))

    if body.is_anchored(link):
        raise InputError(
            f"Nothing can move {label}: the body's base is fixed. Load it without useFixedBase and "
            "with a mass above zero, or choose a link on a movable joint."
        )
    if ground.body == body.id and body.carrier(ground.link) == body.carrier(link):
        raise InputError(f"The ground of {label} is fixed to that link. Choose another ground.")
    site = Site(
        body, link, ground, label, partial(floors.plane_in_link, client, ground, body.id, link)
    )
    if isinstance(contact, Disc) and contact._is_measured:
        measure_disc(client, contact, site)
    binding = Binding(contact, link, surface, ground, [], site=site)
    if isinstance(surface, World):
        if surface.bodies == (body.id,):
            raise InputError(f"The ground of {label} is its own body. Name another in nh.World.")
        binding.has_stand_in = surface._has_stand_in
        binding.waits_for_touch = surface._waits_for_touch and client.record is not None
        binding.half_width = measure_half_width(client, contact, site)
    if not binding.follow_surfaces(client, surface_reader(client)):
        binding.build_touches(site)
    if isinstance(surface, World):
        is_point = not any(binding.touches[0].radii)
        binding.shares_shape = link == -1 and (is_point or bool(body.joints))
    return binding


def _custom(contact: Pfaffian, body: TrackedBody, time: float) -> CustomSpec:
    q: list[float] = []
    v: list[float] = []
    body.read_state(q, v)
    custom = CustomSpec(body.id, contact.rows, -1)
    return replace(custom, count=len(call_rows(custom, np.array(q), time, len(v))[0]))
