"""A plant's parameters, and the table of numbers that they give to its runs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...dynamics.tables.design import Design
from ...errors import InputError
from ...model.arrays import Array
from ...model.parameters import Key, Parameters, Target, Value, changed
from ...model.parameters.changes import moved_state, refuse_repeats
from ...model.parameters.keys import as_mapping, find_among
from ...model.parameters.owners import MOTOR
from ...model.snapshot import Snapshot
from ..rollouts.groups import groups_of, snapshot_of
from ..rollouts.inputs import Input
from ..rollouts.motors import with_motors
from ..system.system import System
from .arrays import require_memory

Given = dict[tuple[int, int, str], Value]  # by the key of one record, with its link's index
NUMBERS_IN_A_CHANGE = 100  # about the most that one parameter adds to a run


class Values(NamedTuple):
    """Numbers for the subsystems' designs. Each column goes to an offset in one of `tables`."""

    rows: Array  # one for each run, or one for all
    tables: list[tuple[int, str]]  # a subsystem, and a name in its design
    columns: np.ndarray  # the index in `tables`
    offsets: np.ndarray
    command: int  # the command that derives the dependent values


class Listing(dict[Any, Value]):
    """A dict of parameters that also finds a key whose link is given by name."""

    def __init__(self, values: Given, links: dict[tuple[int, str], int]) -> None:
        super().__init__(values)
        self._links = links

    def _indexed(self, key: Any) -> Any:
        is_named = isinstance(key, tuple) and len(key) == 3 and key[:2] in self._links
        return (key[0], self._links[key[:2]], key[2]) if is_named else key

    def __getitem__(self, key: Any) -> Value:
        return super().__getitem__(self._indexed(key))

    def __setitem__(self, key: Any, value: Value) -> None:
        super().__setitem__(self._indexed(key), value)

    def __contains__(self, key: Any) -> bool:
        return super().__contains__(self._indexed(key))

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(self._indexed(key), default)

    def copy(self) -> "Listing":
        return Listing(dict(self), self._links)

    def __reduce__(self) -> tuple[Any, ...]:
        return Listing, (dict(self), self._links)


class Subsystems:
    """The snapshots that a plant's workers are built from, and their parameters."""

    def __init__(self, system: System, inputs: Sequence[Input]) -> None:
        self._system, self._inputs = system, inputs
        self._snapshots: list[Snapshot] = []
        self._parameters: list[Parameters] = []
        self._found: dict[Key, tuple[int, Target]] = {}
        for group in groups_of(system, inputs):
            parts = [system._parts[i] for i in group.members]
            sizes = (x.stop - x.start for part in parts for x in part.touches.values())
            contacts = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
            self._snapshots.append(snapshot_of(system, group))
            self._parameters.append(Parameters(self._snapshots[-1], contacts))

    def _find(self, key: Key) -> tuple[int, Target]:
        """Return the subsystem and the target of a key that has been checked."""
        if key not in self._found:
            self._found[key] = find_among(self._parameters, key)
        return self._found[key]

    def listing(self, given: Given) -> Listing:
        values, links = Given(), dict[tuple[int, str], int]()
        for own, snapshot in zip(self._parameters, self._snapshots, strict=True):
            values |= own.values(snapshot, given)
            for body in own.bodies.values():
                links |= {(body.id, x.joint_name): k for k, x in body.links.items() if k >= 0}
                links |= {(body.id, x.name): k for k, x in body.links.items()}
        return Listing(values, links)

    def merged(self, given: Given, parameters: Any) -> tuple[Given, int | None]:
        """Check the user's parameters and merge them in. Also count their runs, if any."""
        found = [(find_among(self._parameters, k), x) for k, x in as_mapping(parameters).items()]
        refuse_repeats([target for (_, target), _ in found])
        merged = dict(given)
        for (subsystem, target), value in found:
            self._found[target.key] = subsystem, target
            merged |= dict.fromkeys(target.record_keys, target.taken(value, True))
        return merged, self._count_runs(merged)

    def _count_runs(self, given: Given) -> int | None:
        counts: dict[int, Target] = {}
        for key, value in given.items():
            if not isinstance(value, float):
                target = self._find(key)[1]
                if value.ndim > target.is_vector:
                    counts.setdefault(len(value), target)
        if len(many := [(n, target) for n, target in counts.items() if n != 1]) > 1:
            (n, one), (m, other) = many[:2]
            raise InputError(
                f"The {one.label} has {n} values, and the {other.label} has {m}. Give each one "
                "value, or one for each run."
            )
        return many[0][0] if many else 1 if counts else None

    def changed(self, given: Given, runs: int | None) -> list[Snapshot]:
        """Check the values, and return each subsystem's snapshot with them."""
        require_memory(8 * (runs or 1) * NUMBERS_IN_A_CHANGE * len(given), f"{runs} runs' values")
        changes: list[list[tuple[Target, Value]]] = [[] for _ in self._snapshots]
        for key, value in given.items():
            subsystem, target = self._find(key)
            changes[subsystem].append((target, value))
        return list(map(changed, self._snapshots, changes))

    def values(
        self, snapshots: Iterable[Snapshot], runs: int | None, designs: Iterable[Design]
    ) -> Values:
        numbers: list[Any] = []
        tables, columns, offsets, command = dict[tuple[int, str], int](), [], list[int](), 0
        for subsystem, (old, new, design) in enumerate(
            zip(self._snapshots, snapshots, designs, strict=True)
        ):
            entries, own = design.differences(old, new)
            command = max(command, own)
            for name, offset, values in entries:
                numbers += values
                columns += [tables.setdefault((subsystem, name), len(tables))] * len(values)
                offsets += range(offset, offset + 8 * len(values), 8)
        rows = np.empty((1 if runs is None else runs, len(numbers)))
        rows[:] = [x if isinstance(x, float | int) else 0.0 for x in numbers]
        for k, number in enumerate(numbers):
            if not isinstance(number, float | int):
                rows[:, k] = number
        return Values(rows, list(tables), np.array(columns, int), np.array(offsets, int), command)

    def system(self, given: Given) -> System:
        """The system with these parameters, except those of motors that are the plant's inputs."""
        system, parts, states = self._system, [], []
        blank = replace(system._parts[0].snapshot, motors={})
        driven = with_motors(blank, system._catalogue, self._inputs).motors
        for part, qs, vs in zip(system._parts, system._q_slices, system._v_slices, strict=True):
            own, changes = Parameters(part.snapshot, list(part.touches.values())), []
            for key, value in given.items():
                owner = self._find(key)[1].places[0].parameter.owner
                if key[0] in own.bodies and not (owner is MOTOR and key[:2] in driven):
                    changes.append((own.find(key), value))
            snapshot = system._with_own_internal(changed(part.snapshot, changes, checks=False))
            states.append(moved_state(part.snapshot, snapshot, system._q[qs], system._v[vs]))
            parts.append(
                replace(part, snapshot=replace(snapshot, q=states[-1][0], v=states[-1][1]))
            )
        return System(parts, system.contacts, system._substeps).with_state(time=system.time)


def own_copies(given: Mapping[Any, Value]) -> Given:
    return {key: x if isinstance(x, float) else x.copy() for key, x in given.items()}
