"""One thread's memory for the runs of a plant."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...dynamics import batches, commands, work
from ...dynamics.compiled.memory import Block, offset_of, table
from ...dynamics.design import commands as derivation
from ...dynamics.workspace import LASTING_TABLES, Workspace
from ..rollouts.groups import GroupSetup, groups_of
from ..rollouts.inputs import Input
from ..system.system import System
from .parameters import Values

_EVENTS, _CONVEX_STEPS = (offset_of(work.Counts, x) // 8 for x in ("events", "convex_steps"))


class Recipe(NamedTuple):
    system: System
    controls: Sequence[Input]
    inputs: Sequence[Input]
    dt: float
    substeps: int
    tolerance: float
    method: str


class Failure(NamedTuple):
    run: int
    step: int
    reason: str


class Worker(Block):
    def __init__(self, recipe: Recipe) -> None:
        super().__init__(batches.Worker)
        system, self._dt = recipe.system, recipe.dt
        groups = groups_of(system, [*recipe.controls, *recipe.inputs])
        self._setups = [GroupSetup(system, group, recipe.dt, math.inf) for group in groups]
        self._kept: list[np.ndarray] = []  # what the subsystems point to

        slots = [
            (setup, setup.values[source][k:].ctypes.data)
            for source in recipe.controls
            for setup in self._setups
            for k in range(len(setup.values.get(source, ())))
        ]
        self.allocate(control=(len(slots),))
        control, subsystems = self.arrays["control"], table(batches.Subsystem, len(groups))
        counts = table(work.Counts, 1)
        for subsystem, setup in zip(subsystems, self._setups, strict=True):
            space = setup.space
            space.set_accuracy(recipe.dt, recipe.substeps, recipe.tolerance, recipe.method)
            space.bind(counts=counts)
            space.run(commands.FORGET, system.time)
            subsystem["work"] = space.address
            nq, nv = len(system._q), len(system._v)
            columns = setup.in_q, nq + setup.in_v, nq + nv + setup.in_internal
            subsystem["columns"] = self._span(np.concatenate(columns))
            subsystem["blanks"] = self._transfers(self._copies(_lasting(space)))
            subsystem["design"], subsystem["time"] = space.design.address, space.snapshot.time
            subsystem["originals"] = self._transfers(self._copies(_changeable(space)))
            own = [(k, to) for k, (owner, to) in enumerate(slots) if owner is setup]
            subsystem["controls"] = self._transfers(
                [(to, control[k:].ctypes.data, 8) for k, to in own]
            )
        self.bind(subsystems=subsystems, counts=counts)
        self.record["solver"] = commands.load_runner().address
        self.record["deriver"] = derivation.load_runner().address
        self.designs = [setup.space.design for setup in self._setups]
        self._has_values = False
        self._run = batches.load_runner().run
        self._counts = counts.view(np.int64)
        self._progress = self.memory.view(np.int64)[_first_word("run") :]

    def _copies(self, live: list[np.ndarray]) -> list[tuple[int, int, int]]:
        """The transfers that restore these arrays to their present values."""
        copies = [np.frombuffer(array.tobytes(), np.uint8) for array in live]
        self._kept += copies
        return [(a.ctypes.data, b.ctypes.data, a.nbytes) for a, b in zip(live, copies, strict=True)]

    def _transfers(self, entries: list[tuple[int, int, int]]) -> tuple[int, int]:
        return self._span(np.array(entries, table(batches.Transfer, 0).dtype))

    def _span(self, array: np.ndarray) -> tuple[int, int]:
        self._kept.append(array)
        return array.ctypes.data, len(array)

    def work_on(self, job: int, values: Values | None, is_cancelled: list[bool]) -> None:
        """Take runs of a `batches.Job` until none is left."""
        self._progress.fill(0)
        self._counts.fill(0)
        if values is not None or self._has_values:
            self._expect(values)
        outcome = batches.PAUSED
        while outcome == batches.PAUSED and not is_cancelled:
            outcome = self._run(self.address, job, 0.0, self._dt)
        if self._has_values and values is None:
            self._has_values = bool(self.record["needs_values"])  # true if it got no run
        if outcome == batches.HALTED:
            spaces = (setup.space for setup in self._setups)
            raise next(x for x in spaces if x.work["status"] == work.INTERRUPTED).error()

    def _expect(self, values: Values | None) -> None:
        """Make the next run start from the model as it was built, and apply these values."""
        self._has_values = self.record["needs_values"] = True
        cells = np.zeros(0, np.int64)
        if values is not None:
            tables = [
                self.designs[subsystem].table_of(name).ctypes.data
                for subsystem, name in values.tables
            ]
            cells = np.array(tables, np.int64)[values.columns] + values.offsets
        self.bind(cells=cells)

    @property
    def failures(self) -> int:
        return int(self.record["failures"])

    @property
    def switches(self) -> int:
        """The events and convex steps of its last job."""
        return int(self._counts[_EVENTS] + self._counts[_CONVEX_STEPS])

    def first_failure(self, start: float) -> Failure:
        record = self.record
        space, step = self._setups[record["failed_subsystem"]].space, int(record["failed_step"])
        space.work["status"], space.work["error_index"] = record["status"], record["error_index"]
        space.state["time"] = start + step * self._dt
        return Failure(int(record["first_failure"]), step, str(space.error()))


def _lasting(space: Workspace) -> list[np.ndarray]:
    """The arrays that persist between steps. Copying whole tables beats picking their fields."""
    live = [x for x in space.lasting() if x.ndim == 1]
    return [*live, space.memory["state"], *(space.arrays[name] for name in LASTING_TABLES)]


def _changeable(space: Workspace) -> list[np.ndarray]:
    return [*_lasting(space), *space.design.derived(), space.memory["model"]]


def _first_word(field: str) -> int:
    return offset_of(batches.Worker, field) // 8
