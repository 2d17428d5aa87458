"""A trace's mechanics and geometry. Nothing here comes from nhcontact."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from .gaps import Gap, Solid, gap
from .grounds import Block, Ground
from .run import Trace
from .scenario import GRAVITY
from .shapes import MARGIN, Cylinder
from .world import rotations

TOUCH = 0.002  # in wheel radii: a gap that is none
HORIZON = 0.1  # in wheel radii: wider gaps than this, beyond a step's travel, are not measured


@dataclass(frozen=True)
class Pair:
    """A link's shape, and something that it may touch."""

    links: tuple[int, int | None]  # The second is None for the floor or a block.
    solids: tuple[Solid, Solid | Ground]
    gap: Gap
    margin: float
    clearance: np.ndarray  # by step: the least that the gap can have been within it

    @property
    def is_floor(self) -> bool:
        return isinstance(self.solids[1], Ground)

    def closing(self, times: np.ndarray, dt: float) -> np.ndarray:
        """By how much the gap would shrink in a step from these times, if nothing acted."""
        one, other = self.solids
        ahead = other if isinstance(other, Ground) else other.at(times).coasted(dt)
        return self.gap.least[times] - gap(one.at(times).coasted(dt), ahead).least


class Motion:
    """It lasts for as long as the trace is finite and the bodies are over their ground."""

    def __init__(self, trace: Trace) -> None:
        self.trace, self.dt = trace, 1 / trace.scenario.rate
        self.radius, self.parts = trace.scenario.wheel_radius, [x.part for x in trace.links]
        far = np.abs(trace.states[..., :2]).max(axis=(1, 2)) + trace.scenario.size
        valid = np.isfinite(trace.states).all(axis=(1, 2)) & (far < trace.ground.reach)
        self.steps = max(int(np.cumprod(valid).sum()) - 1, 0)
        states, self.joints = trace.states[: self.steps + 1], trace.joints[: self.steps + 1]
        self.limits, self.torques = trace.limits[: self.steps], trace.torques[: self.steps]
        self.centres, self.rotations = states[..., :3], rotations(states[..., 3:7])
        self.velocities, self._world_spins = states[..., 7:10], states[..., 10:]
        self.spins = np.einsum("tlij,tli->tlj", self.rotations, self._world_spins)  # in link axes
        self.masses = np.array([part.mass for part in self.parts])
        self.inertias = np.array([link.inertia for link in trace.links])
        self.weight = GRAVITY * self.masses.sum()
        self.is_anchored = any(pin.links[1] is None for pin in trace.pins)

    @cached_property
    def kinetic(self) -> np.ndarray:
        """By time and link."""
        moving = np.square(self.velocities).sum(axis=2) * self.masses
        return (moving + (self.inertias * np.square(self.spins)).sum(axis=2)) / 2

    @cached_property
    def involved(self) -> np.ndarray:
        """By step and link: the robots, and what may touch one within it, even through others.

        The laws judge these alone, as a loose body on its own is pybullet's in every engine.
        """
        return self._joined(self.may_touch)

    @cached_property
    def engaged(self) -> np.ndarray:
        """The same, of what is sure to touch at the step's start."""
        return self._joined(self._does_touch)

    def _joined(self, touches: Callable[[Pair], np.ndarray]) -> np.ndarray:
        links, pairs = self.trace.links, [x for x in self.pairs if x.links[1] is not None]
        bodies = [link.body for link in links]
        found = np.zeros((self.steps, max(bodies) + 1), bool)
        found[:, [link.body for link in links if link.part.is_wheel]] = True
        found[:, [bodies[k] for pin in self.trace.pins for k in pin.links if k is not None]] = True
        count = -1
        while count < (count := int(found.sum())):
            for pair in pairs:
                ends = [bodies[k] for k in pair.links if k is not None]
                found[:, ends] |= (found[:, ends].any(axis=1) & touches(pair))[:, None]
        return found[:, bodies]

    def _does_touch(self, pair: Pair) -> np.ndarray:
        hulls = sum(isinstance(x, Solid) and isinstance(x.shape, Cylinder) for x in pair.solids)
        return pair.gap.most[:-1] < hulls * MARGIN + TOUCH * self.radius

    def impulses(self, links: list[int] | slice = slice(None)) -> np.ndarray:
        """What these links get from all others and the ground, in each step that involves them."""
        changes = np.diff(self.velocities[:, links], axis=0) + np.array([0, 0, GRAVITY * self.dt])
        return np.einsum("tl,tli->ti", (self.masses * self.involved)[:, links], changes)

    def point(self, link: int | None, at: np.ndarray) -> np.ndarray:
        return at if link is None else self.centres[:, link] + self.rotations[:, link] @ at

    @cached_property
    def groups(self) -> list[list[int]]:
        """The links that joints and constraints hold together, unless they hold on to the world."""
        labels: list[int | None] = [link.body for link in self.trace.links]
        for pin in self.trace.pins:
            ends = {None if k is None else labels[k] for k in pin.links}
            joined = None if None in ends else labels[pin.links[0]]
            labels = [joined if label in ends else label for label in labels]
        free = [label for label in dict.fromkeys(labels) if label is not None]
        return [[k for k, label in enumerate(labels) if label == each] for each in free]

    def outer_pairs(self, group: list[int]) -> list[Pair]:
        return [x for x in self.pairs if (x.links[0] in group) != (x.links[1] in group)]

    def may_touch(self, pair: Pair) -> np.ndarray:
        """By step."""
        return pair.clearance < HORIZON * self.radius / 2

    def any_touch(self, pairs: Iterable[Pair]) -> np.ndarray:
        touches = (self.may_touch(x) & self.involved[:, x.links[0]] for x in pairs)
        return np.logical_or.reduce([np.zeros(self.steps, bool), *touches])

    @cached_property
    def pairs(self) -> list[Pair]:
        """All that come near. The links of one body do not collide."""
        links, solids = self.trace.links, list(self._solids())
        grounds: list[Solid | Ground] = [self.trace.ground, *map(self._still, self.trace.blocks)]
        found = [self._pair(k, solid, None, ground) for k, solid in solids for ground in grounds]
        found += [
            self._pair(k, one, m, other)
            for (k, one), (m, other) in combinations(solids, 2)
            if links[k].body != links[m].body
        ]
        return [pair for pair in found if pair]

    def _pair(self, k: int, one: Solid, m: int | None, other: Solid | Ground) -> Pair | None:
        # A wheel is held to its true shape on the ground. pybullet pads all else.
        margin = MARGIN * (2 if m is not None else not self.parts[k].is_running_gear)
        speeds = one.speeds if isinstance(other, Ground) else one.speeds + other.speeds
        slack = margin + self.dt * (speeds + GRAVITY * self.dt)
        horizon = slack + HORIZON * self.radius
        found = gap(one, other, horizon)
        if isinstance(other, Solid) and (found.least >= horizon).all():
            return None
        least = found.least - slack  # They may have touched and parted again within a step.
        return Pair((k, m), (one, other), found, margin, np.minimum(least[1:], least[:-1]))

    def _solids(self) -> Iterator[tuple[int, Solid]]:
        for k, part in enumerate(self.parts):
            for shape, at in part.shapes:
                if self.trace.scenario.thin and part.is_wheel and isinstance(shape, Cylinder):
                    shape = replace(shape, width=0.0)
                centres, spins = self.point(k, np.array(at)), self._world_spins[:, k]
                velocities = self.velocities[:, k] + np.cross(spins, centres - self.centres[:, k])
                yield k, Solid(shape, centres, self.rotations[:, k], velocities, spins)

    def _still(self, block: Block) -> Solid:
        count = len(self.centres)
        centres, turns = np.tile(block.centre, (count, 1)), np.tile(block.rotation, (count, 1, 1))
        return Solid(block.box, centres, turns, np.zeros((count, 3)), np.zeros((count, 3)))
