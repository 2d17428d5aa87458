"""A workspace's design, and where each number of a snapshot lies in it."""

from collections.abc import Iterator
from struct import Struct

import numpy as np

from ...model.parameters.records import limits_between
from ...model.snapshot import Snapshot
from ...model.terrain import Surface
from ...model.touches import TouchSpec
from .. import commands as solver
from .. import structs
from ..compiled.memory import Block, bytes_of, dtype_of, offset_of, table
from ..design import commands
from ..design import structs as design
from ..motor_structs import DCMotor
from .bodies import Tree, link_values
from .joints import JointTables
from .touches import TouchTables, law_values, shape_values

# Floats that lie side by side: the name of their table, their offset in bytes, and their values.
Entry = tuple[str, int, tuple]

_LINK, _SHAPE, _LAW, _SPRING, _MOTOR = (
    dtype_of(each).itemsize
    for each in (design.Link, design.Shape, design.RowLaw, structs.Spring, structs.Law)
)
_DC_MOTOR, _STALL_TORQUE = dtype_of(DCMotor).itemsize, offset_of(DCMotor, "stall_torque")
_STIFFNESS = offset_of(structs.Spring, "stiffness")
_LATERAL = offset_of(design.Shape, "lateral")
_SURFACE, _LIMITS = Struct("5d").pack_into, Struct("2d").pack_into
_PACKERS: dict[int, Struct] = {}


class Design(Block):
    def __init__(
        self, space: Block, snapshot: Snapshot, tree: Tree, joints: JointTables, own: TouchTables
    ) -> None:
        super().__init__(design.Design)
        self._tree, self._joints = tree, joints
        self._model, self._run = space.arrays, commands.load_runner().run
        self._touches = own
        self.record["work"], self.record["solver"] = space.address, solver.load_runner().address
        self.allocate(joint_damping=(tree.nv,))
        self.bind(
            links=tree.links,
            shapes=own.shapes,
            row_laws=own.laws,
            summaries=table(design.Summary, len(tree.frames)),
            has_lever=np.zeros(tree.nv, np.int64),
            held_touches=table(structs.Touch, len(own.colliders)),
            **joints.design_tables(),
        )
        for body in snapshot.bodies:
            if fittings := snapshot.fittings.get(body.id):
                damping = joints.damping_of(body, fittings)
                self.arrays["joint_damping"][tree.v_slices[body.id]] = damping
        self._buffers: dict[str, memoryview] = {}

    def run(self, command: int, time: float) -> None:
        """Run one of the design's `commands`."""
        self._run(self.address, command, time, 0.0)

    def table_of(self, name: str) -> np.ndarray:
        """A table by name. Springs and motors need no deriving, so they are the model's own."""
        return self.arrays[name] if name in self.arrays else self._model[name]

    def derived(self) -> list[np.ndarray]:
        """The design's own tables, and the stateless ones that it fills in the model."""
        own = ("links", "shapes", "row_laws", "joint_damping", "summaries")
        filled = ["frames", "dofs", "ties", "laws", "springs", "drags", "pieces", "inputs"]
        filled.append("dc_motors")
        numbers = ("inverse_levers", "tyre_values")
        tables = [self._model[name] for name in (*filled, *numbers) if name in self._model]
        return [*(self.arrays[name] for name in own), *tables, *self._touches.profiles]

    def put(self, old: Snapshot, new: Snapshot) -> int:
        """Write what differs, and return the command that derives the rest."""
        entries, command = self.differences(old, new)
        self._write(entries)
        return command

    def put_surfaces(self, first: int, spec: TouchSpec, own: Surface, floor: Surface) -> None:
        """Write the surfaces of a terrain contact, by its first touch, with no new records."""
        surface = own.lateral, own.rolling, own.spinning, own.restitution, 1.0
        limits, shapes, laws = (
            limits_between(spec, own, floor),
            self._bytes("shapes"),
            self._bytes("row_laws"),
        )
        for shape, law in (self._touches.starts[first], self._touches.starts[first + 1]):
            _SURFACE(shapes, _SHAPE * shape + _LATERAL, *surface)
            for k, limit in limits:
                _LIMITS(laws, _LAW * (law + k), limit, limit)

    def _write(self, entries: list[Entry]) -> None:
        for name, offset, values in entries:
            if (packer := _PACKERS.get(count := len(values))) is None:
                packer = _PACKERS[count] = Struct(f"{count}d")
            packer.pack_into(self._bytes(name), offset, *values)

    def _bytes(self, name: str) -> memoryview:
        if (buffer := self._buffers.get(name)) is None:
            buffer = bytes_of(self.table_of(name))
            if name in self.arrays:
                self._buffers[name] = buffer
        return buffer

    def differences(self, old: Snapshot, new: Snapshot) -> tuple[list[Entry], int]:
        """The entries of the records that are new. A value may be an array, for many runs."""
        entries: list[Entry] = []
        has_moved = new.bodies is not old.bodies and self._compare_links(old, new, entries)
        has_moved |= new.touches is not old.touches and self._compare_touches(old, new, entries)
        if not (
            new.fittings is old.fittings and new.springs is old.springs and new.motors is old.motors
        ):
            entries += self._compare_joints(old, new)
        for k, motor in enumerate(new.dc_motors):
            if motor is not old.dc_motors[k]:
                entries.append(("dc_motors", _DC_MOTOR * k + _STALL_TORQUE, motor.values))
        return entries, commands.MOVE if has_moved else commands.UPDATE

    def _compare_links(self, old: Snapshot, new: Snapshot, entries: list[Entry]) -> bool:
        has_moved = False
        for former, body in zip(old.bodies, new.bodies, strict=True):
            for index, link in body.links.items() if body is not former else ():
                if link is not (was := former.links[index]):
                    offset = _LINK * self._tree.numbers[body.id, index]
                    entries.append(("links", offset, link_values(link)))
                    has_moved |= link.pivot is not was.pivot
                    has_moved |= link.inertial_position is not was.inertial_position
                    has_moved |= link.mass_offset is not was.mass_offset
        return has_moved

    def _compare_touches(self, old: Snapshot, new: Snapshot, entries: list[Entry]) -> bool:
        has_moved, touches, former = False, new.touches, old.touches
        values = self._touches.tyres.first_values
        for first, (shape, law) in self._touches.starts.items():
            if (spec := touches[first]) is not (was := former[first]):
                entries.append(("shapes", _SHAPE * shape, shape_values(spec)))
                for k, row in enumerate(spec.rows):
                    if row is not was.rows[k]:
                        entries.append(("row_laws", _LAW * (law + k), law_values(row)))
                if spec.tyre is not was.tyre and first in values and spec.tyre:
                    entries.append(("tyre_values", 8 * values[first], spec.tyre.values))
                has_moved |= spec.radii is not was.radii or spec.center is not was.center
        return has_moved

    def _compare_joints(self, old: Snapshot, new: Snapshot) -> Iterator[Entry]:
        for body in new.bodies:
            if (own := new.fittings.get(body.id)) and own is not old.fittings[body.id]:
                offset = 8 * self._tree.v_slices[body.id].start
                yield "joint_damping", offset, tuple(self._joints.damping_of(body, own))
        for k, spring in enumerate(new.springs):
            if spring is not old.springs[k]:
                yield "springs", _SPRING * k + _STIFFNESS, spring[2:]
        for joint, motor in new.motors.items():
            if motor is not old.motors[joint]:
                yield "laws", _MOTOR * self._joints.motor_drives[joint], motor
