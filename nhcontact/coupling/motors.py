"""A scene's DC motors."""

from collections.abc import Callable, Collection, Iterable, Iterator

from ..bullet.client import Client
from ..contacts import DCMotor
from ..errors import InputError, UnsupportedError
from ..model.fittings import DCMotorSpec
from .binding import Lookup


def require_record(client: Client) -> None:
    if not client.record:
        raise UnsupportedError(
            "A DCMotor needs a record of the program's commands, which pybullet does not report. "
            "Call nh.install() before connecting."
        )


class Motors:
    """An immutable map from each motor to its joint."""

    def __init__(self, joints: dict[DCMotor, int] | None = None) -> None:
        self._joints = joints or {}

    def __iter__(self) -> Iterator[DCMotor]:
        return iter(self._joints)

    def __contains__(self, motor: object) -> bool:
        return isinstance(motor, DCMotor) and motor in self._joints

    def with_more(self, motors: Iterable[DCMotor], client: Client, lookup: Lookup) -> "Motors":
        more = Motors(self._joints.copy())
        for motor in motors:
            require_record(client)
            model = lookup(motor.body).model
            joint = motor._find_joint(model)
            if more.in_joint(motor.body, joint):
                raise InputError(
                    f"Joint {model.links[joint].joint_name!r} of body {motor.body} is given two "
                    "DC motors, and has room for one. Remove the first, or use scene.change."
                )
            more._joints[motor] = joint
        return more

    def without(self, is_gone: Callable[[DCMotor], bool]) -> "Motors":
        return Motors({x: joint for x, joint in self._joints.items() if not is_gone(x)})

    def in_joint(self, body: int, joint: int) -> DCMotor | None:
        return next((x for x, own in self._joints.items() if (x.body, own) == (body, joint)), None)

    def specs(self, bodies: Collection[int]) -> tuple[DCMotorSpec, ...]:
        return tuple(x._spec(joint) for x, joint in self._joints.items() if x.body in bodies)
