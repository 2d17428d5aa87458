"""A DC motor with its gearbox, in a joint."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ..errors import InputError
from ..model import kinds
from ..model.bodies import Body
from ..model.fittings import DCMotorSpec
from ..text import quoted
from . import arguments

FIELDS = "stall_torque", "free_speed", "armature", "friction", "lag"


@dataclass(eq=False)
class DCMotor:
    """A motor in a joint, whose torque is stall_torque (voltage - speed / free_speed).

    The voltage runs from -1 to 1. All values are those at the joint, behind any gearbox. In a
    prismatic joint they are in N, m/s and kg. A scene takes it only after `nh.install()`, and every
    `nh.System` of that scene has it.

    Until `throttle` is set, the joint gets what velocity, position, torque or PD control asks for,
    as far as the motor can give it at that speed. It never gets more than the command's own force,
    so with `force=0` it coasts. A joint that is driven beyond its free speed is braked, within that
    force. `getJointState` reports the motor's mean torque over the last step, before friction.

    Automatic sub-steps resolve a motor that reaches its speed within a step. With fixed ones or the
    implicit method it stays stable, but may take a few steps for that.

    Args:
        body: pybullet's id.
        joint: A revolute or prismatic joint.
        stall_torque: At rest and at full voltage, in N m.
        free_speed: At which that torque has fallen to zero, in rad/s.
        armature: The rotor's inertia times the square of the gear ratio, in kg m^2. It adds to the
            joint's own inertia and energy, and has no gyroscopic effect.
        friction: The gearbox's dry friction, in N m. It holds the joint at rest against less.
        lag: The time constant with which the voltage follows the throttle, in s. The voltage is
            then a state, which `saveState` keeps and resetting the joint's position clears. Under
            commands the torque builds up as under a full throttle, but may drop at once, so that
            the joint does not overshoot its target speed.

    Examples:
        >>> for axle in axles:
        ...     motor = scene.add(nh.DCMotor(robot, axle, stall_torque=2, free_speed=12))
        ...     motor.throttle = 0.5
        >>> scene.step(480)
        >>> round(p.getJointState(robot, 0)[1], 3)  # half of the free speed
        6.0
    """

    body: int
    joint: int | str
    _: KW_ONLY
    stall_torque: float
    free_speed: float
    armature: float = 0.0
    friction: float = 0.0
    lag: float = 0.0

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "body": arguments.body_id(self.body),
            "joint": arguments.link_key(self.joint),
            "stall_torque": arguments.positive("stall_torque", self.stall_torque),
            "free_speed": arguments.positive("free_speed", self.free_speed),
            "armature": arguments.non_negative("armature", self.armature),
            "friction": arguments.non_negative("friction", self.friction),
            "lag": arguments.non_negative("lag", self.lag),
        }
        vars(self).update(checked)
        self._listener: Callable[[DCMotor], object] | None = None  # set by the scene that it is in
        self._throttle: float | None = None

    def __setattr__(self, name: str, value: Any) -> None:
        if not (name == "throttle" or name.startswith("_")) and "_throttle" in vars(self):
            raise AttributeError(
                f"Of a DCMotor, only throttle can be set, and not {name}. For its parameters, use "
                "scene.change(body, joint, stall_torque=...)."
            )
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        """A copy is in no scene."""
        return vars(self) | {"_listener": None}

    @property
    def throttle(self) -> float | None:
        """The voltage, from -1 to 1, or None to obey pybullet's commands. You may assign it.

        At 0 the motor brakes, as one with shorted leads does. Velocity, position and PD commands
        wait until it is None again. `TORQUE_CONTROL` adds its torque, as a load would. It is a
        command, so it stays through `restoreState` and resets.
        """
        return self._throttle

    @throttle.setter
    def throttle(self, value: float | None) -> None:
        if value is not None and abs(arguments.number("throttle", value)) > 1.0:
            raise InputError(
                f"throttle is a part of the full voltage, from -1 to 1, not {quoted(value)}. Clip "
                "it to that range."
            )
        self._throttle = None if value is None else float(value)
        if self._listener:
            self._listener(self)

    def _find_joint(self, body: Body) -> int:
        link = body.links[body.link_index(self.joint)]
        if link.kind not in (kinds.REVOLUTE, kinds.PRISMATIC):
            fit = ", ".join(repr(x.joint_name) for x in body.joints if x.kind != kinds.SPHERICAL)
            own = "a spherical one" if link.kind == kinds.SPHERICAL else "none"
            raise InputError(
                f"A DCMotor needs a revolute or prismatic joint, and {body.label(link.index)} has "
                f"{own}. The body's joints of those kinds are: {fit or 'none'}."
            )
        return link.index

    def _spec(self, joint: int) -> DCMotorSpec:
        values = self.stall_torque, self.free_speed, self.armature, self.friction, self.lag
        return DCMotorSpec(self.body, joint, self.lag > 0.0, *values, self._throttle)
