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
    """The terms of a system's equations at one state: a named tuple.

    ```text
    q' = rates        M v' = forces + tau + A^T multipliers
    and for each row that holds,   A v + offset = 0,   A v' + convective = 0
    ```

    Attributes:
        M: The mass matrix, of shape (nv, nv).
        forces: Gravity, springs, damping, DC motors and the inertial forces, in N or N m, of shape
            (nv,).
        A: The constraint matrix, of shape (rows, nv). `nh.System`'s `rows` describes its lines.
        offset: Each row's slip at v = 0, as from a moving ground, in m/s or rad/s.
        convective: The rate of each row's slip at v' = 0, in m/s^2 or rad/s^2.
        gaps: Of the holonomic rows, in m or rad. It is zero for the others.
        rates: q', of shape (nq,).

    Examples:
        >>> terms = scene.system().equations()
        >>> print(terms.M.shape, terms.M[0, 0].round(9))
        (8, 8) 4.25
    """

    M: Array
    forces: Array  # gravity, springs, damping, DC motors, and the inertial forces
    A: Array
    offset: Array
    convective: Array
    gaps: Array  # of the holonomic rows; zero for the others
    rates: Array


class Solution(NamedTuple):
    """A system's rates and constraint forces at one state: a named tuple.

    Attributes:
        rates: q', of shape (nq,).
        accelerations: v', of shape (nv,).
        multipliers: The force of each of the system's `rows`, in N or N m.

    Examples:
        >>> rates, accelerations, multipliers = scene.system().solve()
        >>> print(multipliers.sum().round(4))  # the robot's weight
        41.6925
    """

    rates: Array  # q'
    accelerations: Array  # v'
    multipliers: Array  # one for each row of A


