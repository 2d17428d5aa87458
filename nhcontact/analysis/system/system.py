"""The equations of motion of a scene, apart from pybullet."""

from __future__ import annotations

import copy
import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise, repeat
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...contacts import Contact, arguments
from ...dynamics import commands, work
from ...dynamics.workspace import Workspace
from ...errors import InputError
from ...model import kinds
from ...model.arrays import Array
from ...model.internal import internal_keys, internal_states
from ...model.snapshot import Snapshot
from ...text import quoted
from . import masses
from .catalogue import Catalogue, outline
from .part import Part, Probe, joint_rows, row_levers, slots_in_use

Given = ArrayLike | None


class Equations(NamedTuple):
    """q' = rates, M v' = forces + tau + A^T multipliers, and while a row holds,
    A v + offset = 0 and A v' + convective = 0."""

    M: Array
    forces: Array  # gravity, springs, damping, DC motors, and the inertial forces
    A: Array
    offset: Array
    convective: Array
    gaps: Array  # of the holonomic rows; zero for the others
    rates: Array


class Solution(NamedTuple):
    rates: Array  # q'
    accelerations: Array  # v'
    multipliers: Array  # one for each row of A


class System:
    """A scene's mechanisms as a DAE. `scene.system()` makes one, and it never changes.

    It can be pickled, and needs no pybullet. Wherever q, v or time is left out, the system's own is
    used. A floating base has q = (position of its centre of mass, quaternion xyzw) as pybullet
    reports them, and v = (linear, angular velocity) in world axes; its joints follow.

    Tyres that relax and motors that lag have states too. `internal_states` names them, and
    `internal` has their values: the system's own are used wherever they are left out.
    """

    def __init__(self, parts: Sequence[Part], contacts: Sequence[Contact], substeps: int) -> None:
        if not parts:
            raise InputError(
                "The scene has no bodies. Add a contact, or call scene.include(body), first."
            )
        self._parts, self._substeps = tuple(parts), substeps
        self._catalogue = Catalogue(outline(body) for part in parts for body in part.movers)
        self._part_of = {body.id: i for i, part in enumerate(parts) for body in part.movers}
        self._q_slices = _slices([len(part.snapshot.q) for part in parts])
        self._v_slices = _slices([len(part.snapshot.v) for part in parts])
        self._local = threading.local()

        self.contacts = tuple(contacts)
        self.bodies = tuple(self._catalogue.bodies)
        self.coordinates = tuple(self._catalogue.coordinates)
        self.velocities = tuple(self._catalogue.velocities)
        first = parts[0].snapshot
        self.time, self.time_step, self.gravity = first.time, first.time_step, first.gravity
        self._q = np.concatenate([part.snapshot.q for part in parts])
        self._v = np.concatenate([part.snapshot.v for part in parts])
        self._list_internal_states()
        self._list_rows()

    def _list_internal_states(self) -> None:
        """They run through the bodies in order, as q and v do."""
        snapshots = [part.snapshot for part in self._parts]
        states = [state for each in snapshots for state in internal_states(each)]
        states.sort(key=lambda state: self.bodies.index(state.body))
        self.internal_states = tuple(self._catalogue.internal_names(states))
        self._internal_index = {key: k for k, key in enumerate(internal_keys(states))}
        self._internal_parts = list(map(self._internal_places, snapshots))
        self._internal = np.zeros(len(states))
        for snapshot, places in zip(snapshots, self._internal_parts, strict=True):
            self._internal[places] = 0.0 if snapshot.internal is None else snapshot.internal

    def _internal_places(self, snapshot: Snapshot) -> np.ndarray:
        """Where `internal` has each state of a snapshot of some of its parts."""
        keys = internal_keys(internal_states(snapshot))
        return np.array([self._internal_index[key] for key in keys], np.int64)

    def _with_own_internal(self, snapshot: Snapshot) -> Snapshot:
        return replace(snapshot, internal=self._internal[self._internal_places(snapshot)])

    def _list_rows(self) -> None:
        """nh.World keeps rows ready for walls and corners. They count only where it meets them."""
        in_use: list[Iterable[bool]] = [repeat(False)] * len(self._parts)
        if any(part.is_on_world for part in self._parts):
            in_use = list(map(slots_in_use, self._run(commands.EVALUATE, None, None, None)))
        self._listed = list(map(Part.listed_rows, self._parts, in_use))
        rows = []
        for k, (part, listed) in enumerate(zip(self._parts, self._listed, strict=True)):
            own = dict(enumerate(part.rows()))
            snapshot = part.snapshot
            if snapshot.fittings or snapshot.motors or snapshot.ties or snapshot.dc_motors:
                on_joints = joint_rows(self._probes()[k].space)
                own |= on_joints
                listed += on_joints
            rows += [own[index] for index in listed]
        self.rows = tuple(rows)

    @property
    def q(self) -> Array:
        return self._q.copy()

    @property
    def v(self) -> Array:
        return self._v.copy()

    @property
    def internal(self) -> Array:
        """The states of tyres and motors, as `internal_states` names them."""
        return self._internal.copy()

    @property
    def state(self) -> Array:
        """q, v and `internal` in one vector: the start for `rhs`."""
        return np.concatenate([self._q, self._v, self._internal])

    def q_slice(self, body: int, joint: int | str | None = None) -> slice:
        """Where q holds a body, one of its joints, or with -1 its floating base."""
        return self._catalogue.entries(body, joint).q

    def v_slice(self, body: int, joint: int | str | None = None) -> slice:
        """The same for v, tau and the columns of A."""
        return self._catalogue.entries(body, joint).v

    def with_state(
        self, q: Given = None, v: Given = None, time: float | None = None, *, internal: Given = None
    ) -> System:
        """The same system at another state, which is first put on the ideal constraints."""
        other = copy.copy(self)
        other._local = self._local
        other._q, other._v = self.project(q, v, time)
        other._internal = self._checked_internal(internal).copy()
        other.time = self.time if time is None else float(time)
        if any(part.is_on_world for part in self._parts):
            other._list_rows()
        return other

    def equations(self, q: Given = None, v: Given = None, time: float | None = None) -> Equations:
        """The terms of the DAE. The state need not satisfy the constraints."""
        nv, count = len(self._v), len(self.rows)
        mass, jacobian = np.zeros((nv, nv)), np.zeros((count, nv))
        forces, rates = np.empty(nv), np.empty(len(self._q))
        offset, convective, gaps = np.zeros((3, count))
        own = slice(0, 0)
        # Only a solve checks the poses, and settles the directions of the rows on a sphere.
        spaces = self._run(commands.SOLVE, q, v, time, excused=work.SINGULAR_MASS)
        for space, qs, vs, listed in zip(
            spaces, self._q_slices, self._v_slices, self._listed, strict=True
        ):
            arrays, rows = space.arrays, space.arrays["rows"][listed]
            own = slice(own.stop, own.stop + len(rows))
            mass[vs, vs], jacobian[own, vs] = space.mass_matrix(), arrays["jacobian"][listed]
            forces[vs], rates[qs] = arrays["forces"] + arrays["driving"], arrays["by_coordinate"]
            offset[own], convective[own] = rows["slip"] - jacobian[own, vs] @ space.v, rows["bias"]
            normal = rows["kind"] == kinds.NORMAL
            gaps[own] = rows["gap"]
            gaps[own][normal] = arrays["touches"]["gap"][rows["touch"][normal]]
            if len(space.ties.table):
                for values in (jacobian[own].T, offset[own], convective[own], gaps[own]):
                    values /= row_levers(space)[listed]
        return Equations(mass, forces, jacobian, offset, convective, gaps, rates)

    def solve(
        self,
        q: Given = None,
        v: Given = None,
        time: float | None = None,
        tau: Given = None,
        *,
        internal: Given = None,
    ) -> Solution:
        """q', v' and the rows' forces, under the applied generalised force `tau`."""
        spaces = list(self._run(commands.SOLVE, q, v, time, tau, internal=internal))
        return Solution(
            np.concatenate([space.arrays["by_coordinate"] for space in spaces]),
            np.concatenate([space.arrays["acceleration"] for space in spaces]),
            np.concatenate(
                [
                    (space.arrays["rows"]["force"] * row_levers(space))[listed]
                    for space, listed in zip(spaces, self._listed, strict=True)
                ]
            ),
        )

    def rhs(
        self, t: float, y: ArrayLike, tau: Given | Callable[[float, Array, Array], Given] = None
    ) -> Array:
        """y' for y = `state`, as scipy's `solve_ivp` calls it. `tau` may be tau(t, q, v)."""
        nq, end = len(self._q), len(self._q) + len(self._v)
        hint = "q, v and then internal" if self.internal_states else "q and then v"
        state = _vector("y", y, end + len(self._internal), hint)
        q, v, internal = state[:nq], state[nq:end], state[end:]
        solution = self.solve(q, v, t, tau(t, q, v) if callable(tau) else tau, internal=internal)
        rates = np.empty(len(internal))
        for probe, places in zip(self._probes(), self._internal_parts, strict=True):
            rates[places] = probe.space.arrays["internal_rate"]
        return np.concatenate([solution.rates, solution.accelerations, rates])

    def project(
        self, q: Given = None, v: Given = None, time: float | None = None
    ) -> tuple[Array, Array]:
        """Put a state on the ideal contacts, as `scene.add` does, and close its loops."""
        spaces = list(self._run(commands.ASSEMBLE, q, v, time))
        placed = np.concatenate([space.q for space in spaces])
        for i in self._catalogue.quaternions:
            if abs((size := math.hypot(*placed[i : i + 4])) - 1.0) > 1e-15:
                placed[i : i + 4] /= size
        return placed, np.concatenate([space.v for space in spaces])

    def link_pose(
        self, body: int, link: int | str = -1, q: Given = None, time: float | None = None
    ) -> tuple[Array, Array]:
        """The position and the rotation matrix of a link's URDF frame."""
        index = self._catalogue.joint(body, link).number
        return next(self._run(commands.EVALUATE, q, None, time, body=body)).link_pose(body, index)

    def energy(
        self, q: Given = None, v: Given = None, time: float | None = None, *, internal: Given = None
    ) -> float:
        """Kinetic, gravitational, the springs' and the tyres'. Height counts from the origin."""
        # A carcass's stiffness follows its load, which only a solve finds.
        command = commands.SOLVE if self.internal_states else commands.EVALUATE
        spaces = self._run(command, q, v, time, internal=internal)
        return float(sum(space.arrays["samples"]["energy"][0] for space in spaces))

    def momentum(
        self,
        q: Given = None,
        v: Given = None,
        time: float | None = None,
        *,
        body: int | None = None,
        about: Given = None,
    ) -> masses.Momentum:
        """Linear and angular momentum, of all bodies or one, about a point or their mass centre."""
        point = None if about is None else np.array(arguments.vector("about", about))
        return masses.momentum(self._frames(q, v, time, body), point)

    def mass_properties(
        self, q: Given = None, time: float | None = None, *, body: int | None = None
    ) -> masses.MassProperties:
        """Of all bodies or one, as if the joints were locked. A fixed base does not count."""
        return masses.mass_properties(self._frames(q, None, time, body))

    def _frames(self, q: Given, v: Given, time: float | None, body: int | None) -> np.ndarray:
        return np.concatenate(
            [
                space.tree.frames[
                    [k for k, (owner, _) in enumerate(space.tree.owners) if body in (None, owner)]
                ]
                for space in self._run(commands.EVALUATE, q, v, time, body=body)
            ]
        )

    def _run(
        self,
        command: int,
        q: Given,
        v: Given,
        time: float | None,
        tau: Given = None,
        body: int | None = None,
        excused: int = work.OK,
        internal: Given = None,
    ) -> Iterator[Workspace]:
        """Run a command on each part, or on the one that holds a body."""
        probes = self._probes()
        if body is not None:
            probes = [probes[self._part_of[self._catalogue.body(body).id]]]
        q, v = self._checked_state(q, v)
        if tau is not None:
            tau = _vector("tau", tau, len(self._v), "see system.velocities")
        time = self.time if time is None else arguments.number("time", time)
        internal = self._checked_internal(internal)
        return (probe.run(command, q, v, internal, time, tau, excused) for probe in probes)

    def _checked_internal(self, internal: Given) -> Array:
        if internal is None:
            return self._internal
        return _vector("internal", internal, len(self._internal), "see system.internal_states")

    def _checked_state(self, q: Given, v: Given) -> tuple[Array, Array]:
        v = self._v if v is None else _vector("v", v, len(self._v), "see system.velocities")
        if q is None:
            return self._q, v
        q = _vector("q", q, len(self._q), "see system.coordinates")
        for i in self._catalogue.quaternions:
            if math.hypot(*q[i : i + 4].tolist()) < 1e-6:
                raise InputError(
                    f"The quaternion q[{i}:{i + 4}], from {self.coordinates[i]}, is zero. "
                    "No rotation is (0, 0, 0, 1)."
                )
        return q, v

    def _probes(self) -> list[Probe]:
        """Each thread has its own."""
        if not hasattr(self._local, "probes"):
            places = self._q_slices, self._v_slices, self._internal_parts
            self._local.probes = list(map(Probe, self._parts, *places))
        return self._local.probes

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_local"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _local=threading.local())

    def __repr__(self) -> str:
        return (
            f"<System of bodies {list(self.bodies)} at t = {self.time:g} s: {len(self._q)} "
            f"coordinates, {len(self._v)} velocities, {len(self.rows)} rows>"
        )


