"""Turn bodies' motors and fittings into rows, drives and drags."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...model import kinds
from ...model.bodies import Body, Link
from ...model.fittings import Fittings, Gear, Motor, SpringSpec
from ...model.snapshot import Snapshot
from .. import structs
from ..compiled.memory import table
from .bodies import Tree

UNBOUNDED = 1e30
CONE_GAIN = 0.2  # times `erp`: the part of its excess by which Bullet sends a spherical joint back


class JointRow(NamedTuple):
    kind: int
    line: dict[int, float]  # its entries of A; the first is its own dof
    law: Motor | None  # None leaves its line and limits to the caller
    gearing: float = 1.0
    place: tuple[tuple[int, float], ...] = ()  # entries of q and their weights
    follows: tuple[int, float] = (-1, 0.0)
    axis: int = -1  # of a spherical joint


class JointTables:
    """A body with fittings gets those, and a motor in each joint.

    Another gets the snapshot's motors; or with `motors`, a row without a law in each joint of one
    freedom.
    """

    def __init__(self, snapshot: Snapshot, tree: Tree, motors: bool) -> None:
        self._tree = tree
        self.rows: list[JointRow] = []
        self.motor_drives: dict[tuple[int, int], int] = {}  # by body and joint
        self.swivel_drives: dict[tuple[int, int], int] = {}  # the first of three
        self.servo_drives: dict[tuple[int, int], int] = {}
        self._drags: list[tuple] = []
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
        self._own_damping = tree.dofs["damping"].copy()

    def dof(self, body: int, joint: int) -> int:
        return int(self._tree.frames["dof"][self._tree.inertial[body, joint].frame])

    def _place(self, body: Body, joint: int, weight: float = 1.0) -> tuple[int, float]:
        frame = self._tree.frames[self._tree.inertial[body.id, joint].frame]
        return int(frame["coordinate"]), weight / body.links[joint].travel_scale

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
            line, place = {self.dof(body.id, joint): 1.0}, self._place(body, joint)
            self.rows.append(JointRow(kinds.SERVO, line, law, body.links[joint].gearing, (place,)))

    def _add_motor(self, body: Body, link: Link, law: Motor | None) -> None:
        if law is not None:
            self.motor_drives[body.id, link.index] = self._count_drives()
        line, place = {self.dof(body.id, link.index): 1.0}, self._place(body, link.index)
        self.rows.append(JointRow(kinds.MOTOR, line, law, link.gearing, (place,)))

    def _add_fittings(self, body: Body, fittings: Fittings) -> None:
        dofs = self._tree.dofs
        for gear in fittings.gears:
            self.rows.append(self._gear(body, body, gear))
        for joint, lower, upper, impulse in fittings.stops:
            link, dof = body.links[joint], self.dof(body.id, joint)
            dofs[["lower", "upper"]][dof] = link.travel_scale * lower, link.travel_scale * upper
            self.rows.append(JointRow(kinds.STOP, {dof: 1.0}, Motor(impulse), link.gearing))
        for joint, damping in fittings.joint_damping:
            link, dof = body.links[joint], self.dof(body.id, joint)
            count = 3 if link.kind == kinds.SPHERICAL else 1
            dofs["damping"][dof : dof + count] = damping / link.gearing**2
        if fittings.top_speed < math.inf:
            for dof in range(len(dofs))[self._tree.v_slices[body.id]]:
                link = body.links[self._tree.owners[dofs["frame"][dof]][1]]
                dofs["top_speed"][dof] = link.gearing * fittings.top_speed
                self.rows.append(JointRow(kinds.GOVERNOR, {dof: 1.0}, Motor(UNBOUNDED)))
        if fittings.linear_damping or fittings.angular_damping:
            for link in body.links.values():
                frame, center, rotation = self._tree.inertial[body.id, link.index]
                angular = fittings.angular_damping * (rotation * link.inertia) @ rotation.T
                self._drags.append((frame, center, fittings.linear_damping * link.mass, angular))

    def _gear(self, body: Body, other: Body, gear: Gear) -> JointRow:
        line: dict[int, float] = {}
        place, follows = [], (-1, 0.0)
        for owner, joint, weight in ((body, gear.joint, 1.0), (other, gear.other, gear.ratio)):
            line[self.dof(owner.id, joint)] = weight / owner.links[joint].gearing
            place.append(self._place(owner, joint, weight))
        if gear.auxiliary >= 0:
            place.append(self._place(body, gear.auxiliary, -1.0))
            follows = self.dof(body.id, gear.auxiliary), 1.0 / body.links[gear.auxiliary].gearing
        return JointRow(kinds.GEAR, line, gear.law, 1.0, tuple(place), follows)

    def spring_table(self, specs: tuple[SpringSpec, ...]) -> np.ndarray:
        """Also give their damping to the dofs, in place of that of any earlier springs."""
        tree, springs = self._tree, table(structs.Spring, len(specs))
        tree.dofs["damping"] = self._own_damping
        for k, spec in enumerate(specs):
            frame = tree.inertial[spec.body, spec.joint].frame
            springs[k] = frame, spec.stiffness, spec.damping, spec.rest
            tree.dofs["damping"][tree.dofs["frame"] == frame] += spec.damping
        return springs

    def fill(self, rows: np.ndarray, jacobian: np.ndarray) -> dict[str, np.ndarray]:
        """Fill in the last rows, and return the tables that belong to them."""
        driven = []
        for index, spec in enumerate(self.rows, len(rows) - len(self.rows)):
            rows[["kind", "dof", "strict"]][index] = (
                spec.kind,
                next(iter(spec.line)),
                bool(spec.law),
            )
            rows["is_stop"][index] = spec.kind in (kinds.STOP, kinds.GOVERNOR)
            rows["is_actuator"][index] = spec.kind in (kinds.MOTOR, kinds.SERVO)
            jacobian[index, list(spec.line)] = list(spec.line.values())
            driven += [(index, spec)] if spec.law else []
        laws, drives = table(structs.Law, len(driven)), table(structs.Drive, len(driven))
        for k, (index, spec) in enumerate(driven):
            drive, laws[k] = drives[k], spec.law
            drive["row"], drive["gearing"], drive["axis"] = index, spec.gearing, spec.axis
            drive["follows"], drive["following"] = spec.follows
            for term, (coordinate, weight) in enumerate(spec.place):
                drive[("first", "second", "third")[term]] = coordinate
                drive["weights"][term] = weight
        drags = np.array(self._drags, table(structs.Drag, 0).dtype)
        return {"laws": laws, "drives": drives, "drags": drags}
