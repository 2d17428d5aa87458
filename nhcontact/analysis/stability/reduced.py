"""The equations of motion in a chart, with the contacts' modes held fixed.

x is (y, u, z, extra torques on the dofs). Rows of a two-dimensional x are separate states.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...contacts import arguments
from ...dynamics import commands
from ...dynamics.workspace import Workspace
from ...errors import InputError, SingularError, UnsupportedError
from ...model import kinds
from ...model.arrays import Array
from ...text import printable
from ..system.loops import tie_label
from ..system.system import System
from .attitudes import times
from .chart import Chart
from .differences import OFFSETS, STEP, slopes_of
from .drives import Drives
from .grip import (
    STILL,
    Grip,
    Indices,
    Mask,
    apply_torques,
    compliant_rows,
    of_touches,
    present_grip,
    relaxing_rows,
    slip_speeds,
)
from .laws import deflect, law_forces

Torques = Mapping[str, float | Callable[[Mapping[str, float]], float]]

ROUGH = 1e-7  # If differences may be off by more than this, their step is too long.
REFINEMENTS = 3
ROUGH_STEP = 1e-6  # of the second-order differences that serve a search
COMPLEX_STEP = 1e-30
BATCH_ENTRIES = 2_000_000
MOST_STEPS = 2400  # in one call of `run`
LEAST_CLEARANCE = 5e-4
OVERFLOWING_SPEED = 1e150  # m/s
_DRIVE_NAMES = {
    kinds.MOTOR: "motor",
    kinds.GEARBOX: "gearbox",
    kinds.GEAR: "gear",
    kinds.STOP: "limit",
    kinds.GOVERNOR: "top speed",
}


class Terms(NamedTuple):
    mass: Array
    forces: Array
    jacobian: Array
    slips: Array
    biases: Array
    gaps: Array  # for each row, its own or its touch's


def evaluate_terms(space: Workspace, q: Array, v: Array, moments: Array) -> Terms:
    """The DAE at each of some states."""
    arrays, rows, touches = space.arrays, space.arrays["rows"], space.arrays["touches"]
    live = [arrays["mass"], arrays["forces"], arrays["jacobian"], rows["slip"], rows["bias"]]
    live += [rows["gap"], touches["gap"]]
    found = [np.empty((len(q), *each.shape)) for each in live]
    pairs = list(zip(found, live, strict=True))
    for k, time in enumerate(moments.tolist()):
        space.q[:], space.v[:] = q[k], v[k]
        space.run(commands.EVALUATE, time)
        for record, each in pairs:
            record[k] = each
    mass, forces, jacobian, slips, biases, own_gaps, gaps = found
    picks = rows["touch"] == np.arange(len(touches))[:, None]
    return Terms(mass, forces, jacobian, slips, biases, own_gaps + gaps @ picks)


def _solve(matrices: Array, known: Array) -> Array:
    try:
        return np.linalg.solve(matrices, known[..., None])[..., 0].astype(float)
    except np.linalg.LinAlgError:
        raise SingularError(
            "The accelerations have no unique value near this state. Give every moving link a "
            "mass and an inertia."
        ) from None


def look_up(known: Iterable[str], name: Any, argument: str) -> str:
    if name not in (names := list(known)):
        choices = printable(", ".join(names)) or "none"
        raise InputError(f"{argument} names {name!r}. Choose from: {choices}.")
    return name


def as_names(argument: str, given: Any) -> list[str]:
    if not isinstance(given, Iterable):
        raise InputError(f"{argument} must be a list of names, not {given!r}.")
    names = [given] if isinstance(given, str) else list(given)
    if any(names.count(name) > 1 for name in names):
        raise InputError(f"{argument} has a name twice: {names}.")
    return names


def as_mapping(argument: str, given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{argument} must be a dict from names to values, not {given!r}.")
    return dict(given or {})


def charts(system: System, space: Workspace, touching: Mask) -> Iterator[Chart]:
    """The charts in which a motion may be steady, the likeliest first."""
    q, v = space.q.copy(), space.v.copy()
    seen: list[tuple[str, ...]] = []
    for turning, rounding in ((True, True), (False, True), (True, False)):
        if seen:
            space.q[:], space.v[:] = q, v
            space.run(commands.EVALUATE, system.time)
        chart = Chart(system, space, touching, turning, rounding)
        if chart.names not in seen:
            seen.append(chart.names)
            yield chart


def _typical_length(space: Workspace) -> float:
    """Inertias count only if nothing else does: a driven table is often given a huge one."""
    frames = space.tree.frames
    reach = np.linalg.norm(frames["reach"], axis=1)
    sizes = space.arrays["touches"]["size"]
    if not len(sizes):
        sizes = np.array([space.tree.gyration_radius(k) for k in range(len(frames))])
    return float(max(sizes.max(), reach.max(), *space.ties.table["size"])) or 1.0


class Reduced:
    def __init__(self, space: Workspace, chart: Chart, time: float, torques: Torques) -> None:
        self.space, self.chart, self.time = space, chart, time
        self._torques = {
            chart.joints[look_up(chart.joints, name, "torques")]: (name, value)
            for name, value in torques.items()
        }
        self.drives = Drives(space)
        rows = space.arrays["rows"]
        self.can_switch = self.drives.exist or not rows["ideal"][rows["touch"] >= 0].all()
        self.length = _typical_length(space)
        self._units = np.where(chart.linear, self.length, 1.0)
        self._internal_scales = [each.scale for each in space.internal_states]
        self.compliant = compliant_rows(space)
        self._relaxing = relaxing_rows(space)

    def joint_of(self, row: int) -> str:
        """The name of the joint that a joint row acts on. For a gear, it is the first joint."""
        dof = self.space.arrays["rows"]["dof"][row]
        return next(name for name, own in self.chart.joints.items() if own == dof)

    def label(self, row: int) -> str:
        kind, touch, tie = self.space.arrays["rows"][["kind", "touch", "tie"]][row].tolist()
        if tie >= 0:
            return tie_label(self.space, tie)
        if kind in _DRIVE_NAMES:
            return f"the {_DRIVE_NAMES[kind]} of {self.joint_of(row)}"
        return self.space.snapshot.touches[touch].label if touch >= 0 else "a Pfaffian"

    def rate_scales(self, x: Array) -> tuple[float, float]:
        """The rate at which gravity topples things of this size, and the state's fastest rate."""
        n = self.chart.size
        fastest = float(np.abs(x[n : 2 * n] / self._units).max())
        falling = float(np.sqrt(np.linalg.norm(self.space.model["gravity"]) / self.length))
        # Without gravity, or at great speed, rounding in the inertial forces sets the scale.
        slow = max(falling, 0.03 * fastest) if falling else max(0.03 * fastest, 1.0)
        return slow, max(slow, fastest)

    def scales(self, rate: float) -> Array:
        """A typical size for each entry of x."""
        if self.length * rate > OVERFLOWING_SPEED:
            raise InputError(
                f"The forces overflow at speeds beyond {OVERFLOWING_SPEED:g} m/s. Give a slower "
                "state, `hold` or `guess`."
            )
        torque = self.space.model["total_mass"] * (self.length * rate) ** 2 / self._units
        lengths = np.where(self.chart.lengths, self.length, 1.0)
        return np.concatenate([lengths, rate * self._units, self._internal_scales, torque])

    def anchor_jacobian(self, rows: Indices | Mask) -> Array:
        """How the positions of some rows on the joints change with y."""
        return self.drives.places[rows] @ self.chart.joint_jacobian()

    def start(self, q: Array, v: Array, z: Array) -> Array:
        return np.concatenate([self.chart.measure(q, v), z, np.zeros(self.chart.size)])

    def idle_entries(self, grip: Grip) -> Mask:
        """Mark the deflections of tyres that are lifted, or treated as rigid.

        Also mark the voltages that do not lag.
        """
        space, idle = self.space, np.zeros(self.chart.count, bool)
        acting = space.arrays["rows"]["touch"][grip.soft & self._relaxing & grip.relaxes]
        firsts = np.delete(space.arrays["tyres"], space.arrays["touches"]["tread"]["tyre"][acting])
        for first in firsts["deflection"][firsts["deflection"] >= 0]:
            idle[self.chart.internal][first : first + 2] = True
        motors = space.arrays["dc_motors"]
        idle[self.chart.internal][
            motors["state"][(motors["state"] >= 0) & (motors["lag"] == 0)]
        ] = True
        return idle

    def rolls_on_carcasses(self, grip: Grip) -> bool:
        """Whether there are tyres that relax, and none stands still. Needs `place`."""
        speeds = of_touches(self.space, self.space.arrays["touches"]["speed"], 0.0)
        speeds = speeds[grip.soft & self._relaxing]
        return len(speeds) > 0 and bool(speeds.min() >= STILL)

    def deflected(self, x: Array, grip: Grip) -> Array:
        """The state whose carcasses carry the forces of the steady laws."""
        (q, v), x = self.chart.state(x), x.copy()
        states = q[None], v[None], x[None, self.chart.internal]
        rest = self.time, states, self.torques(x[None]), np.zeros((1, len(grip.held)))
        forces = law_forces(self.space, replace(grip, relaxes=False), *rest)[0][0]
        law_forces(self.space, grip, *rest)
        deflect(self.space, forces, x[self.chart.internal])
        return x

    def _sags(self, grip: Grip) -> Array:
        """A compliant support that is treated as rigid is sunk by its share of the weight."""
        held, space = grip.held & self.compliant, self.space
        if not held.any():
            return np.zeros(len(held))
        weight = space.model["total_mass"] * np.linalg.norm(space.model["gravity"])
        return (
            held * weight / of_touches(space, space.arrays["touches"]["stiffness"], 0)[held].sum()
        )

    def is_regular(self, x: Array) -> bool:
        return self.chart.clearance(x[: self.chart.size], self.length) > LEAST_CLEARANCE

    def place(self, x: Array) -> None:
        """Evaluate the workspace at one state."""
        self.space.q[:], self.space.v[:] = self.chart.state(x)
        self.space.internal[:] = x[self.chart.internal]
        self.space.run(commands.EVALUATE, self.time)

    def present_grip(self, x: Array) -> Grip:
        """The modes that the solver finds at one state."""
        self.place(x)
        return present_grip(self.space, self.drives, self.torques(x[None])[0])

    def run(self, x: Array, duration: float) -> Array:
        """The state that the integrator reaches in whole steps. The torques keep their values."""
        space, step = self.space, max(self.space.snapshot.time_step, duration / MOST_STEPS)
        self.place(x)
        apply_torques(space, self.torques(x[None])[0])
        if space.ties.specs:  # The values that were given may have opened a loop.
            space.run(commands.ASSEMBLE, self.time)
        for k in range(max(round(duration / step), 1)):
            space.run(commands.ADVANCE, self.time + k * step, step)
        later = self.chart.measure(space.q, space.v), space.internal
        return np.concatenate([*later, x[self.chart.count :]])

    def torques(self, x: Array) -> Array:
        count = self.chart.count
        total = x[:, count:].copy()
        for dof, (name, value) in self._torques.items():
            given = [value]
            if callable(value):
                given = [
                    value(dict(zip(self.chart.names, row, strict=True)))
                    for row in x[:, :count].tolist()
                ]
            total[:, dof] += [arguments.number(f"The torque of {name}", each) for each in given]
        return total

    def evaluate(self, x: Array, grip: Grip, moving: bool = True) -> Array:
        """y', u', z', every row's slip and every row's gap. Unless `moving`, u' and z' are zero.

        A soft motor's slip is what its acceleration falls short by within its response time.
        """
        most = max(BATCH_ENTRIES // (self.chart.size + len(grip.held)) ** 2, 1)
        if len(x) > most:
            batches = np.split(x, range(most, len(x), most))
            return np.vstack([self.evaluate(batch, grip, moving) for batch in batches])
        chart, (y, u) = self.chart, self._halves(x)
        rates, changes, z = chart.rates(y, u), np.zeros_like(u), x[:, chart.internal]
        internal_rates = np.zeros_like(z)
        # With v = T(y) u, the imaginary part is T' u.
        motions = chart.motions(y + 1j * COMPLEX_STEP * rates)
        v = times(motions, u)
        q, drives = chart.pose(y), grip.drives
        terms = evaluate_terms(self.space, q, v.real, np.full(len(x), self.time))
        along, roll, levers = grip.radii
        for values in (terms.jacobian.swapaxes(1, 2), terms.slips, terms.biases):
            values[..., along] += levers * values[..., roll]
        slips, gaps = self.drives.errors(drives, q, v.real)
        slips = np.where(drives.firm, slips, terms.slips * ~drives.soft)
        if moving:
            on_joints, torques = self.space.arrays["rows"]["on_joints"], self.torques(x)
            forces = terms.forces + torques
            asked = np.where(on_joints, drives.ramps, -terms.biases)
            if drives.soft.any():
                asked += self.drives.accelerations(drives, q, v.real, _solve(terms.mass, forces))
            given, internal_rates = law_forces(
                self.space, grip, self.time, (q, v.real, z), torques, asked * on_joints
            )
            forces += times(terms.jacobian.swapaxes(1, 2), given + drives.forces)
            accelerations = self._accelerate(terms, grip, forces, asked)
            shortfalls = accelerations @ drives.jacobian.T - asked
            slips += drives.soft * shortfalls * self.drives.response_times()
            accelerations -= v.imag / COMPLEX_STEP
            changes[:] = np.linalg.solve(motions.real, accelerations[..., None])[..., 0]
        gaps += terms.gaps + self._sags(grip)
        return np.hstack([rates, changes, internal_rates, slips, gaps])

    def _halves(self, x: Array) -> tuple[Array, Array]:
        """Split off y and u."""
        return x[:, : self.chart.size], x[:, self.chart.size : 2 * self.chart.size]

    def _accelerate(self, terms: Terms, grip: Grip, forces: Array, asked: Array) -> Array:
        """v', such that each row of the basis has the acceleration that it asks for."""
        rows, n, basis = self.space.arrays["rows"], self.chart.size, grip.basis
        held = terms.jacobian[:, basis]
        matrix = np.zeros((len(held), n + len(basis), n + len(basis)))
        on_joints = rows["on_joints"][basis, None]
        matrix[:, :n, :n] = terms.mass
        matrix[:, n:, :n] = np.where(on_joints, grip.drives.jacobian[basis], held)
        matrix[:, :n, n:] = -held.swapaxes(1, 2)
        return _solve(matrix, np.hstack([forces, asked[:, basis]]))[:, :n]

    def weights(self, x: Array) -> Array:
        """The weights that make the entries of `evaluate` dimensionless. Call `place` first."""
        rate = self.rate_scales(x)[0]
        sizes = np.linalg.norm(self.space.arrays["jacobian"] * self._units, axis=1)
        sizes[sizes == 0.0] = 1.0
        return 1.0 / np.concatenate(
            [rate * self.scales(rate)[: self.chart.count], rate * sizes, sizes]
        )

    def rough_derivative(self, x: Array, columns: Indices, grip: Grip, moving: bool) -> Array:
        steps = ROUGH_STEP * self.scales(self.rate_scales(x)[0])
        moves = np.diag(steps)[columns]
        ahead, behind = np.split(self.evaluate(np.vstack([x + moves, x - moves]), grip, moving), 2)
        return (ahead - behind).T / (2.0 * steps[columns])

    def derivative(self, x: Array, columns: Indices, grip: Grip, moving: bool = True) -> Array:
        """The derivative of `evaluate` by some entries of x. Call `place` first."""
        n, rows, fastest = self.chart.size, self.space.arrays["rows"], self.rate_scales(x)[1]
        # Friction has a corner at zero slip, and a tyre at zero speed. Keep clear of both.
        speeds = slip_speeds(rows, rows["slip"]) * np.where(~rows["is_linear"], self.length, 1)
        rolling = of_touches(self.space, self.space.arrays["touches"]["speed"], 0.0)
        rolling = rolling[grip.soft & ~self.compliant]
        corner = min([np.inf, *speeds[grip.sliding], *rolling[rolling >= STILL]])
        corner /= self.length * fastest
        scales, weights = self.scales(fastest), self.weights(x)
        steps, count = scales.copy(), self.chart.count
        steps[:count] *= STEP * max(min(corner, self.chart.clearance(x[:n], self.length)), 1e-6)
        # A compliant support has a corner where it lifts off.
        depths = -of_touches(self.space, self.space.arrays["touches"]["gap"], 0.0)
        depth = depths[grip.soft & self.compliant & (depths > 0.0)].min(initial=np.inf)
        steps[:count] = np.minimum(steps, 0.01 * depth / self.length * scales)[:count]

        slopes, pending = np.zeros((len(x), len(weights))), columns
        least, is_smooth = np.full(len(x), np.inf), not rows["is_tyre"].any()
        for _ in range(1 + REFINEMENTS):
            moves = np.eye(len(x))[pending] * steps
            states = (x + OFFSETS[:, None, None] * moves).reshape(-1, len(x))
            values = self.evaluate(states, grip, moving).reshape(len(OFFSETS), len(pending), -1)
            found, errors, orders = slopes_of(values / steps[pending, None], weights, is_smooth)
            sizes = np.maximum(np.abs(found * weights).max(axis=1), 1.0 / scales[pending])
            roughness = errors / (ROUGH * sizes)
            # A shorter step escapes a corner, but only adds to rounding.
            is_better = ~(roughness >= least[pending])
            slopes[pending[is_better]] = found[is_better]
            least[pending] = np.minimum(least[pending], roughness)
            is_rough = roughness > 1.0
            if not len(pending := pending[is_rough]):
                break
            steps[pending] *= np.maximum(0.5 * roughness[is_rough] ** (-1 / orders[is_rough]), 0.02)
        return slopes[columns].T

    def asymmetries(self, x: Array, touching: Mask, tolerance: float) -> Array:
        """For each coordinate, the relative change that a shift of it makes in the equations.

        The shifts start from a generic state near x, so that no dependence hides by chance.
        """
        n, scales = self.chart.size, self.scales(self.rate_scales(x)[0])
        clearance = self.chart.clearance(x[:n], self.length)
        noise = np.sin(np.arange(1.0, 2 * n + 1) ** 2)
        states = np.tile(x, (n + 2, 1))
        states[:, :n] += 0.05 * clearance * noise[:n] * scales[:n]
        states[:, n : 2 * n] = noise[n:] * scales[n : 2 * n]
        states[2:, :n] += 0.7 * np.diag(scales[:n])
        moments = np.full(n + 2, self.time)
        moments[1] += 0.37

        parts = self._invariants(states, moments, touching)
        change = np.max([np.abs(part - part[0]).max(axis=1, initial=0.0) for part in parts], axis=0)
        if change[1] > tolerance:
            raise UnsupportedError(
                "The equations change with time, through a Pfaffian or a ground that moves out of "
                "its own surface, so no motion is steady. Use nh.simulate."
            )
        # A coordinate also matters if it enters the rate of one that matters.
        change = change[2:]
        rates = self.chart.rates(states[:, :n], states[:, n : 2 * n]) / scales[:n]
        coupling = np.abs(rates[2:] - rates[0]) / np.abs(rates).max()
        for _ in range(3):
            change = np.maximum(change, coupling[:, change > tolerance].max(axis=1, initial=0.0))
        return change

    def _invariants(self, x: Array, moments: Array, touching: Mask) -> list[Array]:
        """Quantities that decide the motion, whatever the choice of axes. Each is of order 1."""
        chart, rows, (y, u) = self.chart, self.space.arrays["rows"], self._halves(x)
        q, motions = chart.pose(y), chart.motions(y)
        terms = evaluate_terms(self.space, q, np.zeros_like(u), moments)
        mass = motions.swapaxes(1, 2) @ terms.mass @ motions
        # Each dof is judged by its own body's mass, so that a heavy ground hides nothing.
        frames = self.space.tree.frames
        own = np.bincount(frames["root"], frames["mass"])[frames["root"]]
        own = own[self.space.tree.dofs["frame"]] + 1e-300
        root = np.sqrt(
            np.maximum(mass[0].diagonal(), 1e-12 * own * (self.length / self._units) ** 2)
        )
        forces = times(motions.swapaxes(1, 2), terms.forces + self.torques(x)) / root
        weight = np.sqrt(own) * self.length * self.rate_scales(x[0])[0] ** 2

        jacobian = terms.jacobian @ motions
        slips = terms.slips + times(jacobian, u)
        active = of_touches(self.space, touching, False)
        by_tie = rows["tie"][:, None] == np.arange(len(self.space.ties.table))
        by_owner = np.hstack([rows["touch"][:, None] == np.flatnonzero(touching), by_tie])
        sizes = np.sqrt((jacobian[0] ** 2 @ u[0] ** 2) @ by_owner) + 1e-300
        # A Pfaffian's rows may be combined in any way; the least change of u that obeys them is
        # invariant.
        custom = rows["kind"] == kinds.CUSTOM
        correction = np.zeros_like(u)
        if custom.any():
            correction[:] = (np.linalg.pinv(jacobian[:, custom]) @ slips[:, custom, None])[..., 0]
        return [
            (mass / root / root[:, None]).reshape(len(x), -1),
            forces / weight,
            terms.gaps[:, active & (rows["kind"] == kinds.NORMAL)] / self.length,
            np.sqrt(terms.gaps**2 @ by_tie) / self.length,
            np.sqrt(slips**2 @ by_owner) / sizes,
            correction / np.linalg.norm(u[0]),
            q @ self.drives.places[self.drives.servos[0] != 0.0].T / self.length,
        ]
