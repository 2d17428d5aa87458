"""Contact points, forces and trails in pybullet's GUI."""

import math
from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ...contacts import Contact
from ...errors import UnsupportedError
from ...model import kinds
from ...model.arrays import Array
from ...model.readings import ContactReading
from ..client import Client
from ..stock import p
from .lines import LinePool

PERIOD = 1 / 30  # of simulated time, between two drawings
TRAIL_LINES = 900  # for all contacts together
MARKER_LINES = 3

FORCE_COLOUR = (0.85, 0.1, 0.55)
STATE_COLOURS = {
    kinds.GRIPPING: (0.0, 0.55, 0.25),
    kinds.SLIPPING: (1.0, 0.4, 0.0),
    kinds.AIRBORNE: (0.5, 0.5, 0.5),
}
STANDARD_GRAVITY = 9.81
SHAPELESS_SIZE = 0.1  # m

Site = tuple[Contact, int]  # a contact and its link's index


@dataclass(eq=False)
class _Marker:
    lines: list[int]
    size: float = 0.0  # the size of the body's largest link that has a contact
    load: float = 0.0  # an even share of the body's weight
    trail_end: Array | None = None
    stride: float = 0.0  # the length of its last piece of trail


class Drawing:
    def __init__(self, client: Client) -> None:
        self._client = client.id
        self._force_scale: float | None = None
        self.is_on = False
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._pool = LinePool(self._client)
        self._markers: dict[Site, _Marker] = {}
        self._trail: deque[tuple[int, _Marker]] = deque()  # oldest first
        self._time = -math.inf

    def switch_on(self, force_scale: float | None) -> None:
        self.is_on, self._force_scale, self._time = True, force_scale, -math.inf

    def switch_off(self) -> None:
        """Hide the lines and keep them, because new ones are slow to make."""
        self.is_on = False
        self.show(self._time, {})

    def is_due(self, time: float, sites: Collection[Site]) -> bool:
        return time - self._time > 0.999 * PERIOD or self._markers.keys() != set(sites)

    def show(self, time: float, readings: Mapping[Site, ContactReading]) -> None:
        if self._pool.was_cleared():
            self._start_afresh()
        if self._markers.keys() != readings.keys():
            self._follow(readings)
        self._time = time
        for site, reading in readings.items():
            self._show(self._markers[site], reading)

    def clear(self) -> None:
        self._pool.remove_all()

    def _follow(self, sites: Collection[Site]) -> None:
        pool = self._pool
        gone = {self._markers.pop(site) for site in list(self._markers) if site not in sites}
        lines = [line for marker in gone for line in marker.lines]
        for line in lines + [line for line, marker in self._trail if marker in gone]:
            pool.give_back(line)
        self._trail = deque(piece for piece in self._trail if piece[1] not in gone)

        try:
            pool.reserve(TRAIL_LINES + MARKER_LINES * len(sites) if sites else 0)
        except UnsupportedError:
            self.is_on = False
            raise
        by_body: dict[int, list[Site]] = {}
        for site in sites:
            by_body.setdefault(site[0].body, []).append(site)
            if site not in self._markers:
                self._markers[site] = _Marker([pool.take() for _ in range(MARKER_LINES)])
        for body, own in by_body.items():
            size = max(self._size(body, link) for _, link in own)
            load = self._mass(body) * STANDARD_GRAVITY / len(own)
            for site in own:
                self._markers[site].size, self._markers[site].load = size, load

    def _size(self, body: int, link: int) -> float:
        diagonal = math.dist(*p.getAABB(body, link, self._client))
        return diagonal if diagonal > 0.01 else SHAPELESS_SIZE

    def _mass(self, body: int) -> float:
        links = range(-1, p.getNumJoints(body, self._client))
        return sum(p.getDynamicsInfo(body, link, self._client)[0] for link in links) or 1.0

    def _show(self, marker: _Marker, reading: ContactReading) -> None:
        colour, (along_x, along_y, force) = STATE_COLOURS[int(reading.state)], marker.lines
        # A line within the floor's own plane would flicker.
        point = reading.point + np.array([0.0, 0.0, 0.004 * marker.size])
        for line, arm in zip((along_x, along_y), 0.08 * marker.size * np.eye(2, 3), strict=True):
            self._pool.place(line, point - arm, point + arm, colour, 4.0)
        scale = self._force_scale or marker.size / marker.load
        self._pool.place(force, point, point + scale * reading.force, FORCE_COLOUR, 3.0)

        if reading.state == kinds.AIRBORNE or marker.trail_end is None:
            marker.trail_end = None if reading.state == kinds.AIRBORNE else point
        elif (stride := math.dist(point, marker.trail_end)) > 0.02 * marker.size:
            was_reset = stride > 3.0 * marker.stride + marker.size
            if not was_reset:
                self._extend_trail(marker, marker.trail_end, point, colour)
            marker.trail_end, marker.stride = point, stride

    def _extend_trail(
        self, marker: _Marker, start: Array, end: Array, colour: tuple[float, ...]
    ) -> None:
        is_full = len(self._trail) == TRAIL_LINES
        line = self._trail.popleft()[0] if is_full else self._pool.take()
        self._trail.append((line, marker))
        self._pool.place(line, start, end, colour, 2.0)
