"""Which links are around a system's robots, or below them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..bullet.client import Settings
from ..bullet.scenery import Scenery
from ..bullet.stock import LinkId
from ..bullet.tracked import TrackedBody
from ..dynamics.workspace import Workspace

DEPTH = 100.0  # m: how far below a robot its ground may be
MARGIN = 0.25  # of a robot's radius: how far it may go before its boxes are recomputed
REMEASURE = 0.5  # s: joints may change a robot's radius

Box = tuple[list[float], list[float]]
Links = frozenset[LinkId]


class _Zone(NamedTuple):
    center: Sequence[float]
    travel: float  # how far the robot may go from there
    speed: float  # the largest that the boxes allow for
    about: Box
    below: Box  # contains `about`
    links: Links | None = None  # for a widened zone: it lasts only while it holds just these


class Vicinity:
    def __init__(
        self, scenery: Scenery, space: Workspace, robots: list[TrackedBody], owners: list[int]
    ) -> None:
        """`owners` has the body of each collider of the terrain."""
        self._scenery, self._space, self._robots, self._owners = scenery, space, robots, owners
        q, slices = space.q.data, space.tree.q_slices
        self._places = {x.id: q[slices[x.id]][:3] for x in robots if x.floats}  # live views
        self._zones: dict[int, _Zone] = {}
        self._found: dict[int, Links] = {}  # below each robot
        self._measured, self._settings = -math.inf, object()
        self.radii: dict[int, float] = {}

    def holds_robots(self) -> bool:
        """Whether our own steps have kept them all within their zones."""
        for body, zone in self._zones.items():
            place = self._places.get(body)
            if place is None or not math.dist(place.tolist(), zone.center) < zone.travel:
                return False
        return len(self._zones) == len(self._robots)

    def has_same_links(self) -> bool:
        """Whether each zone holds the links that `below` last found in it."""
        for body, zone in self._zones.items():
            if self._scenery.near(*zone.below) != self._found[body]:
                return False
        return True

    def below(self, settings: Settings, time: float, keeps_wide: bool) -> Links:
        """The links around or below the robots. Also renew the zones that robots have left."""
        if not 0.0 <= time - self._measured < REMEASURE or settings is not self._settings:
            self._measure()
            self._measured, self._settings, self._zones = time, settings, {}
        if not keeps_wide:
            self._zones = {body: x for body, x in self._zones.items() if x.links is None}
        self._found = {body.id: self._links_below(body, settings) for body in self._robots}
        return frozenset().union(*self._found.values())

    def _links_below(self, body: TrackedBody, settings: Settings) -> Links:
        at, _, velocity, _ = body.read_anchor()
        zone, speed = self._zones.get(body.id), math.hypot(*velocity)
        if zone and speed < zone.speed and math.dist(at, zone.center) < zone.travel:
            found = self._scenery.near(*zone.below)
            if zone.links in (None, found):
                return found
        if not math.isfinite(speed + sum(at)):
            return frozenset()  # The step will refuse it.
        zone = self._zones[body.id] = _zone(at, speed, self.radii[body.id], settings)
        return self._scenery.near(*zone.below)

    def widen(self, settings: Settings) -> None:
        """After `below`, widen each zone to REMEASURE of travel, if that adds no links."""
        for body, zone in self._zones.items():
            travel = REMEASURE * zone.speed
            if zone.links is None and travel > zone.travel:
                wide = _zone(zone.center, zone.speed, self.radii[body], settings, travel)
                if self._scenery.near(*wide.below) == self._found[body]:
                    self._zones[body] = wide._replace(links=self._found[body])

    def about(self) -> Links:
        """The links around the robots. Call `below` first."""
        return frozenset().union(*(self._scenery.near(*x.about) for x in self._zones.values()))

    def _measure(self) -> None:
        """Each robot's radius about its base, as its joints stood at the last evaluation."""
        frames, colliders = self._space.tree.frames, self._space.arrays["colliders"]
        shapes, origins = colliders["shape"], frames["origin"]
        own = shapes["frame"]
        apart = np.linalg.norm(origins[own] - origins[frames["root"][own]], axis=1)
        size = shapes["core_radii"].max(1) + shapes["padding"] + colliders["half_width"]
        radii = (apart + np.linalg.norm(shapes["center"], axis=1) + size)[shapes["on_terrain"]]
        self.radii = dict.fromkeys(self._owners, 0.01)
        for body, radius in zip(self._owners, radii.tolist(), strict=True):
            self.radii[body] = max(self.radii[body], radius)


def _zone(
    at: Sequence[float], speed: float, radius: float, settings: Settings, more: float = 0.0
) -> _Zone:
    """`more` is extra travel. The boxes get twice that, as the robot's speed and size may grow."""
    weight, step = math.hypot(*settings.gravity), settings.time_step
    speed = 1.5 * speed + 1.0 + weight * step
    reach = (1.0 + 2.0 * MARGIN) * radius + 2.0 * step * speed + 2.0 * more
    fall = [DEPTH * g / weight for g in settings.gravity] if weight else [0.0, 0.0, -DEPTH]
    low, high = [x - reach for x in at], [x + reach for x in at]
    lower = [x + min(down, 0.0) for x, down in zip(low, fall, strict=True)]
    higher = [x + max(down, 0.0) for x, down in zip(high, fall, strict=True)]
    return _Zone(at, MARGIN * radius + more, speed, (low, high), (lower, higher))
