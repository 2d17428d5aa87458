"""A contact as it stands in one scene: its names resolved, its rows built."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..bullet import floors
from ..bullet.client import Client
from ..bullet.stock import LinkId
from ..bullet.surfaces import Surface, combine, grip_scales, read_surface
from ..bullet.tracked import TrackedBody
from ..contacts import Contact, Pfaffian, Plane, SphereSurface
from ..contacts.contact import Site
from ..contacts.friction import scale_grip
from ..dynamics.custom_rows import call_rows
from ..errors import InputError
from ..model import kinds
from ..model.bodies import Body
from ..model.touches import CustomSpec, GroundSpec, RowSpec, TouchSpec

Lookup = Callable[[int], TrackedBody]


@dataclass(eq=False)
class Binding:
    contact: Contact
    link: int
    surface: Plane | SphereSurface
    ground: GroundSpec
    touches: list[TouchSpec]
    custom: CustomSpec | None = None
    site: Site | None = None
    floors: list[LinkId] = field(default_factory=list)  # the links that its ground stands for
    is_masked: bool = False  # the program lets it collide with none of them
    is_misfit: bool = False  # its link has an anisotropic friction that it cannot follow
    _surfaces: tuple[Surface, Surface] | None = None

    @property
    def bodies(self) -> list[int]:
        return [self.contact.body] + ([] if self.ground.body is None else [self.ground.body])

    def current_touches(self) -> list[TouchSpec]:
        ground = self.surface._spec(self.ground.link)
        touches = [replace(touch, ground=ground) for touch in self.touches]
        if self.is_masked:  # No pose has such a sine, so it never touches.
            rows = (RowSpec(kinds.NORMAL, ideal=False),)
            return [replace(touch, rows=rows, least_sine=2.0) for touch in touches]
        return touches

    def follow_surfaces(self, client: Client) -> bool:
        """Take over pybullet's friction and collision masks. Return whether anything changed."""
        contact, site, was_masked = self.contact, self.site, self.is_masked
        if site is None:
            return False
        own = contact.body, self.link if contact._friction_link is None else contact._friction_link
        if client.record and self.floors and self.carried_links(site.body):
            self.is_masked = not any(client.record.collisions.allows(own, x) for x in self.floors)
        else:
            self.is_masked = False
        if contact._follows_pybullet:
            floor = read_surface(client, self.floors[0]) if self.floors else Surface()
            surfaces = read_surface(client, own), floor
            if surfaces != self._surfaces:
                self._surfaces, vars(contact)["friction"] = surfaces, combine(*surfaces)
                self._retouch(site, own[1], *surfaces)
                return True
        return self.is_masked != was_masked

    def _retouch(self, site: Site, link: int, own: Surface, floor: Surface) -> None:
        self.touches = self.contact._touches(site)
        scales = grip_scales(site.body, link, self.touches[0], own.anisotropy, floor.anisotropy)
        self.is_misfit = scales is None
        if scales and scales != (1.0, 1.0):
            self.touches = [replace(x, rows=scale_grip(x.rows, *scales)) for x in self.touches]

    def count_helpers(self) -> int:
        """All but those that are always pins. Spare touches near a singular pose go unmirrored."""
        pins = (sum(row.ideal for row in x.rows) == 3 for x in self.touches if not x.spare)
        return sum(not is_pin for is_pin in pins)

    def carried_links(self, body: Body) -> list[int]:
        """The links that this holds off its ground: a wheel with its tyre, but not a chassis."""
        if not any(touch.rows[0].kind == kinds.NORMAL for touch in self.touches):
            return []
        carrier = body.carrier(self.link)
        return [k for k in body.links if k == self.link or body.carrier(k) == carrier >= 0]


def resolve_ground(
    client: Client, ground: Plane | SphereSurface | int, lookup: Lookup
) -> tuple[Plane | SphereSurface, GroundSpec]:
    if isinstance(ground, int):
        link, point, normal = floors.flat_top(client, lookup(ground).model)
        ground = Plane(ground, link, point=point, normal=normal)
    link = -1 if ground.body is None else lookup(ground.body).model.link_index(ground.link)
    return ground, ground._spec(link)


def bind(client: Client, contact: Contact, lookup: Lookup, time: float) -> Binding:
    """Check a contact against the bodies. This changes nothing."""
    body = lookup(contact.body).model
    link = body.link_index(contact.link)
    surface, ground = resolve_ground(client, contact.ground, lookup)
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
    return Binding(contact, link, surface, ground, contact._touches(site), site=site)


def _custom(contact: Pfaffian, body: TrackedBody, time: float) -> CustomSpec:
    q: list[float] = []
    v: list[float] = []
    body.read_state(q, v)
    custom = CustomSpec(body.id, contact.rows, -1)
    return replace(custom, count=len(call_rows(custom, np.array(q), time, len(v))[0]))
