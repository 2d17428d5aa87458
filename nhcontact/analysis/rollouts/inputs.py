"""What drives a rollout: joint torques, and forces and torques on links."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...contacts import arguments
from ...dynamics import structs
from ...dynamics.compiled.memory import table
from ...dynamics.tables.bodies import Tree
from ...dynamics.workspace import Workspace
from ...errors import InputError
from ...model.arrays import Array
from ...text import quoted
from ..system.catalogue import Catalogue

Value = ArrayLike | tuple[ArrayLike, ArrayLike] | Callable[[float, Array, Array], ArrayLike]

# Of a step. The integrator passes over corners that are much closer together than this.
SHORTEST_RAMP = 1e-6


class Input:
    """A value is a constant, a table `(times, values)`, or a function `f(t, q, v)`.

    A table is linear between its times, constant beyond them, and jumps where a time comes twice.
    A function gets the coordinates of the input's own body, or of the bodies in `reads`, one after
    another. It is called at every stage of the integrator, so it must keep no state. Times are on
    the scene's clock.
    """

    def __init__(self, body: int, value: Value, reads: Iterable[int] | None) -> None:
        self.body, self.value = arguments.body_id(body), value
        if callable(value) and not arguments.takes_arguments(value, 3):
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

    def _label(self) -> str:
        return f"the {type(self).__name__} on body {self.body}"


class JointTorque(Input):
    """A motor's torque in a joint, or its force in a prismatic one. It reacts on the parent link.

    With a list of joints the value has an entry for each. A spherical joint takes three, in the
    axes of its link's inertial frame.
    """

    def __init__(
        self,
        body: int,
        joint: int | str | Sequence[int | str],
        value: Value,
        *,
        reads: Iterable[int] | None = None,
    ) -> None:
        super().__init__(body, value, reads)
        several = isinstance(joint, Iterable) and not isinstance(joint, str | bytes)
        joints: Any = joint if several else [joint]
        self.joints = tuple(map(arguments.link_key, joints))
        if not self.joints:
            raise InputError("A JointTorque needs at least one joint.")

    def _channels(self, tree: Tree, catalogue: Catalogue) -> np.ndarray:
        shift = tree.v_slices[self.body].start - catalogue.entries(self.body).v.start
        dofs: list[int] = []
        for key in self.joints:
            if catalogue.joint(self.body, key).number < 0:
                raise InputError(
                    f"The base of body {self.body} has no joint. Use nh.Force or nh.Torque."
                )
            own = catalogue.entries(self.body, key).v
            dofs += range(own.start + shift, own.stop + shift)
        channels = table(structs.Input, len(dofs))
        channels["dof"] = dofs
        return channels


class _Wrench(Input):
    _field: str
    point: tuple[float, float, float] | None = None

    def __init__(
        self,
        body: int,
        link: int | str = -1,
        *,
        value: Value,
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
        channels[self._field] = mount.rotation.T if self.local else np.eye(3)
        return channels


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
        value: Value,
        point: ArrayLike | None = None,
        local: bool = False,
        reads: Iterable[int] | None = None,
    ) -> None:
        super().__init__(body, link, value=value, local=local, reads=reads)
        self.point = None if point is None else arguments.vector("point", point)


class Torque(_Wrench):
    """A torque on a link, in world axes, or with `local=True` in those of its URDF frame."""

    _field = "torque"


def connect(
    space: Workspace, catalogue: Catalogue, inputs: Sequence[Input], dt: float, end: float
) -> None:
    """Have a workspace apply some inputs, in steps of `dt` up to the time `end`."""
    groups = [each._channels(space.tree, catalogue) for each in inputs]
    channels = table(structs.Input, sum(map(len, groups)))
    knots: list[tuple[float, float]] = []
    feeds, first = [], 0
    for source, group in zip(inputs, groups, strict=True):
        own = channels[first : first + len(group)]
        own[:], first = group, first + len(group)
        if callable(source.value):
            feeds.append(_feed(space, source, source.value, own["value"]))
        elif _is_table(source.value):
            times, values = _checked_table(source, len(own))
            times = _spread_jumps(source, times, SHORTEST_RAMP * dt)
            for channel, column in zip(own, values.T, strict=True):
                channel["first_knot"], channel["end_knot"] = len(knots), len(knots) + len(times)
                knots += zip(times.tolist(), column.tolist(), strict=True)
        else:
            own["value"] = _checked(source, source.value, len(own), "is")
    knot_table = table(structs.Knot, len(knots))
    knot_table[:] = knots or (0.0, 0.0)
    space.bind(inputs=channels, knots=knot_table)

    def feed_all() -> None:
        # Rounding can carry the clock past the end, where an interpolant would raise.
        time = min(float(space.state["time"]), end)
        for feed in feeds:
            feed(time)

    space.set_input_callback(feed_all if feeds else None)


def _feed(
    space: Workspace, source: Input, function: Callable[..., Any], values: Array
) -> Callable[[float], None]:
    q, v, tree = space.q, space.v, space.tree
    in_q = np.array([i for body in source.reads for i in range(len(q))[tree.q_slices[body]]], int)
    in_v = np.array([i for body in source.reads for i in range(len(v))[tree.v_slices[body]]], int)

    def feed(time: float) -> None:
        given = function(time, q[in_q], v[in_v])
        values[:] = _checked(source, given, len(values), "returned", time)

    return feed


def _is_table(value: Any) -> bool:
    return (
        isinstance(value, tuple | list)
        and len(value) == 2
        and isinstance(value[0], Iterable)
        and getattr(value[0], "ndim", 1) > 0
    )


def _numbers(value: Any) -> Array:
    """NaN if it is not numeric."""
    try:
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return np.array(np.nan)


def _checked(source: Input, given: Any, count: int, verb: str, time: float | None = None) -> Array:
    value = _numbers(given)
    if value.size != count or not abs(sum(value.ravel().tolist())) < np.inf:
        wanted = "one finite number" if count == 1 else f"{count} finite numbers"
        when = "" if time is None else f" at t = {time:g} s"
        raise InputError(
            f"The value of {source._label()} must be {wanted}. It {verb} {quoted(given)}{when}."
        )
    return value.ravel()


def _checked_table(source: Input, count: int) -> tuple[Array, Array]:
    pair: Any = source.value
    times, values = map(_numbers, pair)
    start = f"In the table (times, values) of {source._label()},"
    if times.ndim != 1 or not times.size or not np.isfinite(times).all():
        raise InputError(f"{start} times must be a list of finite numbers, not {quoted(pair[0])}.")
    if (np.diff(times) < 0.0).any():
        raise InputError(f"{start} times must increase. For a jump, give one time twice.")
    if not np.isfinite(values).all():
        raise InputError(f"{start} values must be finite numbers, not {quoted(pair[1])}.")
    shape = (len(times), count)
    if values.shape != shape and not (count == 1 and values.shape == times.shape):
        raise InputError(
            f"{start} values has shape {values.shape}. It needs a row for each time: {shape}."
        )
    return times, values.reshape(shape)


def _spread_jumps(source: Input, times: Array, width: float) -> Array:
    """Widen each jump evenly into a ramp, which keeps its impulse."""
    spread, jumps = times.copy(), np.flatnonzero(np.diff(times) < width)
    middles = 0.5 * (times[jumps] + times[jumps + 1])
    spread[jumps], spread[jumps + 1] = middles - 0.5 * width, middles + 0.5 * width
    crowded = np.append(
        jumps[1:][np.diff(jumps) == 1], np.flatnonzero(np.diff(spread) < 0.5 * width)
    )
    if len(crowded):
        raise InputError(
            f"The table of {source._label()} has three times within {2.0 * width:g} s, near "
            f"t = {times[crowded[0]]:g} s. Use a shorter dt, or fewer times: a jump takes two."
        )
    return spread