class System:
    """A scene's equations of motion and state. `nh.Scene.system` makes one.

    It never changes and needs no pybullet, so it can be pickled or shared between threads. Links
    may be massless, if the ideal contacts decide their motion. Wherever a method is given no q, v,
    time or internal states, it uses the system's own.

    For a floating base, q starts with the position of its centre of mass and the quaternion xyzw,
    as pybullet reports them, and v with the linear and angular velocity in world axes. The movable
    joints follow, and then the next body. Below, nq and nv are the lengths of q and v.

    Attributes:
        bodies: The ids of the bodies that can move, in the order of q and v.
        coordinates: The names of q's entries. Bodies that share a name get their ids, as in
            `ball@2.x`.
        velocities: The names of v's entries.
        internal_states: The names of `internal`'s entries, such as
            `car.front_left_wheel.deflection_y`. A tyre that relaxes has two, and a DC motor that
            lags has one.
        contacts: The scene's contacts.
        rows: A `Row` for each line of the constraint matrix, whether it holds now or not. A thin
            `nh.Disc` with friction also has those of four points on which it can lie flat. On
            `nh.World`, they are those that each contact has on a plane, and those of whatever else
            it touches at the system's own state. For a state that touches more, call `with_state`
            first.
        time: Of its state, on the scene's clock, in s.
        time_step: pybullet's, in s.
        gravity: pybullet's, in m/s^2.

    Examples:
        >>> system = scene.system()
        >>> system.velocities[-2:]
        ('diff_drive.left_axle.rate', 'diff_drive.right_axle.rate')
        >>> system.q.shape, system.v.shape, system.internal.shape, system.state.shape
        ((9,), (8,), (0,), (17,))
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
        """The states are in the order of the bodies, as q and v are."""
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
        """nh.World keeps spare rows for walls and corners. They are listed only while in use."""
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
        """A copy of the coordinates, in m and rad, as `coordinates` names them."""
        return self._q.copy()

    @property
    def v(self) -> Array:
        """A copy of the velocities, in m/s and rad/s, as `velocities` names them."""
        return self._v.copy()

    @property
    def internal(self) -> Array:
        """A copy of the states of tyres and motors, as `internal_states` names them.

        A tyre's are its deflections forward and to the left, in m. A motor's is its voltage.
        """
        return self._internal.copy()

    @property
    def state(self) -> Array:
        """q, v and `internal` in one vector: the start for `rhs`."""
        return np.concatenate([self._q, self._v, self._internal])

    def q_slice(self, body: int, joint: int | str | None = None) -> slice:
        """Find where q holds a body or one of its joints.

        Args:
            body: pybullet's id.
            joint: A movable joint, or -1 for a floating base. By default the whole body.

        Returns:
            The slice of q.

        Examples:
            >>> system.q_slice(robot, "left_axle")
            slice(7, 8, None)
        """
        return self._catalogue.entries(body, joint).q

    def v_slice(self, body: int, joint: int | str | None = None) -> slice:
        """Find where v, tau and the columns of A hold a body or one of its joints.

        Args:
            body: pybullet's id.
            joint: A movable joint, or -1 for a floating base. By default the whole body.

        Returns:
            The slice of v.

        Examples:
            >>> system.v_slice(robot, -1)
            slice(0, 6, None)
        """
        return self._catalogue.entries(body, joint).v

    def with_state(
        self, q: Given = None, v: Given = None, time: float | None = None, *, internal: Given = None
    ) -> System:
        """Make the same system at another state, which first goes through `project`.

        Args:
            q: The coordinates, of shape (nq,).
            v: The velocities, of shape (nv,).
            time: On the scene's clock, in s.
            internal: The states of tyres and motors.

        Returns:
            The new system.

        Raises:
            AssemblyError: No pose near q satisfies the ideal contacts and the loops.

        Examples:
            >>> run = nh.simulate(system, 0.5, nh.JointTorque(robot, axles, [0.1, 0.1]))
            >>> last = run.q[-1], run.v[-1], run.time[-1]
            >>> end = system.with_state(*last, internal=run.internal[-1])
            >>> print(nh.simulate(end, 0.5).time[-1])
            1.0
        """
        other = copy.copy(self)
        other._local = self._local
        other._q, other._v = self.project(q, v, time)
        other._internal = self._checked_internal(internal).copy()
        other.time = self.time if time is None else float(time)
        if any(part.is_on_world for part in self._parts):
            other._list_rows()
        return other

    def equations(self, q: Given = None, v: Given = None, time: float | None = None) -> Equations:
        """Evaluate the terms of the equations. The state need not satisfy the constraints.

        Args:
            q: The coordinates, of shape (nq,).
            v: The velocities, of shape (nv,).
            time: On the scene's clock, in s.

        Returns:
            `M, forces, A, offset, convective, gaps, rates`.

        Raises:
            SingularError: An ideal contact is in a singular pose.

        Examples:
            >>> terms, solution = system.equations(), system.solve()
            >>> reactions = terms.A.T @ solution.multipliers
            >>> np.allclose(terms.M @ solution.accelerations, terms.forces + reactions)
            True
        """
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
        """Solve the equations for the accelerations and the constraint forces.

        Args:
            q: The coordinates, of shape (nq,).
            v: The velocities, of shape (nv,).
            time: On the scene's clock, in s.
            tau: An applied force or torque for each entry of v, in N or N m. By default none.
            internal: The states of tyres and motors.

        Returns:
            `rates, accelerations, multipliers`.

        Raises:
            SingularError: An ideal contact is in a singular pose, or a motion moves no mass.

        Examples:
            >>> tau = [0, 0, 0, 0, 0, 0, 0.1, 0.1]  # on both axles
            >>> print(system.solve(tau=tau).accelerations[0].round(3))  # forward, in m/s^2
            0.46
        """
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
        """Give the rate of a state, in the form that scipy's `solve_ivp` calls.

        `solve_ivp` lets the constraints drift by about its tolerance, and knows nothing of landing
        or sticking. `nh.simulate` handles all three.

        Args:
            t: The time, in s.
            y: q, v and the internal states in one vector, as in `state`.
            tau: As for `solve`, or a function `tau(t, q, v)` that returns it.

        Returns:
            y', of the same shape.

        Raises:
            SingularError: As for `solve`.

        Examples:
            >>> from scipy.integrate import solve_ivp
            >>> tau = [0, 0, 0, 0, 0, 0, 0.1, 0.1]
            >>> path = solve_ivp(system.rhs, (0, 1), system.state, args=(tau,))
            >>> print(path.y[9, -1].round(2))  # its speed
            0.46
        """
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
        """Put a state on the ideal contacts, as `nh.Scene.add` does, and close its loops.

        Args:
            q: The coordinates, of shape (nq,).
            v: The velocities, of shape (nv,).
            time: On the scene's clock, in s.

        Returns:
            The nearest q and v that obey them.

        Raises:
            AssemblyError: There is no such pose nearby.

        Examples:
            >>> ball = load("ball", (0, 2, 0.1))
            >>> _ = scene.add(nh.Ball(ball, radius=0.1))
            >>> both = scene.system()
            >>> q = both.q
            >>> q[both.q_slice(ball)][2] = 0.5
            >>> q, v = both.project(q)
            >>> print(q[both.q_slice(ball)][2].round(9))
            0.1
        """
        spaces = list(self._run(commands.ASSEMBLE, q, v, time))
        placed = np.concatenate([space.q for space in spaces])
        for i in self._catalogue.quaternions:
            if abs((size := math.hypot(*placed[i : i + 4])) - 1.0) > 1e-15:
                placed[i : i + 4] /= size
        return placed, np.concatenate([space.v for space in spaces])

    def link_pose(
        self, body: int, link: int | str = -1, q: Given = None, time: float | None = None
    ) -> tuple[Array, Array]:
        """Find a link's URDF frame in the world.

        Args:
            body: pybullet's id.
            link: The link.
            q: The coordinates, of shape (nq,).
            time: On the scene's clock, in s.

        Returns:
            Its position in m, of shape (3,), and its rotation matrix, of shape (3, 3).

        Examples:
            >>> position, rotation = system.link_pose(robot, "left_wheel")
            >>> position.round(3)
            array([0. , 0.2, 0.1])
        """
        index = self._catalogue.joint(body, link).number
        return next(self._run(commands.EVALUATE, q, None, time, body=body)).link_pose(body, index)

    def energy(
        self, q: Given = None, v: Given = None, time: float | None = None, *, internal: Given = None
    ) -> float:
        """Work out the mechanical energy.

        Args:
            q: The coordinates, of shape (nq,).
            v: The velocities, of shape (nv,).
            time: On the scene's clock, in s.
            internal: The states of tyres and motors.

        Returns:
            The kinetic and gravitational energy and that of springs and tyres, in J. Height counts
            from the origin.

        Examples:
            >>> round(system.energy(v=[2, 0, 0, 0, 0, 0, 0, 0]) - system.energy(), 9)
            8.5
        """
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
        """Work out the linear and angular momentum.

        Args:
            q: The coordinates, of shape (nq,).
            v: The velocities, of shape (nv,).
            time: On the scene's clock, in s.
            body: One body. By default all.
            about: The point of the world for the angular momentum, in m. By default their centre of
                mass.

        Returns:
            `linear, angular`.

        Examples:
            >>> system.momentum(v=[2, 0, 0, 0, 0, 0, 0, 0]).linear
            array([8.5, 0. , 0. ])
        """
        point = None if about is None else np.array(arguments.vector("about", about))
        return masses.momentum(self._frames(q, v, time, body), point)

    def mass_properties(
        self, q: Given = None, time: float | None = None, *, body: int | None = None
    ) -> masses.MassProperties:
        """Work out the mass and inertia as if the joints were locked. A fixed base does not count.

        Args:
            q: The coordinates, of shape (nq,).
            time: On the scene's clock, in s.
            body: One body. By default all.

        Returns:
            `mass, center, inertia, principal_moments, principal_axes`.

        Examples:
            >>> round(system.mass_properties().mass, 9)
            4.25
        """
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
        """Return this thread's own probes."""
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
    """The part of a scene's interface that the analysis needs."""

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
