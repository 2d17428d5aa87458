"""The rollout of bodies that have to be integrated together, a chunk of steps at a time."""

from dataclasses import dataclass

import numpy as np

from ...dynamics import commands, structs
from ...dynamics.compiled.memory import table
from ...model import kinds
from ...model.arrays import Array
from ...model.readings import ContactReading, combine_readings
from ..system.system import System
from .groups import Group, GroupSetup
from .recording import TYRE_READINGS

# A chunk is this many steps of a single body: about 20 ms. It does not depend on the clock, so that
# runs repeat bit for bit.
CHUNK = 2048
CALLBACK_COST = 8


@dataclass(frozen=True)
class Schedule:
    """`steps` steps of `dt`, except that the last one ends at `end`."""

    start: float
    end: float
    dt: float
    steps: int
    even_steps: int  # the steps of full length
    every: int
    substeps: int
    tolerance: float
    method: str

    def samples(self, done: int) -> int:
        """The number of samples that exist after `done` steps."""
        return -(-done // self.every) + 1 if done == self.steps else done // self.every + 1

    def times(self) -> Array:
        steps = self.every * np.arange(self.samples(self.steps) - 1)
        return np.append(self.start + self.dt * steps, self.end)


class Rollout:
    """It writes its own columns of `q`, `v` and `internal`, the whole system's samples."""

    def __init__(
        self, system: System, group: Group, schedule: Schedule, q: Array, v: Array, internal: Array
    ) -> None:
        parts = [system._parts[i] for i in group.members]
        setup = GroupSetup(system, group, schedule.dt, schedule.end)
        self._in_q, self._in_v, self._in_internal = setup.in_q, setup.in_v, setup.in_internal
        self._space = space = setup.space
        space.set_accuracy(schedule.dt, schedule.substeps, schedule.tolerance, schedule.method)

        self._touches: dict[int, slice] = {}
        first = 0
        for part in parts:
            for contact, own in part.touches.items():
                self._touches[contact] = slice(first + own.start, first + own.stop)
            first += len(part.snapshot.touches)
        self._customs = [contact for part in parts for contact in part.customs]

        self._schedule, self._q, self._v, self._internal = schedule, q, v, internal
        self.energy, self.work = np.zeros((2, len(q)))
        self._readings = table(structs.Reading, len(q) * first).reshape(len(q), first)
        self._custom_readings = [
            ContactReading(
                force=np.zeros((len(q), 3)),
                torque=np.zeros((len(q), 3)),
                point=np.zeros((len(q), 3)),
                slip=np.zeros((len(q), custom.count)),
                gap=np.zeros(len(q)),
                state=np.full(len(q), kinds.GRIPPING),
                **{name: np.zeros(len(q)) for name in TYRE_READINGS},
            )
            for custom in space.snapshot.customs
        ]
        self.done = -1  # the last step whose end is known

        cost = max(len(space.v) / 6.0, 1.0) ** 1.5
        cost *= max(schedule.dt / system.time_step, schedule.substeps, 1.0)
        cost *= CALLBACK_COST if any(callable(each.value) for each in group.inputs) else 1
        self._chunk = max(int(CHUNK / cost), 1)

    def advance(self) -> None:
        """Take the next chunk. If that fails, keep the samples before the failure."""
        plan, space, first = self._schedule, self._space, max(self.done, 0)
        time = plan.start + first * plan.dt
        count, span = min(self._chunk, plan.even_steps - first), plan.dt
        if count == 0 and first < plan.steps:
            count, span = 1, plan.end - time
        if self._customs:
            # Only the last sample of a chunk still has the forces of the user's rows.
            count = min(count, self.done + 1, 1)
        if len(space.arrays["samples"]) != count + 1:
            space.reserve_samples(count + 1)
        recorded = space.arrays["samples"]["time"]
        recorded[:] = np.inf
        try:
            goes_on = self.done > 0 and span == plan.dt
            space.run(commands.ROLL_ON if goes_on else commands.ROLL_OUT, time, span)
        except BaseException:
            if not self._customs:
                self._keep(first, int((recorded < space.state["time"] - 1e-9 * span).sum()))
            raise
        self._keep(first, count + 1)

    def _keep(self, first: int, count: int) -> None:
        """Copy what is to be recorded of the states after steps first, first + 1, ..."""
        plan, arrays, last = self._schedule, self._space.arrays, first + count - 1
        kept = np.arange(-first % plan.every, count, plan.every)
        if count and last == plan.steps and last % plan.every:
            kept = np.append(kept, count - 1)
        start = -(-first // plan.every)
        own = slice(start, start + len(kept))
        self._q[own, self._in_q] = arrays["sampled_q"][kept]
        self._v[own, self._in_v] = arrays["sampled_v"][kept]
        self._internal[own, self._in_internal] = arrays["sampled_internal"][kept]
        self.energy[own] = arrays["samples"]["energy"][kept]
        self.work[own] = arrays["samples"]["work"][kept]
        readings = arrays["readings"].reshape(len(arrays["samples"]), self._readings.shape[1])
        self._readings[own] = readings.take(kept, axis=0)
        if len(kept) and kept[-1] == count - 1:
            for number, history in enumerate(self._custom_readings):
                reading = self._space.read_custom(number, arrays["rows"])
                for column, value in zip(history, reading, strict=True):
                    column[own.stop - 1] = value
        self.done = max(self.done, last)

    def readings(self, count: int) -> dict[int, ContactReading]:
        """The first samples of each contact, by its index in the system."""
        found = {
            contact: ContactReading(*(column[:count] for column in history))
            for contact, history in zip(self._customs, self._custom_readings, strict=True)
        }
        for contact, own in self._touches.items():
            touches = self._readings[:count, own]
            if touches.shape[1] == 1:
                columns = (touches[name][:, 0].copy() for name in ContactReading._fields)
                found[contact] = ContactReading(*columns)
            elif contact not in found:
                found[contact] = combine_readings(touches)
        return found
