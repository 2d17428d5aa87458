"""A contact as it stands in one scene: its names resolved, its rows built."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..bullet import floors
from ..bullet.client import Client
from ..bullet.tracked import TrackedBody
from ..contacts import Contact, Pfaffian, Plane, SphereSurface
from ..contacts.contact import Site
from ..dynamics.custom_rows import call_rows
from ..errors import InputError
from ..model import kinds
from ..model.bodies import Body
from ..model.touches import CustomSpec, GroundSpec, TouchSpec

Lookup = Callable[[int], TrackedBody]


@dataclass(eq=False)
class Binding:
    contact: Contact
    link: int
    surface: Plane | SphereSurface
    ground: GroundSpec
    touches: list[TouchSpec]
    custom: CustomSpec | None = None
    helpers: dict[int, int] = field(default_factory=dict)  # touch -> body

    @property
    def bodies(self) -> list[int]:
        return [self.contact.body] + ([] if self.ground.body is None else [self.ground.body])

    def current_touches(self) -> list[TouchSpec]:
        ground = self.surface._spec(self.ground.link)
        return [replace(touch, ground=ground) for touch in self.touches]

    def touches_needing_helpers(self) -> list[int]:
        """All but those that are always pins. Spare touches near a singular pose go unmirrored."""
        return [
            index
            for index, touch in enumerate(self.touches)
            if sum(row.ideal for row in touch.rows) < 3 and not touch.spare
        ]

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
    return Binding(contact, link, surface, ground, contact._touches(site))


def _custom(contact: Pfaffian, body: TrackedBody, time: float) -> CustomSpec:
    q: list[float] = []
    v: list[float] = []
    body.read_state(q, v)
    custom = CustomSpec(body.id, contact.rows, -1)
    return replace(custom, count=len(call_rows(custom, np.array(q), time, len(v))[0]))
