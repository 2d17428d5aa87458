"""Turn bodies' motors and fittings into rows, drives and drags."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...model import kinds
from ...model.bodies import SIZES, Body, Link
from ...model.fittings import Fittings, Gear, Motor, SpringSpec
from ...model.snapshot import Snapshot
from .. import structs
from ..compiled.memory import Packer, table
from ..design import structs as design
from .bodies import Tree

UNBOUNDED = 1e30
CONE_GAIN = 0.2  # times `erp`: the part of a cone limit's violation that Bullet corrects

_OF_DC_MOTOR = kinds.GEARBOX, kinds.WINDING, kinds.WINDING
_ACTUATORS = kinds.MOTOR, kinds.SERVO, kinds.WINDING
_GOVERNOR = Motor(UNBOUNDED)
_LAW = Packer(structs.Law, "impulse", "top_speed")
_DRIVE = Packer(structs.Drive, "row", "axis")
_DAMPER = Packer(design.Damper, "link", "angular")
_GEARING = Packer(design.Gearing, "dof", "ratio")


class JointRow(NamedTuple):
    kind: int
    entries: dict[int, float]  # its entries of A; the first is its own dof
    law: Motor | None  # None leaves its ramp and limits to the caller.
    gearing: float = 1.0
    place: tuple[tuple[int, float], ...] = ()  # entries of q and their weights
    follows: tuple[int, float] = (-1, 0.0)
    axis: int = -1  # of a spherical joint


class JointTables:
    """A body with fittings gets their rows, and a motor in each joint.

    Any other body gets the snapshot's motors; or with `motors`, a row without a law in each joint
    of one dof.
    """

    def __init__(self, snapshot: Snapshot, tree: Tree, motors: bool) -> None:
        self._tree = tree
        self.rows: list[JointRow] = []
        self.motor_drives: dict[tuple[int, int], int] = {}  # by body and joint
        self.swivel_drives: dict[tuple[int, int], int] = {}  # the first of three
        self.servo_drives: dict[tuple[int, int], int] = {}
        self._dampers: list[tuple[int, float, float]] = []
        for body in snapshot.bodies:
            fittings = snapshot.fittings.get(body.id)
            for link in body.joints:
                law = snapshot.motors.get((body.id, link.index), Motor(0.0) if fittings else None)
                if link.kind != kinds.SPHERICAL and (law or motors):
                    self._add_motor(body, link, law)
            if fittings is not None:
                self._add_fittings(body, fittings)
                self._add_spherical_fittings(body, fittings, snapshot, motors)
                self._add_servos(body, fittings, snapshot)
        bodies = {body.id: body for body in snapshot.bodies}
        for tie in snapshot.ties:
            if tie.gear:
                self.rows.append(
                    self._gear(bodies[tie.parent.body], bodies[tie.child.body], tie.gear)
                )
        for motor in snapshot.dc_motors:
            entries = {self.dof(motor.body, motor.joint): 1.0}
            self.rows += [JointRow(kind, entries, None) for kind in _OF_DC_MOTOR]

    def dof(self, body: int, joint: int) -> int:
        return self._tree.joint_entries(body, joint)[1]

    def _place(self, body: Body, joint: int, weight: float = 1.0) -> tuple[int, float]:
        return self._tree.joint_entries(body.id, joint)[0], weight / body.links[joint].travel_scale

    def _count_drives(self) -> int:
        return sum(row.law is not None for row in self.rows)

    def _add_by_axis(self, kind: int, body: Body, joint: int, laws: Iterable[Motor]) -> None:
        dof, place = self.dof(body.id, joint), self._place(body, joint, 0.0)
        for axis, law in enumerate(laws):
            self.rows.append(JointRow(kind, {dof + axis: 1.0}, law, 1.0, (place,), axis=axis))

    def _add_spherical_fittings(
        self, body: Body, fittings: Fittings, snapshot: Snapshot, motors: bool
    ) -> None:
        for link in (each for each in body.joints if each.kind == kinds.SPHERICAL):
            laws = snapshot.swivels.get((body.id, link.index), [Motor(0.0)] * 3 if motors else [])
            if laws:
                self.swivel_drives[body.id, link.index] = self._count_drives()
                self._add_by_axis(kinds.MOTOR, body, link.index, laws)
        for joint, ranges, impulse in fittings.cones:
            limits = [Motor(impulse, CONE_GAIN * snapshot.erp, each) for each in ranges]
            self._add_by_axis(kinds.CONE, body, joint, limits)

    def _add_servos(self, body: Body, fittings: Fittings, snapshot: Snapshot) -> None:
        for joint in fittings.servos:
            self.servo_drives[body.id, joint] = self._count_drives()
            law = snapshot.servos.get((body.id, joint), Motor(0.0))
            entries, place = {self.dof(body.id, joint): 1.0}, self._place(body, joint)
            self.rows.append(
                JointRow(kinds.SERVO, entries, law, body.links[joint].gearing, (place,))
            )

    def _add_motor(self, body: Body, link: Link, law: Motor | None) -> None:
        if law is not None:
            self.motor_drives[body.id, link.index] = self._count_drives()
        entries, place = {self.dof(body.id, link.index): 1.0}, self._place(body, link.index)
        self.rows.append(JointRow(kinds.MOTOR, entries, law, link.gearing, (place,)))

    def _add_fittings(self, body: Body, fittings: Fittings) -> None:
        dofs = self._tree.dofs
        for gear in fittings.gears:
            self.rows.append(self._gear(body, body, gear))
        for joint, lower, upper, impulse in fittings.stops:
            link, dof = body.links[joint], self.dof(body.id, joint)
            dofs[["lower", "upper"]][dof] = link.travel_scale * lower, link.travel_scale * upper
            self.rows.append(JointRow(kinds.STOP, {dof: 1.0}, Motor(impulse), link.gearing))
        if fittings.top_speed < math.inf:
            top_speeds = dofs["top_speed"]
            for link in (body.links[-1], *body.joints):
                first = self.dof(body.id, link.index)
                for dof in range(first, first + SIZES[link.kind][1]):
                    top_speeds[dof] = link.gearing * fittings.top_speed
                    self.rows.append(JointRow(kinds.GOVERNOR, {dof: 1.0}, _GOVERNOR))
        if fittings.linear_damping or fittings.angular_damping:
            own = fittings.linear_damping, fittings.angular_damping
            self._dampers += [(self._tree.numbers[body.id, link], *own) for link in body.links]

    def damping_of(self, body: Body, fittings: Fittings) -> list[float]:
        """The damping of each of a body's dofs."""
        given = dict(fittings.joint_damping)
        return [
            given.get(link.index, 0.0) / link.gearing**2
            for link in body.links.values()
            for _ in range(SIZES[link.kind][1])
        ]

    def _gear(self, body: Body, other: Body, gear: Gear) -> JointRow:
        entries: dict[int, float] = {}
        place, follows = [], (-1, 0.0)
        for owner, joint, weight in ((body, gear.joint, 1.0), (other, gear.other, gear.ratio)):
            entries[self.dof(owner.id, joint)] = weight / owner.links[joint].gearing
            place.append(self._place(owner, joint, weight))
        if gear.auxiliary >= 0:
            place.append(self._place(body, gear.auxiliary, -1.0))
            follows = self.dof(body.id, gear.auxiliary), 1.0 / body.links[gear.auxiliary].gearing
        return JointRow(kinds.GEAR, entries, gear.law, 1.0, tuple(place), follows)

    def spring_table(self, specs: tuple[SpringSpec, ...]) -> np.ndarray:
        springs = table(structs.Spring, len(specs))
        for k, spec in enumerate(specs):
            springs[k] = self._tree.inertial[spec.body, spec.joint].frame, *spec[2:]
        return springs

    def design_tables(self) -> dict[str, np.ndarray]:
        dampers, gearings = table(design.Damper, len(self._dampers)), []
        for entries in (row.entries for row in self.rows if row.kind == kinds.GEAR):
            if len(entries) == 2 and all(entries.values()):
                (one, a), (other, b) = entries.items()
                gearings += [(other, one, abs(a / b)), (one, other, abs(b / a))]
        geared = table(design.Gearing, len(gearings))
        _DAMPER.fill(dampers, self._dampers)
        _GEARING.fill(geared, gearings)
        return {"dampers": dampers, "gearings": geared}

    def fill(self, rows: np.ndarray, jacobian: np.ndarray) -> dict[str, np.ndarray]:
        """Fill in the last rows, and return the tables that belong to them."""
        first, driven = len(rows) - len(self.rows), []
        own = rows[first:]
        own["kind"] = row_kinds = [spec.kind for spec in self.rows]
        own["dof"] = [next(iter(spec.entries)) for spec in self.rows]
        own["strict"] = [spec.law is not None or spec.kind in _OF_DC_MOTOR for spec in self.rows]
        own["is_stop"] = [kind in (kinds.STOP, kinds.GOVERNOR) for kind in row_kinds]
        own["is_actuator"] = [kind in _ACTUATORS for kind in row_kinds]
        for index, spec in enumerate(self.rows, first):
            for dof, entry in spec.entries.items():
                jacobian[index, dof] = entry
            if spec.law:
                (i, a), (j, b), (k, c), *_ = *spec.place, (0, 0.0), (0, 0.0), (0, 0.0)
                driven.append((index, spec.gearing, i, j, k, a, b, c, *spec.follows, spec.axis))
        laws, drives = table(structs.Law, len(driven)), table(structs.Drive, len(driven))
        _LAW.fill(laws, (spec.law for spec in self.rows if spec.law))
        _DRIVE.fill(drives, driven)
        return {"laws": laws, "drives": drives, "drags": table(structs.Drag, len(self._dampers))}
