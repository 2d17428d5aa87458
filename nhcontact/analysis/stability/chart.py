"""Named coordinates y and velocities u, in which a symmetry is a shift of one coordinate.

y and u have an entry for each entry of v. The bodies of one mechanism share a heading frame:
the ground's axes, turned about its normal with their leader. Velocities are in that frame, so they
are constant in a steady turn. A state is (y, u, z), where z are the internal states, which need no
chart. Leading axes of y and u are batches.

Bodies that are pinned to the world may circle the pin. Then x and y count from it, in axes that
turn with the yaw. Bodies on a level slider may run along it.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...dynamics.workspace import Workspace
from ...model import kinds
from ...model.arrays import Array, rotation_matrix
from ..system.system import System
from . import symmetries
from .attitudes import (
    IDENTITY,
    Angles,
    Attitude,
    CayleyAttitude,
    Z,
    about,
    quaternion_of,
    skew,
    times,
)
from .grip import Mask

_UP_CROSS = skew(Z)


@dataclass
class Swivel:
    """A spherical joint. `axes` are the ground's, in the joint's frame."""

    coordinate: int
    dof: int
    attitude: Attitude
    axes: Array

    def rotation(self, y: Array) -> Array:
        return self.axes @ self.attitude.rotation(y[..., self.dof : self.dof + 3])

    def fill_motions(self, y: Array, motions: Array) -> None:
        own = slice(self.dof, self.dof + 3)
        spins = self.axes @ self.attitude.spins(y[..., own])
        motions[..., own, own] = self.rotation(y).swapaxes(-1, -2) @ spins


@dataclass
class Base(Swivel):
    """A floating base, whose position is that of its local `point`."""

    point: Array
    leader: Base | None = None
    center: Array | None = None  # in the world: the origin of a leader's position, if any
    heading: int | None = None  # the entry of y that turns the frame

    @property
    def polar(self) -> bool:
        """A lone ball has no meaningful yaw, so its azimuth about the centre is the heading."""
        return self.heading == self.dof

    def names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        coordinates = ("azimuth", "radius") if self.polar else ("x", "y")
        speeds = ("x_rate", "y_rate") if self.heading is None else ("forward_speed", "side_speed")
        return (
            (*coordinates, "z", *self.attitude.coordinates),
            (*speeds, "z_rate", *self.attitude.velocities),
        )

    def turn(self, y: Array) -> Array:
        return IDENTITY if self.heading is None else about(2, y[..., self.heading])

    def turning(self, y: Array, u: Array) -> Array:
        """How fast the heading frame turns."""
        if self.heading is None:
            return np.zeros(())
        polar = (self.leader or self).polar
        return u[..., self.heading] / (y[..., self.heading + 1] if polar else 1.0)

    @property
    def steers(self) -> bool:
        """Whether its own yaw turns the heading frame, and so is relative to the ground."""
        return self.heading == self.dof + 3

    def attitude_axes(self, y: Array) -> Array:
        """The axes that the attitude is measured from."""
        return self.axes if self.steers else self.axes @ self.turn(y)

    def rotation(self, y: Array) -> Array:
        return self.attitude_axes(y) @ self.attitude.rotation(y[..., self.dof + 3 : self.dof + 6])

    def fill_motions(self, y: Array, motions: Array) -> None:
        """Fill its six rows of `Chart.motions`."""
        linear, angular = slice(self.dof, self.dof + 3), slice(self.dof + 3, self.dof + 6)
        spins = motions[..., angular, :]
        spins[..., angular] = self.attitude_axes(y) @ self.attitude.spins(y[..., angular])
        if self.leader and self.heading is not None and isinstance(self.attitude, Angles):
            spins[..., self.heading] = self.axes[:, 2]
        motions[..., linear, :] = skew(self.rotation(y) @ self.point) @ spins
        motions[..., linear, linear] = self.axes @ self.turn(y)

    def position(self, y: Array) -> Array:
        own = y[..., self.dof : self.dof + 3]
        origin = self.leader.position(y) if self.leader else self.center
        if origin is None:
            return times(self.axes, own)
        return origin + times(self.axes @ self.turn(y), own * (0, -1, 1) if self.polar else own)

    def position_rates(self, y: Array, u: Array) -> Array:
        own, speed = y[..., self.dof : self.dof + 3], u[..., self.dof : self.dof + 3]
        if self.polar:
            return np.stack([self.turning(y, u), -speed[..., 1], speed[..., 2]], axis=-1)
        if self.leader:
            speed = speed - u[..., self.leader.dof : self.leader.dof + 3]
        elif self.center is None:
            return times(self.turn(y), speed)
        return speed - self.turning(y, u)[..., None] * times(_UP_CROSS, own)

    def measure(self, q: Array, y: Array) -> None:
        """Fill in this base's entries of y. Its leader's must be filled already."""
        i, own = self.coordinate, y[self.dof : self.dof + 6]
        rotation = rotation_matrix(q[i + 3 : i + 7])
        origin = self.leader.position(y) if self.leader else self.center
        place = (
            q[i : i + 3] + rotation @ self.point - (0 if origin is None else origin)
        ) @ self.axes
        if self.polar:
            own[:3] = np.arctan2(place[0], -place[1]), np.hypot(*place[:2]), place[2]
        own[3:] = self.attitude.measure(self.attitude_axes(y).T @ rotation)
        if not self.polar:
            own[:3] = place if origin is None else place @ self.turn(y)


class Chart:
    """Made at the state that `space` was last evaluated at, for the touches that are `touching`.

    Without `turning`, the heading frame is the ground's. Without `rounding`, no base is taken for a
    wheel or a ball.
    """

    def __init__(
        self, system: System, space: Workspace, touching: Mask, turning: bool, rounding: bool
    ) -> None:
        frames, touches = space.tree.frames, space.arrays["touches"][touching]
        self.size, self._nq = space.tree.nv, space.tree.nq
        self.count = 2 * self.size + len(space.internal)  # the number of entries in a state
        self.internal = slice(2 * self.size, self.count)
        self.places = system._internal_places(space.snapshot)  # z's indices in `System.internal`
        single = frames[(frames["kind"] == kinds.REVOLUTE) | (frames["kind"] == kinds.PRISMATIC)]
        self._joints, self._joint_coordinates = single["dof"], single["coordinate"]
        self.bases: list[Base] = []
        self.swivels: list[Swivel] = []
        # The joints' entries of v from those of u. A wheel that is the base spins under what it
        # carries, so the carried link's pitch takes the place of the joint's angle.
        self._mixing = np.eye(self.size)
        for part in system._parts:
            ids = {body.id for body in part.movers}
            own = [k for k, (body, _) in enumerate(space.tree.owners) if body in ids]
            under = (touches["frame"][:, None] == own).any(axis=1)
            self._add_island(space, own, touches[under], turning, rounding)

        self.linear: Mask = ~np.any(space.tree.dofs["angular"], axis=1)  # of u and v
        self.lengths = self.linear.copy()  # of y
        self.lengths[[base.dof for base in self.bases if base.polar]] = False
        self.periodic = ~self.lengths
        self.periodic[self._joints] = (self._mixing[self._joints] != 0.0).sum(axis=1) > 1
        self._name(system, space)

    def _add_island(
        self, space: Workspace, own: list[int], touches: np.ndarray, turning: bool, rounding: bool
    ) -> None:
        tree, frames = space.tree, space.tree.frames
        loose = [k for k in own if frames["quaternion"][k] >= 0]
        if not loose:
            return
        spin = frames["spin"][loose[0]]
        ties = space.ties.table
        ties = ties[np.isin(ties["frame"], own) | np.isin(ties["other_frame"], own)]
        symmetry = symmetries.ground_symmetry(space, touches, ties, spin)
        ground = symmetry.axes
        bases = []
        for index in loose:
            frame, urdf = frames[index], tree.urdf[tree.owners[index]]
            up = frame["rotation"] @ ground[:, 2]
            found = None
            if rounding:
                found = symmetries.round_attitude(frames, touches, ties, index, urdf, up)
            attitude = found or symmetries.plain_attitude(urdf, up)
            i, dof = int(frame["coordinate"]), int(frame["dof"])
            if frame["kind"] == kinds.SPHERICAL:
                joint = rotation_matrix(space.q[i : i + 4])
                self.swivels.append(Swivel(i, dof, attitude, joint @ frame["rotation"] @ ground))
                if isinstance(attitude, CayleyAttitude):
                    attitude.start = self.swivels[-1].axes.T @ joint
                continue
            point = frame["center"] if found or not turning else urdf.position
            bases.append(Base(i, dof, attitude, ground, point.copy()))
            if isinstance(attitude, Angles) and attitude.wheel:
                self._mix_in_spin(frames[frames["parent"] == index], attitude.body[:, 1], dof + 5)
        if bases:
            self._follow_leader(bases, symmetry.center, turning, space.q)

    def _mix_in_spin(self, children: np.ndarray, axle: Array, spin: int) -> None:
        for child in children[children["kind"] == kinds.REVOLUTE]:
            if abs(sense := child["axis"] @ child["rest"] @ axle) > 1.0 - symmetries.NEAR**2:
                self._mixing[child["dof"], [child["dof"], spin]] = np.sign([sense, -sense])

    def _follow_leader(
        self, bases: list[Base], center: Array | None, turning: bool, q: Array
    ) -> None:
        bases.sort(key=lambda base: isinstance(base.attitude, CayleyAttitude))
        leader, y = bases[0], np.zeros(self.size)
        if turning:
            leader.center = center
            polar = None if center is None else leader.dof
            leader.heading = leader.dof + 3 if isinstance(leader.attitude, Angles) else polar
        for base in bases:
            if base is not leader:
                base.leader, base.heading = leader, leader.heading
            base.measure(q, y)
            if isinstance(base.attitude, CayleyAttitude):
                rotation = rotation_matrix(q[base.coordinate + 3 : base.coordinate + 7])
                base.attitude.start = base.attitude_axes(y).T @ rotation
        self.bases += bases

    def _name(self, system: System, space: Workspace) -> None:
        """`roles` are the names without their bodies and joints."""
        pieces = {piece.dof: piece for piece in [*self.bases, *self.swivels]}
        self.joints: dict[str, int] = {}  # the dofs that take a torque
        self.owners: dict[str, tuple[int, int]] = {}  # the body and number of each one-dof joint
        named: list[list[tuple[str, str]]] = [[], []]
        for body, number in space.tree.owners[1:]:
            dof, catalogue = len(named[0]), system._catalogue
            if body not in catalogue.bodies:
                continue
            joint = catalogue.joint(body, number)
            prefix = f"{catalogue.names[body]}." if len(catalogue.bodies) > 1 else ""
            piece, stem = pieces.get(dof), prefix + joint.name
            if joint.kind == "fixed":
                continue
            if isinstance(piece, Base):
                roles, stem = piece.names(), prefix
            elif piece:
                roles, stem = (piece.attitude.coordinates, piece.attitude.velocities), stem + "."
                self.joints |= {f"{stem}torque_{x}": dof + k for k, x in enumerate("xyz")}
            else:
                self.joints[stem], self.owners[stem] = dof, (body, number)
                stem = f"{prefix}{joint.link}_pitch" if self.periodic[dof] else stem
                while {stem, stem + "_rate"} & {name for each in named for name, _ in each}:
                    stem += "_joint"
                roles = (("",), ("_rate",))
            for entries, own in zip(named, roles, strict=True):
                entries += [(stem + role, role) for role in own]
        names = [system.internal_states[k] for k in self.places]
        body_name = f"{system._catalogue.names[system.bodies[0]]}." * (len(system.bodies) == 1)
        internal = [(name.removeprefix(body_name), "internal") for name in names]
        self.names, self.roles = map(tuple, zip(*named[0], *named[1], *internal, strict=True))

    def pose(self, y: Array) -> Array:
        """Return q."""
        q = np.empty((*y.shape[:-1], self._nq))
        q[..., self._joint_coordinates] = y @ self._mixing[self._joints].T
        for base in self.bases:
            i, rotation = base.coordinate, base.rotation(y)
            q[..., i : i + 3] = base.position(y) - rotation @ base.point
            q[..., i + 3 : i + 7] = quaternion_of(rotation)
        for swivel in self.swivels:
            i = swivel.coordinate
            q[..., i : i + 4] = quaternion_of(swivel.rotation(y))
        return q

    def joint_jacobian(self) -> Array:
        """The Jacobian of q by y, for the one-dof joints."""
        jacobian = np.zeros((self._nq, self.size))
        jacobian[self._joint_coordinates] = self._mixing[self._joints]
        return jacobian

    def motions(self, y: Array) -> Array:
        """The matrix T of v = T u."""
        motions = np.empty((*y.shape, self.size), y.dtype)
        motions[:] = self._mixing
        for piece in (*self.bases, *self.swivels):
            piece.fill_motions(y, motions)
        return motions

    def state(self, x: Array) -> tuple[Array, Array]:
        """q and v of one state that starts with y and u."""
        y, u = x[: self.size], x[self.size : 2 * self.size]
        return self.pose(y), self.motions(y) @ u

    def rates(self, y: Array, u: Array) -> Array:
        """Return y'."""
        rates = u.copy()
        for base in self.bases:
            own = slice(base.dof + 3, base.dof + 6)
            rates[..., base.dof : base.dof + 3] = base.position_rates(y, u)
            turning = np.zeros(()) if base.steers else base.turning(y, u)
            rates[..., own] = base.attitude.rates(y[..., own], u[..., own], turning)
        for swivel in self.swivels:
            own = slice(swivel.dof, swivel.dof + 3)
            rates[..., own] = swivel.attitude.rates(y[..., own], u[..., own], np.zeros(()))
        return rates

    def measure(self, q: Array, v: Array) -> Array:
        """y and u of one state, in one vector."""
        y = np.zeros(self.size)
        for base in self.bases:
            base.measure(q, y)
        for swivel in self.swivels:
            joint = rotation_matrix(q[swivel.coordinate : swivel.coordinate + 4])
            y[swivel.dof : swivel.dof + 3] = swivel.attitude.measure(swivel.axes.T @ joint)
        joints = self._joints
        senses = self._mixing[joints, joints]
        y[joints] = senses * (q[self._joint_coordinates] - self._mixing[joints] @ y)
        return np.concatenate([y, np.linalg.solve(self.motions(y), v)])

    def agrees(self, other: Chart, names: Collection[str], q: Array, v: Array) -> bool:
        """Whether some names mean the same in both charts, at a generic state near this one."""
        x = self.measure(q, v) + 0.1 * np.sin(np.arange(1.0, 2 * self.size + 1) ** 2)
        names = [name for name in names if name not in self.names[self.internal]]
        ours, theirs = (
            chart.measure(*self.state(x))[[chart.names.index(name) for name in names]]
            for chart in (self, other)
        )
        return np.allclose(ours, theirs)

    def clearance(self, y: Array, length: float) -> float:
        """How far y is from where the chart is singular, from 0 to 1."""
        roles = np.array(self.roles[: self.size])
        radii = y[roles == "radius"] / length
        leans = np.minimum(np.abs(y[roles == "lean"]), np.pi)
        return float(min([1.0, *np.cos(leans), *radii]))
