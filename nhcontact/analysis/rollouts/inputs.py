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
    """A value is a constant, a table `(times, values)`, or a function `f(t, q, v)`.

    A table is linear between its times, constant beyond them, and jumps where a time comes twice.
    A function gets the coordinates of the input's own body, or of the bodies in `reads`, one after
    another, and their internal states too if it has a keyword parameter `internal`. It is called at
    every stage of the integrator, so it must keep no state. Times are on the scene's clock. An
    input with no value is a control, for `nh.Plant`.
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
        """Of those components."""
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
            catalogue.entries(self.body, joint.number)  # which refuses a fixed one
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
    """A motor's torque in a joint, or its force in a prismatic one. It reacts on the parent link.

    With a list of joints the value has an entry for each. A spherical joint takes three, in the
    axes of its link's inertial frame.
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
    """A force on a link, at `point` in its URDF frame or else at its centre of mass.

    The value is in world axes, or with `local=True` in those of the link's URDF frame.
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
    """A torque on a link, in world axes, or with `local=True` in those of its URDF frame."""

    _field = "torque"


def _takes_internal(function: Callable[..., Any]) -> bool:
    try:
        signature = inspect.signature(function)
        signature.bind(0.0, None, None, internal=None)
    except (TypeError, ValueError):  # A compiled function may have no signature.
        return False
    return "internal" in signature.parameters
