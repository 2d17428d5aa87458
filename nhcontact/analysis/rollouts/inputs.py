"""What drives a rollout: joint torques, and forces and torques on links."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...contacts import arguments
from ...dynamics import structs
from ...dynamics.compiled.memory import table
from ...dynamics.tables.bodies import Tree
from ...errors import InputError
from ...model.arrays import ORIGIN, Array
from ...text import quoted
from ..system.catalogue import Catalogue, Joint

Value = ArrayLike | tuple[ArrayLike, ArrayLike] | Callable[[float, Array, Array], ArrayLike] | None
Joints = int | str | Sequence[int | str]
_AXES = (".x", ".y", ".z")


class Input:
    """What all inputs of `nh.simulate` and `nh.Plant` share.

    The value has one of these forms:

    | Value | Meaning |
    |---|---|
    | Numbers | A constant. |
    | `(times, values)` | A table: linear between its times, and constant beyond them. |
    | `f(t, q, v)` | A function of the time and of its own body's q and v. |
    | None | A control, for `nh.Plant`, or a column of B, for `nh.linearize`. |

    Times are on the scene's clock, so a rollout starts at `scene.time`.

    In a table, a time that comes twice is a jump. Sub-steps end at its corners, so no pulse is
    missed.

    A function is called at every stage of the integrator, so it must keep no state. A jump in it
    costs accuracy. It gets the internal states too if it has a parameter named `internal`.

    Args:
        body: pybullet's id.
        value: As in the table.
        reads: The bodies whose q and v a function gets, one after another, in place of its own.

    Examples:
        >>> pulse = nh.JointTorque(robot, "left_axle", ([0, 0.5, 0.5], [0.1, 0.1, 0]))
        >>> feedback = nh.JointTorque(robot, "right_axle", lambda t, q, v: 0.1 * (v[6] - v[7]))
        >>> run = nh.simulate(scene, 1.0, [pulse, feedback])
    """

    def __init__(self, body: int, value: Value, reads: Iterable[int] | None) -> None:
        self.body, self.value = arguments.body_id(body), value
        self._takes_internal = callable(value) and _takes_internal(value)
        if callable(value) and not (self._takes_internal or arguments.takes_arguments(value, 3)):
            raise InputError(
                f"The function of {self._label()} must take the time and the state, as f(t, q, v)."
            )
        if reads is not None and not (callable(value) and isinstance(reads, Iterable)):
            raise InputError(
                f"reads lists the bodies whose state a function f(t, q, v) gets. Here it is "
                f"{quoted(reads)}, and the value is {quoted(value)}."
            )
        self.reads = (self.body,) if reads is None else tuple(map(arguments.body_id, reads))

    def _channels(self, tree: Tree, catalogue: Catalogue) -> np.ndarray:
        """One `structs.Input` for each component of the value."""
        raise NotImplementedError

    def _names(self, catalogue: Catalogue) -> list[str]:
        """The names of the value's components."""
        raise NotImplementedError

    def _label(self) -> str:
        return f"the {type(self).__name__} on body {self.body}"


class JointInput(Input):
    def __init__(
        self, body: int, joint: Joints, value: Value = None, *, reads: Iterable[int] | None = None
    ) -> None:
        super().__init__(body, value, reads)
        several = isinstance(joint, Iterable) and not isinstance(joint, str | bytes)
        joints: Any = joint if several else [joint]
        self.joints = tuple(map(arguments.link_key, joints))
        if not self.joints:
            raise InputError(f"A {type(self).__name__} needs at least one joint.")

    def _find_joints(self, catalogue: Catalogue) -> list[Joint]:
        joints = [catalogue.joint(self.body, key) for key in self.joints]
        for joint in joints:
            if joint.number < 0:
                raise InputError(
                    f"The base of body {self.body} has no joint. Use nh.Force or nh.Torque."
                )
            catalogue.entries(self.body, joint.number)  # raises for a fixed joint
        return joints

    def _channels(self, tree: Tree, catalogue: Catalogue) -> np.ndarray:
        shift = tree.v_slices[self.body].start - catalogue.entries(self.body).v.start
        dofs: list[int] = []
        for joint in self._find_joints(catalogue):
            own = catalogue.entries(self.body, joint.number).v
            dofs += range(own.start + shift, own.stop + shift)
        channels = table(structs.Input, len(dofs))
        channels["dof"] = dofs
        return channels

    def _names(self, catalogue: Catalogue) -> list[str]:
        return [
            f"{catalogue.names[self.body]}.{joint.name}.{type(self).__name__}{axis}"
            for joint in self._find_joints(catalogue)
            for axis in (_AXES if joint.kind == "spherical" else [""])
        ]


