"""The states of an island's tyres and motors, which pybullet does not hold.

A reset begins a new motion, so it clears a state. This means a reset of the link's own joint and,
for a tyre, also of the base's pose or of a joint between the two.
"""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property

import numpy as np

from ..contacts import Contact
from ..dynamics.workspace import Workspace
from ..model import kinds
from ..model.arrays import Array
from ..model.bodies import SIZES
from .kernels.adoption import ROUNDING

# rad or m. Programs steer by posing a joint a little further before each step, which is no reset.
POSING = 0.02

Values = dict[Hashable, float]  # by a state's contact or joint, and its name


class InternalStates:
    def __init__(self, space: Workspace, touches: Mapping[Contact, slice]) -> None:
        self._space = space
        contacts = {own.start: contact for contact, own in touches.items() if own.stop > own.start}
        self._keys = [
            (contacts[x.touch] if x.touch >= 0 else (x.body, x.link), x.name)
            for x in space.internal_states
        ]

    def __bool__(self) -> bool:
        return bool(self._keys)

    def values(self) -> Values:
        return dict(zip(self._keys, self._space.internal.tolist(), strict=True))

    def put(self, values: Values) -> None:
        """Set the states. Those that are missing from `values` become zero."""
        self._space.internal[:] = [values.get(key, 0.0) for key in self._keys]
        self._space.work["is_evaluated"] = False

    def follow_resets(self, q: Array) -> None:
        """Clear the states that were reset. Call before the workspace takes this q."""
        if np.abs(q - self._space.q).max() > ROUNDING:
            self._space.internal[self._are_reset(q)] = 0.0

    def take_over(self, olds: Iterable["InternalStates"]) -> None:
        """Copy the states from the old islands, except those that have been reset since."""
        values, new = Values(), self._space
        for old in (each for each in olds if not set(each._keys).isdisjoint(self._keys)):
            q, slices = old._space.q.copy(), old._space.tree.q_slices
            for body in slices.keys() & new.tree.q_slices.keys():
                if len(seen := new.q[new.tree.q_slices[body]]) == len(q[slices[body]]):
                    q[slices[body]] = seen
            kept = np.where(old._are_reset(q), 0.0, old._space.internal)
            values.update(zip(old._keys, kept.tolist(), strict=True))
        self.put(values)

    def _are_reset(self, q: Array) -> np.ndarray:
        own, starts = self._space.q, self._space.tree.frames["quaternion"]
        change = np.abs(q - own)
        for turn in (slice(i, i + 4) for i in starts[starts >= 0].tolist()):
            if q[turn] @ own[turn] < 0.0:  # pybullet may give it back with the other sign.
                change[turn] = np.abs(q[turn] + own[turn])
        return (change > self._most_changes).any(axis=1)

    @cached_property
    def _most_changes(self) -> Array:
        """For each state and coordinate, the largest change that does not count as a reset."""
        tree = self._space.tree
        most = np.full((len(self._keys), tree.nq), np.inf)
        for row, state in zip(most, self._space.internal_states, strict=True):
            index = own = tree.inertial[state.body, state.link].frame
            while index >= 0 and (index == own or state.touch >= 0):
                kind, first, parent = tree.frames[index][["kind", "coordinate", "parent"]].tolist()
                is_strict = index == own or kind == kinds.FREE
                row[first : first + SIZES[kind][0]] = ROUNDING if is_strict else POSING
                index = parent
        return most
