"""The bodies that may be grounds: which are near, what shapes they have, and how they move."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..model.bodies import Body
from ..model.forms import Form
from ..model.snapshot import Anchor
from .bounds import renew_bounds
from .client import Client
from .flatness import is_flat_on_top
from .floors import anchored_links
from .forms import is_seen_by_rays, read_all_forms
from .forms.shape_info import ShapeInfo
from .quiet import quiet
from .stock import LinkId, is_fixed, p

# Two successive moves by resetBase are one motion if their velocities differ by less than this
# fraction, or than this acceleration in m/s^2 explains. Otherwise the body has been teleported.
STEADY_FRACTION, MOST_ACCELERATION = 0.5, 30.0
_SHEETS = (p.GEOM_PLANE, p.GEOM_MESH, p.GEOM_HEIGHTFIELD)


class _Track(NamedTuple):
    time: float
    anchor: Anchor
    rates: np.ndarray | None  # velocity and spin since the previous pose


class Scenery:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._anchored: dict[int, set[int]] = {}  # each body's links that are fixed to the world
        self._forms: dict[LinkId, tuple[Form, ...]] = {}
        self._sources: dict[int, object] = {}  # a height field's data, which may be replaced
        self._tracks: dict[int, tuple[_Track, _Track]] = {}  # at an earlier step, and now
        self._solids: dict[LinkId, bool] = {}
        self._uneven: set[int] = set()
        self._has_bounds = False
        self.inferred: dict[int, Anchor] = {}  # for bodies that are reset in each step

    @property
    def bodies(self) -> list[int]:
        return list(self._anchored)

    def knows(self, body: int) -> bool:
        return body in self._anchored

    def forget(self, bodies: Iterable[int]) -> None:
        gone, self._has_bounds = set(bodies), False
        self._uneven -= gone
        self._forms = {link: forms for link, forms in self._forms.items() if link[0] not in gone}
        self._solids = {link: x for link, x in self._solids.items() if link[0] not in gone}
        for known in (self._anchored, self._sources, self._tracks, self.inferred):
            for body in gone:
                known.pop(body, None)

    def near(self, low: Sequence[float], high: Sequence[float]) -> frozenset[LinkId]:
        client = self._client
        if not self._has_bounds:
            self._has_bounds = True
            for body in client.bodies():
                if not client.marks.has(body) and is_fixed(client.id, body):
                    renew_bounds(client.id, body)
        found = p.getOverlappingObjects(low, high, client.id) or ()
        return frozenset([x for x in found if x[0] >= 0])  # loadBullet makes links with no body id.

    def box(self, link: LinkId) -> np.ndarray:
        return np.array(p.getAABB(*link, self._client.id))

    def is_solid(self, link: LinkId) -> bool:
        """Whether its first shape is a primitive."""
        if link not in self._solids:
            self.anchored(link[0])
            with quiet():  # Bullet prints a line for a height field.
                shapes = ShapeInfo(self._client, link).entries
            self._solids[link] = bool(shapes) and shapes[0][2] not in _SHEETS
        return self._solids[link]

    def anchored(self, body: int) -> set[int]:
        if body not in self._anchored:
            self._sources[body] = self._source(body)
            self._anchored[body] = {link for _, link in anchored_links(self._client, body)}
        return self._anchored[body]

    def has_changed(self, body: int) -> bool:
        """Whether a body has become fixed or free, or its height field has new heights."""
        is_replaced = self._sources.get(body) is not self._source(body)
        return is_fixed(self._client.id, body) != bool(self.anchored(body)) or is_replaced

    def _source(self, body: int) -> object:
        entry = self._client.record and self._client.record.bodies.get(body)
        return entry.shapes.get(-1, {}).get("heightfieldData") if entry else None

    def forms(self, links: Sequence[LinkId], warns: bool = True) -> dict[LinkId, tuple[Form, ...]]:
        """Return the forms of those links that have readable ones."""
        if missing := [link for link in links if link not in self._forms]:
            self._keep(read_all_forms(self._client, missing), warns)
        return {link: self._forms[link] for link in links if self._forms[link]}

    def _keep(self, found: dict[LinkId, list[Form] | None], warns: bool = True) -> None:
        client, unread = self._client, set()
        for link, forms in found.items():
            self.anchored(link[0])
            is_solid = forms and (client.record or is_seen_by_rays(client, *link, forms))
            self._forms[link] = tuple(forms) if forms and is_solid else ()
            if forms is None and warns:
                unread.add(link[0])
        for body in sorted(unread):
            client.diagnostics.fall_back(
                f"The shape of body {body} ({client.name(body)!r}) cannot be read, so it keeps "
                "pybullet's own contact. Call nh.install() before connecting, to put it on record."
            )

    def is_flat_on_top(self, body: Body) -> bool:
        """Reading a large ground takes seconds, so the forms of one that is not flat are cached."""
        if not self._client.marks.has(body.id) or (
            self.knows(body.id) and self.has_changed(body.id)
        ):
            self._uneven.discard(body.id)
        if body.id not in self._uneven:
            found = read_all_forms(self._client, [(body.id, link) for link in body.links])
            links = {link: tuple(forms) for link, forms in found.items() if forms is not None}
            if len(links) < len(found) or is_flat_on_top(self._client, body.id, links):
                return True
            self.forget([body.id])
            self._keep(found)
            self._uneven.add(body.id)
            if not self._client.marks.has(body.id):
                renew_bounds(self._client.id, body.id)
                self._client.marks.put(body.id)
        return False

    def give_up(self, body: int, error: Exception) -> set[LinkId]:
        """Leave a body's moving links to Bullet's own contact, and return them."""
        is_carried = body in self.inferred or self._client.has_velocity(body)
        still = () if is_carried else self.anchored(body)
        links = range(-1, p.getNumJoints(body, self._client.id))
        moving = {(body, link) for link in links if link not in still}
        self._forms |= dict.fromkeys(moving, ())
        self._client.diagnostics.fall_back(
            f"The moving links of body {body} keep pybullet's own contact. {error}"
        )
        return moving

    def anchor(self, body: int, time: float, time_step: float) -> Anchor:
        """The pose of a fixed base, with the velocity that it has or that its poses show."""
        client = self._client.id
        anchor = Anchor(
            *p.getBasePositionAndOrientation(body, client), *p.getBaseVelocity(body, client)
        )
        known = self._tracks.get(body)
        if known and anchor.is_like(known[1].anchor):
            anchor = known[1].anchor
            if anchor == known[0].anchor and known[0].rates is None:
                return anchor
        now = _Track(time, anchor, None)
        last, latest = known or (now, now)
        last = latest if time > latest.time else last
        self.inferred.pop(body, None)
        if anchor[:2] != last.anchor[:2] and time > last.time and not is_moving(anchor):
            rates = _rates(last.anchor, anchor, time_step)
            now = _Track(time, anchor, rates)
            if last.rates is not None and _are_alike(rates, last.rates, time_step):
                velocity, spin = map(tuple, rates.tolist())
                self.inferred[body] = anchor = anchor._replace(velocity=velocity, spin=spin)
        self._tracks[body] = last, now
        return anchor


def is_moving(anchor: Anchor) -> bool:
    return any(anchor.velocity) or any(anchor.spin)


def _rates(before: Anchor, after: Anchor, time_step: float) -> np.ndarray:
    *axis, cosine = p.getDifferenceQuaternion(before.orientation, after.orientation)
    sine = math.hypot(*axis)
    turn = np.multiply(axis, 2.0 * math.atan(sine / cosine) / sine if sine * cosine else 0.0)
    return np.array([np.subtract(after.position, before.position), turn]) / time_step


def _are_alike(one: np.ndarray, other: np.ndarray, time_step: float) -> bool:
    change, size = np.linalg.norm(one - other), np.linalg.norm(one)
    return bool(change <= STEADY_FRACTION * size + MOST_ACCELERATION * time_step)
