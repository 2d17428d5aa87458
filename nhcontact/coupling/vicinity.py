"""Which links are about a system's robots, or below them."""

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
MARGIN = 0.25  # of a robot's radius: the way that it may go before its boxes are drawn again
REMEASURE = 0.5  # s: joints may change a robot's radius

Box = tuple[list[float], list[float]]
Links = frozenset[LinkId]


class _Zone(NamedTuple):
    center: Sequence[float]
    way: float  # that the robot may go from there
    speed: float  # that the boxes allow for
    about: Box
    below: Box  # holds `about`


class Vicinity:
    def __init__(
        self, scenery: Scenery, space: Workspace, robots: list[TrackedBody], owners: list[int]
    ) -> None:
        """`owners` has the body of each collider of the terrain."""
        self._scenery, self._space, self._robots, self._owners = scenery, space, robots, owners
        q, slices = space.q.data, space.tree.q_slices
        self._places = {x.id: q[slices[x.id]][:3] for x in robots if x.floats}  # live views
        self._zones: dict[int, _Zone] = {}
        self._measured, self._settings = -math.inf, object()
        self.radii: dict[int, float] = {}

    def holds_robots(self) -> bool:
        """Whether our own steps have kept them all within their zones."""
        if not len(self._zones) == len(self._places) == len(self._robots):
            return False
        for body, zone in self._zones.items():
            if not math.dist(self._places[body].tolist(), zone.center) < zone.way:
                return False
        return True

    def below(self, settings: Settings, time: float) -> Links:
        """Also draw the zones anew, where the robots have left them."""
        if not 0.0 <= time - self._measured < REMEASURE or settings is not self._settings:
            self._measure()
            self._measured, self._settings, self._zones = time, settings, {}
        found: Links = frozenset()
        for body in self._robots:
            at, _, velocity, _ = body.read_anchor()
            zone, speed = self._zones.get(body.id), math.hypot(*velocity)
            if not (zone and speed < zone.speed and math.dist(at, zone.center) < zone.way):
                if not math.isfinite(speed + sum(at)):
                    continue  # The step will refuse it.
                zone = self._zones[body.id] = _zone(at, speed, self.radii[body.id], settings)
            found |= self._scenery.near(*zone.below)
        return found

    def about(self) -> Links:
        """Follows `below`."""
        return frozenset().union(*(self._scenery.near(*x.about) for x in self._zones.values()))

    def _measure(self) -> None:
        """Each robot's radius about its base, as its joints stood at the last evaluation."""
        frames, colliders = self._space.tree.frames, self._space.arrays["colliders"]
        colliders = colliders[colliders["shape"]["on_terrain"]]
        shapes, origins = colliders["shape"], frames["origin"]
        own = shapes["frame"]
        apart = np.linalg.norm(origins[own] - origins[frames["root"][own]], axis=1)
        size = shapes["core_radii"].max(1) + shapes["padding"] + colliders["half_width"]
        radii = (apart + np.linalg.norm(shapes["center"], axis=1) + size).tolist()
        self.radii = dict.fromkeys(self._owners, 0.01)
        for body, radius in zip(self._owners, radii, strict=True):
            self.radii[body] = max(self.radii[body], radius)


def _zone(at: Sequence[float], speed: float, radius: float, settings: Settings) -> _Zone:
    weight, step = math.hypot(*settings.gravity), settings.time_step
    speed = 1.5 * speed + 1.0 + weight * step
    reach = (1.0 + 2.0 * MARGIN) * radius + 2.0 * step * speed
    fall = [DEPTH * g / weight for g in settings.gravity] if weight else [0.0, 0.0, -DEPTH]
    low, high = [x - reach for x in at], [x + reach for x in at]
    lower = [x + min(down, 0.0) for x, down in zip(low, fall, strict=True)]
    higher = [x + max(down, 0.0) for x, down in zip(high, fall, strict=True)]
    return _Zone(at, MARGIN * radius, speed, (low, high), (lower, higher))
