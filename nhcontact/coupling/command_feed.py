"""Pass a program's recorded commands on to one system's motors and inputs."""

from struct import Struct

import numpy as np

from ..bullet.record.fittings import law_of, servo_of, swivel_of
from ..bullet.record.record import BodyRecord, Record
from ..bullet.tracked import TrackedBody
from ..bullet.watched import MotorTorques
from ..dynamics import structs
from ..dynamics.compiled.memory import table
from ..dynamics.workspace import Workspace
from ..model import kinds
from ..model.bodies import SIZES
from ..model.fittings import Motor
from .coupler import Coupler
from .reactions.reporter import Reporter

_LAW = Struct(f"{len(Motor._fields)}d")


class CommandFeed:
    def __init__(
        self, record: Record, movers: list[TrackedBody], space: Workspace, coupler: Coupler
    ) -> None:
        self._record, self._movers, self._space, self._coupler = record, movers, space, coupler
        self._own = {body.id for body in movers}
        self._jointed = [(body, record.bodies[body.id]) for body in movers if body.joints]
        self._journals = [entry.motors.journal for _, entry in self._jointed]
        self._laws = space.arrays["laws"].view(np.uint8).data
        self._dofs = {
            (body.id, link.index): (space.joints.dof(body.id, link.index), link)
            for body in movers
            for link in body.joints
        }
        self._torques = coupler.arrays["stepped"][len(space.v) : 2 * len(space.v)]
        self._input_of: dict[tuple[bool, int, int], int] = {}  # a joint's or link's first input
        self._is_pushed = self._is_known = False
        self._overridden: dict[TrackedBody, list[tuple[int, Motor]]] = {}
        self._dc_motors = {(x.body, x.joint): k for k, x in enumerate(space.snapshot.dc_motors)}
        self._gap = ""  # what acts on the system but is not on record
        self.reversed: tuple[int, int] | None = None  # a joint whose motor has a negative force
        self._gears: list[int] = []
        self.reporter = Reporter(movers[0].client, [x.model for x in movers], space, coupler)
        self.needs_bullet = True
        self.review()

    def review(self) -> None:
        """Update after a change in the record."""
        fitters = [body.fitter for body in self._movers if body.fitter]
        self._gap = "the world has a soft body" if self._record.soft else ""
        if not (self._gap or all(each.is_complete() for each in fitters)):
            self._gap = "a joint has a limit or a gear that the record cannot read"
        self.needs_bullet |= bool(self._gap)
        self._gears = [number for fitter in fitters for number in fitter.gears()]
        self._gears += [tie.number for tie in self._space.snapshot.ties if tie.gear]
        self.reporter.review(self._gears)
        self._coupler.record["erp"] = self._record.engine["erp"] or self._coupler.record["erp"]
        self._is_known = False

    def follow(self, has_pushes: bool) -> None:
        """Pass on the commands and forces. Call before each step."""
        if not self._is_known or any(self._journals):
            self._follow_motors()
        self.needs_bullet = bool(self._gap)
        if self._is_pushed or has_pushes:
            self._follow_pushes()
            self.needs_bullet |= any(body in self._own for body, _ in self._record.pushes.opaque)

    def why_bullet_is_needed(self) -> str:
        return self._gap or "a joint is under STABLE_PD_CONTROL"

    def _follow_motors(self) -> None:
        self.reversed = None
        for body, entry in self._jointed:
            if entry.motors.journal or not self._is_known:
                entry.motors.catch_up()
                self._pass_laws_on(body, entry)
            if entry.motors.reversed:
                self.reversed = body.id, min(entry.motors.reversed)
        self._is_known = True

    def _pass_laws_on(self, body: TrackedBody, entry: BodyRecord) -> None:
        tables, record, laws, size = self._space.joints, self._record, self._laws, _LAW.size
        own = self._overridden[body] = []
        for link in body.joints:
            joint = body.id, link.index
            if link.kind == kinds.SPHERICAL:
                swivel = swivel_of(entry, link, record.engine["erp"])
                for drive, law in enumerate(swivel, tables.swivel_drives[joint]):
                    _LAW.pack_into(laws, drive * size, *law)
                continue
            law = law_of(entry, link)
            _LAW.pack_into(laws, tables.motor_drives[joint] * size, *law)
            if (law.speed_gain != 1.0 and law.impulse) or joint in self._dc_motors:
                own.append((link.index, law))
            if joint in tables.servo_drives:
                law = servo_of(entry, link, record)
                _LAW.pack_into(laws, tables.servo_drives[joint] * size, *law)

    def _follow_pushes(self) -> None:
        pushes, tree = self._record.pushes, self._space.tree
        torques = {link: x for link, x in pushes.torques.items() if link in self._dofs}
        own = self._own
        wrenches = {k: x for k, x in pushes.wrenches.items() if k[0] in own and k in tree.inertial}
        self._add_inputs([(True, *k) for k in torques] + [(False, *k) for k in wrenches])
        self._is_pushed = bool(torques or wrenches)
        if not self._input_of:
            return
        inputs = self._space.arrays["inputs"]
        values = inputs["value"]
        values[:] = 0.0
        for joint, torque in torques.items():
            link, first = self._dofs[joint][1], self._input_of[(True, *joint)]
            for k in range(SIZES[link.kind][1]):
                values[first + k] = torque[k] / link.gearing
        for place, wrench in wrenches.items():
            k = self._input_of[(False, *place)]
            inputs["force"][k], inputs["torque"][k], values[k] = wrench[:3], wrench[3:], 1.0

    def _add_inputs(self, places: list[tuple[bool, int, int]]) -> None:
        space = self._space
        for is_joint, body, link in (place for place in places if place not in self._input_of):
            old = space.arrays.get("inputs", table(structs.Input, 0))
            self._input_of[is_joint, body, link] = len(old)
            count = SIZES[self._dofs[body, link][1].kind][1] if is_joint else 1
            inputs = table(structs.Input, len(old) + count)
            inputs[: len(old)], new = old, inputs[len(old) :]
            new["dof"] = self._dofs[body, link][0] + np.arange(count) if is_joint else -1
            new["frame"], new["point"], _ = space.tree.inertial[body, link]
            space.bind(inputs=inputs)

    def firm_up_motors(self) -> None:
        """Give Bullet's soft motors our target speed, as their laws would react to feed-forward.

        A DC motor gets its stand-in.
        """
        drives = self._space.arrays["drives"]
        for body, own in self._overridden.items():
            for joint, law in own:
                drive = drives[self._space.joints.motor_drives[body.id, joint]]
                firm = Motor(law.impulse, speed=drive["asked"] / drive["gearing"])
                if (k := self._dc_motors.get((body.id, joint))) is not None:
                    speed, force = self._coupler.arrays["stand_ins"][k].tolist()
                    impulse = force * drive["gearing"] * self._space.model["period"]
                    firm = Motor(impulse, speed=speed / drive["gearing"])
                body.command(joint, firm, self._record.time_step)

    def restore_motors(self) -> None:
        for body, own in self._overridden.items():
            for joint, law in own:
                body.command(joint, law, self._record.time_step)

    def read_outcome(self, periods: int) -> None:
        """pybullet reports a motor's impulse over the whole step, although it was one period's."""
        if periods > 1:
            self._torques *= periods
        if self._gears:
            self._coupler.arrays["gear_forces"][:] = self._movers[0].client.forces_of(self._gears)

    def torques(self, body: int) -> MotorTorques:
        own = [each for (owner, _), each in self._dofs.items() if owner == body]
        motors = {x.index: (dof, x.gearing) for dof, x in own if x.kind != kinds.SPHERICAL}
        swivels = {x.index: dof for dof, x in own if x.kind == kinds.SPHERICAL}
        return MotorTorques(self._torques.data, motors, swivels)
