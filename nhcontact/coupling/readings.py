"""What one system's contacts read, at its present state or over its last step."""

from collections.abc import Iterator

import numpy as np

from ..contacts import Contact
from ..dynamics import commands as solver
from ..dynamics.compiled.memory import copy_of
from ..dynamics.workspace import Workspace, recall
from ..model import kinds
from ..model.readings import ContactReading, combine_readings
from .binding import Binding
from .coupler import Coupler


class Readings:
    def __init__(
        self,
        space: Workspace,
        coupler: Coupler,
        bindings: list[Binding],
        touches: dict[Contact, slice],
    ) -> None:
        self._space, self._coupler, self._bindings, self._slices = space, coupler, bindings, touches
        self._solved_for: object = None
        self._combined: dict[Contact, ContactReading] = {}  # cached for that solve

    def forget(self) -> None:
        """Drop the cache after a change of anything but the time, the state and the terrain."""
        self._solved_for = None

    def of(self, contact: Contact, time: float) -> ContactReading:
        self.solve(time)
        customs = [binding.contact for binding in self._bindings if binding.custom]
        if contact in customs:
            return self._space.read_custom(customs.index(contact), self._rows)
        if contact not in self._combined:
            touches = self._space.arrays["readings"][self._slices[contact]]
            self._combined[contact] = combine_readings(touches)
        return ContactReading(*(each.copy() for each in self._combined[contact]))

    @property
    def has_stepped(self) -> bool:
        """Whether a step has led to the state that it holds."""
        return bool(self._coupler.record["tallied"] and not self._coupler.record["fresh"])

    def tallies(self, time: float) -> Iterator[tuple[Binding, np.void, list[float]]]:
        """Each touch that carried load in the last step, with its tally and its mean force.

        A state that no step has led to has the forces of its own instant.
        """
        duration = float(self._coupler.record["tallied"])
        tallies = self._space.arrays["touches"]["tally"]
        if not self.has_stepped:
            duration, tallies = 1.0, self._tally_instant(time)
        bears, forces = tallies["has_touched"].tolist(), (tallies["impulse"] / duration).tolist()
        for binding in self._bindings:
            for k in range(len(bears))[self._slices[binding.contact]]:
                if bears[k]:
                    yield binding, tallies[k], forces[k]

    def _tally_instant(self, time: float) -> np.ndarray:
        self.solve(time)
        readings, tallies = self._space.arrays["readings"], self._touches["tally"]
        for name in ("piece", "point", "normal", "heading", "gap"):
            tallies[name] = self._touches[name]
        is_support = self._rows["is_support"][self._touches["first_row"]]
        tallies["has_touched"] = is_support & (readings["state"] != kinds.AIRBORNE)
        tallies["impulse"] = readings["force"]
        return tallies

    def link_under(self, tally: np.void) -> tuple[int, int] | None:
        """The link that a touch on nh.World stands on."""
        patches = self._space.patches
        return patches[tally["piece"]].link if 0 <= tally["piece"] < len(patches) else None

    def solve(self, time: float) -> None:
        """Solve at the present state, without changing what the next step starts from."""
        space = self._space
        key = time, self._coupler.arrays["seen"].tobytes(), space.internal.tobytes(), space.patches
        if key != self._solved_for:
            memory = [*space.remember(), (space.arrays["counts"], space.arrays["counts"].copy())]
            try:
                space.run(solver.SOLVE, time, space.model["period"])
                self._rows, self._touches = (copy_of(space.arrays[x]) for x in ("rows", "touches"))
                self._solved_for, self._combined = key, {}
            finally:
                recall(memory)