class JointTorque(JointInput):
    """An input: a torque in a joint, which reacts on the parent link.

    It adds to that of any motor or brake in a complete system, as `TORQUE_CONTROL` does. With an
    `nh.DCMotor` that has no throttle, it is bounded by what that motor can give.

    Args:
        body: pybullet's id.
        joint: A movable joint, or a list of them.
        value: In N m, or N in a prismatic joint, with an entry for each joint. A spherical joint
            takes three, in the axes of its link's inertial frame. It is a constant, a table or a
            function, as for any `Input`.
        reads: The bodies whose state a function gets, in place of its own.

    Attributes:
        joints: The argument `joint`, as a tuple.

    Examples:
        >>> run = nh.simulate(scene, 1.0, nh.JointTorque(robot, axles, [0.1, 0.1]))
        >>> print(run.base_velocity(robot)[-1, 0].round(2))
        0.46
    """


class _Wrench(Input):
    _field: str
    point: tuple[float, float, float] | None = None

    def __init__(
        self,
        body: int,
        link: int | str = -1,
        *,
        value: Value = None,
        local: bool = False,
        reads: Iterable[int] | None = None,
    ) -> None:
        super().__init__(body, value, reads)
        self.link, self.local = arguments.link_key(link), bool(local)

    def _channels(self, tree: Tree, catalogue: Catalogue) -> np.ndarray:
        joint = catalogue.joint(self.body, self.link)
        mount, center = tree.urdf[self.body, joint.number], tree.inertial[self.body, joint.number]
        if tree.frames["last_dof"][mount.frame] < 0:
            raise InputError(
                f"Link {joint.link!r} is fixed to the world, so {self._label()} would do nothing. "
                "Choose a link on a movable joint."
            )
        channels = table(structs.Input, 3)
        channels["dof"], channels["frame"], channels["local"] = -1, mount.frame, self.local
        channels["point"] = center.position if self.point is None else mount.place(self.point)
        link = tree.numbers[self.body, joint.number]
        channels["fixture"] = link, self.point is None, self.point or ORIGIN
        channels[self._field] = mount.rotation.T if self.local else np.eye(3)
        return channels

    def _names(self, catalogue: Catalogue) -> list[str]:
        link = catalogue.joint(self.body, self.link).link
        return [f"{catalogue.names[self.body]}.{link}.{type(self).__name__}{x}" for x in _AXES]


class Force(_Wrench):
    """An input: a force on a link.

    Args:
        body: pybullet's id.
        link: A link that can move.
        value: Three components, in N. It is a constant, a table or a function, as for any `Input`.
        point: Where it acts on the link, in m. By default at the centre of mass.
        local: Whether the value is in the axes of the link's URDF frame, and not the world's.
        reads: The bodies whose state a function gets, in place of its own.

    Examples:
        >>> run = nh.simulate(scene, 1.0, nh.Force(robot, value=(2, 0, 0), local=True))
        >>> print(run.base_velocity(robot)[-1, 0].round(2))
        0.46
    """

    _field = "force"

    def __init__(
        self,
        body: int,
        link: int | str = -1,
        *,
        value: Value = None,
        point: ArrayLike | None = None,
        local: bool = False,
        reads: Iterable[int] | None = None,
    ) -> None:
        super().__init__(body, link, value=value, local=local, reads=reads)
        self.point = None if point is None else arguments.vector("point", point)


class Torque(_Wrench):
    """An input: a torque on a link, from outside the body.

    Args:
        body: pybullet's id.
        link: A link that can move.
        value: Three components, in N m. It is a constant, a table or a function, as for any
            `Input`.
        local: Whether the value is in the axes of the link's URDF frame, and not the world's.
        reads: The bodies whose state a function gets, in place of its own.

    Attributes:
        point: Always None, as a torque has no point of action.

    Examples:
        >>> run = nh.simulate(scene, 1.0, nh.Torque(robot, value=(0, 0, 0.05)))
        >>> print(run.base_angular_velocity(robot)[-1, 2] > 0)  # It turns left.
        True
    """

    _field = "torque"


def _takes_internal(function: Callable[..., Any]) -> bool:
    try:
        signature = inspect.signature(function)
        signature.bind(0.0, None, None, internal=None)
    except (TypeError, ValueError):  # A compiled function may have no signature.
        return False
    return "internal" in signature.parameters
