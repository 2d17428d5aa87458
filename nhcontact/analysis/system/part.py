"""One mechanism of a system: bodies that contacts or constraints join, solved on their own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...dynamics import commands
from ...dynamics.workspace import Workspace, recall
from ...errors import Error
from ...model import kinds
from ...model.arrays import Array
from ...model.bodies import Body
from ...model.snapshot import Snapshot
from .loops import check_closure, make_workspace

BEARING = 2e-3  # of a touch's size: a spare touch this near its ground is in use

_ROW_NAMES = {
    kinds.NORMAL: "normal",
    kinds.ALONG: "along",
    kinds.ACROSS: "across",
    kinds.SPIN: "spin",
    kinds.PITCH: "pitch",
    kinds.ROLL: "roll",
    kinds.MOTOR: "motor",
    kinds.SERVO: "motor",
    kinds.GEARBOX: "gearbox",
    kinds.GEAR: "gear",
    kinds.STOP: "stop",
    kinds.CONE: "stop",
    kinds.GOVERNOR: "governor",
}


@dataclass(frozen=True)
class Row:
    """One line of a system's constraint matrix A.

    Attributes:
        contact: An index of the system's `contacts`, or -1 for a row of no contact.
        kind: What it constrains. A contact has "normal" for its gap, "along" and "across" for its
            slip, "spin", "pitch" and "roll" for its turning, or "pfaffian". A joint has "motor",
            "gear", "stop" for a limit, "governor" for `maxJointVelocity`, or "gearbox" for a DC
            motor's friction. Those of `createConstraint` are "constraint", in the order of
            pybullet's ids: first the distances in m, and then the angles in rad.
        ideal: Whether it holds at any force.
        holonomic: Whether it is the rate of a gap.

    Examples:
        >>> [(row.kind, row.holonomic) for row in scene.system().rows[:3]]
        [('normal', True), ('along', False), ('across', False)]
    """

    contact: int
    # normal, along, across, spin, pitch, roll, pfaffian; constraint; motor, gearbox, gear, stop,
    # governor
    kind: str
    ideal: bool
    holonomic: bool  # it is the rate of a gap


@dataclass(frozen=True, eq=False)
class Part:
    """Contacts are known by their index in the system: `customs` lists the Pfaffians."""

    snapshot: Snapshot
    touches: dict[int, slice]
    customs: list[int]
    declared: list[int]  # for each touch, how many of its rows the contact has on a plane

    @property
    def movers(self) -> list[Body]:
        return [body for body in self.snapshot.bodies if body.floating or body.joints]

    @property
    def is_on_world(self) -> bool:
        return any(touch.slots for touch in self.snapshot.touches)

    def listed_rows(self, in_use: Iterable[bool]) -> list[int]:
        """Where a workspace has the declared rows, and those of the slots that are in use."""
        listed: list[int] = []
        first = 0
        for touch, count, is_used in zip(
            self.snapshot.touches, self.declared, in_use, strict=False
        ):
            listed += range(first, first + len(touch.rows))[: None if is_used else count]
            first += len(touch.rows)
        count = sum(x.count for x in self.snapshot.customs) + self._count_tie_rows()
        return [*listed, *range(first, first + count)]

    def _count_tie_rows(self) -> int:
        return sum(tie.row_count for tie in self.snapshot.ties)

    def rows(self) -> list[Row]:
        """All the rows of a workspace, except those on the joints."""
        rows = [
            Row(contact, _ROW_NAMES[row.kind], row.ideal, row.kind == kinds.NORMAL)
            for contact, touches in self.touches.items()
            for touch in self.snapshot.touches[touches]
            for row in touch.rows
        ]
        for contact, custom in zip(self.customs, self.snapshot.customs, strict=True):
            rows += [Row(contact, "pfaffian", True, False)] * custom.count
        return rows + [Row(-1, "constraint", False, True)] * self._count_tie_rows()


def joined(parts: Sequence[Part], q: Array, v: Array) -> Snapshot:
    """Join several parts. A ground's anchored part is replaced by the whole body, if that moves."""
    snapshots = [part.snapshot for part in parts]
    movers = {body.id: body for part in parts for body in part.movers}
    grounds = {body.id: body for each in snapshots for body in each.bodies if body.id not in movers}
    return replace(
        snapshots[0],
        bodies=(*movers.values(), *grounds.values()),
        touches=tuple(touch for each in snapshots for touch in each.touches),
        customs=tuple(custom for each in snapshots for custom in each.customs),
        anchors={body: anchor for each in snapshots for body, anchor in each.anchors.items()},
        patches=tuple(patch for each in snapshots for patch in each.patches),
        springs=tuple(spring for each in snapshots for spring in each.springs),
        dc_motors=tuple(motor for each in snapshots for motor in each.dc_motors),
        fittings={body: own for each in snapshots for body, own in each.fittings.items()},
        motors={joint: law for each in snapshots for joint, law in each.motors.items()},
        swivels={joint: law for each in snapshots for joint, law in each.swivels.items()},
        servos={joint: law for each in snapshots for joint, law in each.servos.items()},
        ties=tuple(tie for each in snapshots for tie in each.ties),
        q=q,
        v=v,
        internal=None,
    )


def joint_rows(space: Workspace) -> dict[int, Row]:
    """The rows on the joints by index, except those of motors that are switched off."""
    first = len(space.arrays["rows"]) - len(space.joints.rows)
    return {
        index: Row(-1, _ROW_NAMES[row.kind], False, False)
        for index, row in enumerate(space.joints.rows, first)
        if (row.law and row.law.impulse) or row.kind == kinds.GEARBOX
    }


def row_levers(space: Workspace) -> Array:
    """The lever by which the solver scales a tie's rotation rows to metres, and 1 for others."""
    levers = np.ones(len(space.arrays["rows"]))
    for tie in space.ties.table:
        levers[tie["first_turn"] : tie["end_row"]] = tie["size"]
    return levers


def slots_in_use(space: Workspace) -> np.ndarray:
    """For each touch of an evaluated workspace, whether it is on a feature of the terrain."""
    touches = space.arrays["touches"]
    is_near = touches["gap"] <= BEARING * touches["size"]
    return (touches["collider"] >= 0) & ~touches["vacant"].astype(bool) & is_near


class Probe:
    """A workspace for single evaluations, which remembers nothing from one to the next."""

    def __init__(self, part: Part, q: slice, v: slice, internal: np.ndarray) -> None:
        self.space = space = make_workspace(part.snapshot)
        self._q, self._v, self._internal, self._span = q, v, internal, part.snapshot.time_step
        space.forget()
        self._blank = space.remember()

    def run(
        self,
        command: int,
        q: Array,
        v: Array,
        internal: Array,
        time: float,
        tau: Array | None,
        excused: int,
    ) -> Workspace:
        """A failure with the status `excused` is not raised."""
        space = self.space
        recall(self._blank)
        space.q[:], space.v[:] = q[self._q], v[self._v]
        space.internal[:] = internal[self._internal]
        space.arrays["applied"][:] = 0.0 if tau is None else tau[self._v]
        if command == commands.SOLVE:
            space.run(commands.EVALUATE, time)  # for q'
        try:
            space.run(command, time, self._span)
        except Error:
            if space.work["status"] != excused:
                raise
        if command == commands.ASSEMBLE:
            check_closure(space)
        return space
