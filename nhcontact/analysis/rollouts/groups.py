"""Make the workspaces in which a system runs under some inputs."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...dynamics import structs
from ...dynamics.compiled.memory import table
from ...dynamics.workspace import Workspace
from ...errors import InputError
from ...model.arrays import Array
from ...model.snapshot import Snapshot
from ...text import quoted
from ..system.catalogue import Catalogue
from ..system.loops import make_workspace
from ..system.part import joined
from ..system.system import System
from .inputs import Input
from .motors import JointPosition, MotorInput, with_motors
from .throttle import with_throttles
from .values import checked, checked_table, is_table, spread_jumps

# As a fraction of a step. The integrator skips corners that are much closer together than this.
SHORTEST_RAMP = 1e-6

Feed = Callable[[float], None]


class Group(NamedTuple):
    """Parts that have to be integrated together, because an input reads across them."""

    members: list[int]
    inputs: list[Input]


def listed_inputs(name: str, given: Any) -> list[Input]:
    inputs = [] if given is None else list(given) if isinstance(given, Iterable) else [given]
    for source in inputs:
        if not isinstance(source, Input):
            raise InputError(
                f"{name} takes nh.JointTorque, nh.JointVelocity, nh.JointPosition, nh.Throttle, "
                f"nh.Force and nh.Torque, not {quoted(source)}."
            )
        if name == "inputs" and source.value is None:
            raise InputError(
                f"The value of {source._label()} is missing. Give it a constant, a table or a "
                "function. Only a control of nh.Plant has none."
            )
    return inputs


def groups_of(system: System, inputs: Sequence[Input]) -> list[Group]:
    groups = {i: [i] for i in range(len(system._parts))}
    for source in inputs:
        bodies = [system._catalogue.body(body).id for body in (source.body, *source.reads)]
        merged = sorted({i for body in bodies for i in groups[system._part_of[body]]})
        groups.update(dict.fromkeys(merged, merged))
    own: dict[int, list[Input]] = {members[0]: [] for members in groups.values()}
    for source in inputs:
        own[groups[system._part_of[source.body]][0]].append(source)
    return [Group(groups[first], sources) for first, sources in own.items()]


def snapshot_of(system: System, group: Group) -> Snapshot:
    q = np.concatenate([system._q[system._q_slices[i]] for i in group.members])
    v = np.concatenate([system._v[system._v_slices[i]] for i in group.members])
    snapshot = joined([system._parts[i] for i in group.members], q, v)
    snapshot = with_motors(snapshot, system._catalogue, group.inputs)
    return system._with_own_internal(with_throttles(snapshot, system._catalogue, group.inputs))


class GroupSetup:
    """A group's workspace, which applies its inputs in steps of `dt` up to the time `end`."""

    def __init__(self, system: System, group: Group, dt: float, end: float) -> None:
        self.in_q = np.r_[tuple(system._q_slices[i] for i in group.members)]
        self.in_v = np.r_[tuple(system._v_slices[i] for i in group.members)]
        self.space = space = make_workspace(snapshot_of(system, group))
        self.in_internal = system._internal_places(space.snapshot)
        catalogue = system._catalogue
        self.values: dict[Input, Array] = {}  # the memory where the solver reads each input
        self._knots: list[tuple[float, float]] = []
        self._ramp, self._end = SHORTEST_RAMP * dt, end

        motors = [each for each in group.inputs if isinstance(each, MotorInput)]
        forces = [each for each in group.inputs if not isinstance(each, MotorInput)]
        aims = [_targets(space, catalogue, each) for each in motors]
        pushes = [each._channels(space.tree, catalogue) for each in forces]
        targets, channels = _stacked(structs.Target, aims), _stacked(structs.Input, pushes)
        space.set_controller(self._fill(motors, targets["source"], map(len, aims)))
        space.set_input_callback(self._fill(forces, channels, map(len, pushes)))
        knots = table(structs.Knot, len(self._knots))
        knots[:] = self._knots or (0.0, 0.0)
        space.bind(inputs=channels, targets=targets, knots=knots)

    def _fill(
        self, inputs: Sequence[Input], channels: np.ndarray, counts: Iterable[int]
    ) -> Callable[[], None] | None:
        """Fill the inputs' channels. Return a callback for those that are functions, if any."""
        feeds, first, state, end = [], 0, self.space.state, self._end
        for source, count in zip(inputs, counts, strict=True):
            own, first = channels[first : first + count], first + count
            self.values[source] = own["value"]
            if callable(source.value):
                feeds.append(_feed(self.space, source, source.value, own["value"]))
            elif is_table(source.value):
                self._add_knots(source, own)
            elif source.value is not None:
                own["value"] = checked(source, source.value, count, "is")

        def feed_all() -> None:
            # Rounding can carry the clock past the end, where an interpolant would raise.
            time = min(float(state["time"]), end)
            for feed in feeds:
                feed(time)

        return feed_all if feeds else None

    def _add_knots(self, source: Input, channels: np.ndarray) -> None:
        times, values = checked_table(source, len(channels))
        if not isinstance(source, MotorInput):
            times = spread_jumps(source, times, self._ramp)
        for channel, column in zip(channels, values.T, strict=True):
            channel["first_knot"] = len(self._knots)
            self._knots += zip(times.tolist(), column.tolist(), strict=True)
            channel["end_knot"] = len(self._knots)


def _stacked(struct: type, tables: list[np.ndarray]) -> np.ndarray:
    """Concatenate tables. np.concatenate would drop the struct's padding."""
    stack, first = table(struct, sum(map(len, tables))), 0
    for each in tables:
        stack[first : first + len(each)], first = each, first + len(each)
    return stack


def _targets(space: Workspace, catalogue: Catalogue, source: MotorInput) -> np.ndarray:
    joints = source._find_joints(catalogue)
    links = next(body for body in space.snapshot.bodies if body.id == source.body).links
    targets = table(structs.Target, len(joints))
    targets["positional"] = isinstance(source, JointPosition)
    for target, joint in zip(targets, joints, strict=True):
        target["law"] = space.joints.motor_drives[source.body, joint.number]
        # pybullet keeps a target within the joint's limits.
        dof = space.tree.dofs[space.joints.dof(source.body, joint.number)]
        ends = (dof["lower"], dof["upper"]) if dof["lower"] <= dof["upper"] else (-np.inf, np.inf)
        target["lower"], target["upper"] = np.divide(ends, links[joint.number].travel_scale)
    return targets


def _feed(space: Workspace, source: Input, function: Callable[..., Any], values: Array) -> Feed:
    q, v, tree = space.q, space.v, space.tree
    in_q = np.array([i for body in source.reads for i in range(len(q))[tree.q_slices[body]]], int)
    in_v = np.array([i for body in source.reads for i in range(len(v))[tree.v_slices[body]]], int)
    owners = [state.body for state in space.internal_states]
    own = np.array([i for body in source.reads for i, x in enumerate(owners) if x == body], int)

    def feed(time: float) -> None:
        if source._takes_internal:
            given = function(time, q[in_q], v[in_v], internal=space.internal[own])
        else:
            given = function(time, q[in_q], v[in_v])
        values[:] = checked(source, given, len(values), "returned", time)

    return feed
