"""The rows on the joints: motors, gearboxes, gears, stops and governors.

A row that holds is a constraint, and one at its limit a constant force. A constraint that asks for
no motion also keeps a position, as no force can then change that. A soft motor prescribes its
joint's acceleration, and leaves its position and speed free.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...dynamics import structs
from ...dynamics.joints.stops import PRESSING, STOP_SLOP
from ...dynamics.workspace import Workspace
from ...errors import UnsupportedError
from ...model import kinds
from ...model.arrays import Array
from ...model.fittings import Motor
from .servo import Servo, is_firm, servo_of

TOUCHING = 1e-9  # m or rad: a joint that rests on a stop is this far beyond it
UNLOADED = 1e-7  # m/s^2: a stop whose force gives the system less than this is not pressed


@dataclass(frozen=True)
class DriveModes:
    """Each array has an entry for every row of the workspace."""

    firm: NDArray[np.bool_]
    soft: NDArray[np.bool_]
    forces: Array  # the forces of the rows that are at their limits
    speeds: Array
    ramps: Array  # the rates of those speeds
    rests: Array  # the position that a row keeps or is drawn to, or NaN
    jacobian: Array  # a row's speed from v. Unlike in A, a gear's includes the auxiliary joint.

    @property
    def anchored(self) -> NDArray[np.bool_]:
        return self.firm & ~np.isnan(self.rests)

    def matches(self, other: "DriveModes") -> bool:
        pairs = (self.firm, other.firm), (self.soft, other.soft), (self.forces, other.forces)
        return all(np.array_equal(*pair) for pair in pairs)


class Drives:
    def __init__(self, space: Workspace) -> None:
        self._space, rows, dofs = space, space.arrays["rows"], space.tree.dofs
        count, self._period = len(rows), float(space.model["period"])
        self.jacobian = np.where(rows["on_joints"][:, None], space.arrays["jacobian"], 0.0)
        self.places = np.zeros((count, space.tree.nq))  # each row's position from q
        self.servos = np.zeros((len(Servo._fields), count))
        self.powered, self._soft = np.zeros((2, count), bool)  # motors and gears with any force
        self._limits, self._speeds = np.zeros((2, count))
        self._targets = np.full(count, np.nan)
        motors = space.arrays["dc_motors"]
        self._bounded = np.isin(rows["index"], motors["motor_row"])
        throttled = motors["motor_row"][motors["is_throttled"]]
        for drive, law in zip(space.arrays["drives"], space.arrays["laws"], strict=True):
            row = rows[drive["row"]]
            if row["index"] in throttled:
                continue
            self._limits[row["index"]] = law["impulse"] / (self._period * drive["gearing"])
            if row["kind"] == kinds.STOP:
                coordinate = space.tree.frames["coordinate"][dofs["frame"][row["dof"]]]
                self.places[row["index"], coordinate] = 1.0
            elif row["kind"] != kinds.GOVERNOR and law["impulse"] > 0.0:
                self._add_law(row, drive, Motor(*(float(law[name]) for name in Motor._fields)))
        gearboxes = motors["gearbox_row"]
        self._limits[gearboxes] = motors["friction"]
        self.places[gearboxes, space.tree.frames["coordinate"][dofs["frame"][motors["dof"]]]] = 1.0
        self.exist = bool(self._limits.any()) or len(motors) > 0
        self.throttled_speeds = motors["throttle"] * motors["free_speed"]  # with no load

    def _add_law(self, row: np.void, drive: np.void, law: Motor) -> None:
        i, gearing = row["index"], drive["gearing"]
        self.powered[i], self._soft[i] = True, not is_firm(law)
        coordinates = [drive[name] for name in ("first", "second", "third")]
        np.add.at(self.places[i], coordinates, gearing * drive["weights"])
        if drive["follows"] >= 0:
            self.jacobian[i, drive["follows"]] -= gearing * drive["following"]
        if self._soft[i]:
            self.servos[:, i] = servo_of(law, self._period)
        if law.position_gain and self._soft[i]:
            self._targets[i], self._speeds[i] = gearing * law.position, gearing * law.speed
        elif law.position_gain:
            self._targets[i] = gearing * (
                law.position + law.speed * self._period / law.position_gain
            )
        else:
            top = min(gearing * law.top_speed, self._space.tree.dofs["top_speed"][row["dof"]])
            self._speeds[i] = np.clip(gearing * law.speed, -top, top)
            if row["kind"] == kinds.GEAR:  # A gear keeps its present offset.
                self._targets[i] = self.places[i] @ self._space.snapshot.q

    def holding(self) -> DriveModes:
        """The modes if no motor saturates, and no joint reaches its stop."""
        return self._modes(self.powered, self._rubbing())

    def _rubbing(self) -> Array:
        """The friction of gearboxes that turn as their throttles ask, or else as they do now."""
        motors, forces = self._space.arrays["dc_motors"], np.zeros(len(self.powered))
        speeds = np.where(motors["throttle"], motors["throttle"], self._space.v[motors["dof"]])
        forces[motors["gearbox_row"]] = -np.sign(speeds) * motors["friction"]
        return forces

    def meshing(self) -> DriveModes:
        """The modes with only the gears holding."""
        is_gear = self._space.arrays["rows"]["kind"] == kinds.GEAR
        return self._modes(self.powered & is_gear, np.zeros(len(self.powered)))

    def yielding(self) -> DriveModes:
        """The modes with all but the velocity motors holding."""
        is_gear = self._space.arrays["rows"]["kind"] == kinds.GEAR
        kept = self.powered & (is_gear | ~np.isnan(self._targets))
        return self._modes(kept, self._rubbing())

    def solved(self) -> DriveModes:
        """The modes that the solver has just found."""
        space, rows, drives = self._space, self._space.arrays["rows"], self._space.arrays["drives"]
        held = (rows["mode"] == structs.HELD) & rows["on_joints"]
        limited = (rows["mode"] == structs.SLIDING) & (np.abs(rows["force"]) > 0.5 * self._limits)
        # A motor that presses on a stop has taken the stop's speed, and works at its limit.
        asked = np.zeros(len(rows))
        asked[drives["row"]] = drives["asked"]
        stalled = (rows["ramp"] == 0.0) & (np.abs(rows["speed"] - asked) > PRESSING)
        stalled &= self.powered & (rows["kind"] == kinds.MOTOR)
        senses = np.sign(np.where(stalled, asked - rows["speed"], limited * rows["force"]))
        # A DC motor leaves its row less force than the law has, and none beyond its free speed.
        behind = np.where(rows["mode"] == structs.SLIDING, rows["direction"], -rows["slip"])
        senses = np.where(self._bounded & ~held & ~stalled, np.sign(behind), senses)

        # A stop that is merely touched leaves its joint free to go one way.
        dofs = space.tree.dofs[rows["dof"]]
        is_stop = rows["kind"] == kinds.STOP
        pressed = np.abs(rows["force"]) > UNLOADED * space.model["total_mass"] * dofs["length"]
        pressed |= np.isin(rows["dof"], rows["dof"][stalled])
        places = self.places @ space.q
        pressed |= np.maximum(dofs["lower"] - places, places - dofs["upper"]) > 2.0 * STOP_SLOP
        held = np.where(is_stop, pressed & (held | (rows["mode"] != structs.OFF) & ~limited), held)
        return self._modes(held & ~stalled, senses * self._limits)

    def _modes(self, held: NDArray[np.bool_], forces: Array) -> DriveModes:
        """Build the modes at the workspace's state."""
        space, rows = self._space, self._space.arrays["rows"]
        dofs, places = space.tree.dofs[rows["dof"]], self.places @ space.q
        speeds, rests = self._speeds.copy(), self._targets.copy()
        brakes = np.isin(rows["kind"], (kinds.MOTOR, kinds.GEARBOX))
        braked = brakes & np.isnan(rests) & (speeds == 0.0) & ~self._soft
        rests[braked] = places[braked]
        for i in np.flatnonzero(held & (rows["kind"] == kinds.STOP)):
            lower, upper = dofs["lower"][i], dofs["upper"][i]
            end, sense = (upper, 1.0) if places[i] > 0.5 * (lower + upper) else (lower, -1.0)
            rests[i] = end + sense * np.clip(sense * (places[i] - end), TOUCHING, STOP_SLOP)
        for i in np.flatnonzero(held & (rows["kind"] == kinds.GOVERNOR)):
            if space.tree.frames["kind"][dofs["frame"][i]] == kinds.FREE:
                raise UnsupportedError(
                    f"maxJointVelocity holds back {space.label_of_dof(rows['dof'][i])}, along the "
                    "world's axes, where a steady motion cannot be analysed. Raise it."
                )
            speeds[i] = np.copysign(dofs["top_speed"][i], space.v[rows["dof"][i]])
        firm, soft = held & ~self._soft, held & self._soft
        return DriveModes(firm, soft, forces, speeds, np.zeros(len(rows)), rests, self.jacobian)

    def errors(self, modes: DriveModes, q: Array, v: Array) -> tuple[Array, Array]:
        """For some states, how far each row is from its speed, and from its position."""
        return v @ self.jacobian.T - modes.speeds, np.nan_to_num(q @ self.places.T - modes.rests)

    def accelerations(self, modes: DriveModes, q: Array, v: Array, free: Array) -> Array:
        """What the soft motors ask for, given the v' of a system without rows."""
        servo, (slips, gaps) = Servo(*self.servos), self.errors(modes, q, v)
        asked = servo.pull * modes.speeds - servo.damping * (slips + modes.speeds)
        return asked - servo.stiffness * gaps + servo.share * (free @ self.jacobian.T)

    def response_times(self) -> Array:
        """The response times of the soft motors, up to a second."""
        servo = Servo(*self.servos)
        return 1.0 / np.maximum(np.abs(servo.damping) + np.sqrt(np.abs(servo.stiffness)), 1.0)