class HasSystem(Protocol):
    """A scene, as much as the analysis needs of it."""

    def system(self, *, complete: bool = False) -> System: ...


def as_system(scene: Any, **options: bool) -> System:
    """What the analysis functions take: a scene, or a system made from one."""
    if isinstance(scene, System):
        return scene
    if isinstance(getattr(scene, "system", None), System):
        raise InputError(
            "This takes a steady motion's `system`, not the motion. To keep it up in nh.simulate, "
            "pass its `torques` as nh.JointTorque inputs."
        )
    if isinstance(scene, type) or not callable(getattr(scene, "system", None)):
        raise InputError(
            f"Expected an nh.Scene or the result of scene.system(), not {quoted(scene)}."
        )
    return scene.system(**options)


def current_state(scene: Any) -> tuple[tuple[int, ...], Array]:
    """The bodies and the state of `as_system(scene)`, without the cost of making it."""
    if not isinstance(scene, type) and hasattr(scene, "_read_state"):
        return scene._read_state()
    system = as_system(scene)
    return system.bodies, system.state


def _slices(sizes: list[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def _vector(name: str, value: Any, size: int, hint: str) -> Array:
    try:
        vector = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be {size} numbers ({hint}), not {quoted(value)}.") from None
    if vector.shape != (size,):
        raise InputError(f"{name} must have shape ({size},), not {vector.shape}: {hint}.")
    if not np.isfinite(vector).all():
        raise InputError(f"{name} must be finite, not {vector}.")
    return vector
