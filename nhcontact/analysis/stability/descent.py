"""Newton's method for a steady state with given modes, in short steps from its start."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...model.arrays import Array
from .acceptance import Origin, why_too_far
from .balance import Balance, measure_balance, steady_entries
from .drives import DriveModes
from .grip import Grip, Mask, firm_grip, on_rigid_supports, rolling_grip, tyre_rows
from .motors import Laws
from .reduced import Reduced, Torques, look_up

ITERATIONS = 60
CONVERGED = 1e-13
# A descent has stalled if so many full steps together leave this fraction of the squared residual.
STALL_STEPS, STALLED = 3, 0.5
TRIES, CORRECTIONS = 4, 2  # for one step
# One step may turn a link by this, in rad. A longer one could jump to a far root.
TRUST_RADIUS = 0.3
# While the rest of the state is fitted to a guess, the guess itself is this much harder to move.
GUESS_FREEDOM = 1e-3
# Redundant rows may disagree slightly with the others, but the search must not add to that.
REDUNDANT_WEIGHT = 0.05
LARGE_RESIDUAL = 0.1  # a residual too large to come from that disagreement


@dataclass(frozen=True)
class Request:
    hold: dict[str, float]
    guess: dict[str, float]
    torques: Torques
    motors: Laws
    drive: list[str]
    tolerance: float


class Descent:
    """Which entries of x a search may move, and the stages in which it does."""

    def __init__(self, reduced: Reduced, origin: Origin, request: Request, touching: Mask) -> None:
        self._reduced, self._origin, self._request, self._touching = (
            reduced,
            origin,
            request,
            touching,
        )
        self._asymmetries = reduced.asymmetries(origin.x, touching, request.tolerance)
        self.ignorable = self._asymmetries <= request.tolerance
        # Tyres need not agree with each other, even while they are treated as rigid.
        self._rigid_weights = np.where(
            tyre_rows(reduced.space) | reduced.compliant, 0.0, REDUNDANT_WEIGHT
        )
        joints = reduced.chart.joints
        self._driven = [
            reduced.chart.count + joints[look_up(joints, name, "drive")] for name in request.drive
        ]

    def _freedom(self, drives: DriveModes) -> Array:
        chart, n = self._reduced.chart, self._reduced.chart.size
        relevant = ~self.ignorable | self._reduced.anchor_jacobian(drives.anchored).any(axis=0)
        freedom = np.concatenate(
            [relevant, np.ones(chart.count - n), np.zeros(n)], dtype=np.float64
        )
        freedom[[chart.names.index(name) for name in self._request.hold]] = 0.0
        return freedom

    def _rigid(self, drives: DriveModes) -> Callable[[], Grip]:
        """Return a function that gives the modes of ideal wheels, at the state that is placed.

        Tyres keep the basis that they have at the origin. Otherwise wheels that disagree would
        lean a sprung body until they agreed.
        """
        space = self._reduced.space
        find = partial(firm_grip, space, self._touching, drives, rigid=True)
        if not tyre_rows(space).any():
            return find
        self._reduced.place(self._origin.x)
        grip = find()
        return lambda: grip

    def fit(self, x: Array, drives: DriveModes) -> Array:
        """Fit the rest of the state to the given values, by the rows alone, with no slip."""
        reduced, freedom = self._reduced, self._freedom(drives)
        rigid = self._rigid(drives)
        firm = freedom.copy()
        firm[[reduced.chart.names.index(name) for name in self._request.guess]] *= GUESS_FREEDOM
        x = self._descend(x, firm, rigid, self._rigid_weights, moving=False)
        if self._request.guess:  # The guess may fit no pose.
            x = self._descend(x, freedom, rigid, 0.0 * self._rigid_weights, moving=False)
        return x

    def fit_to_slips(self, x: Array, drives: DriveModes) -> tuple[Array, Grip]:
        """Like `fit`, with slipping tyres: wheels and springs settle, and the given values stay."""
        reduced, freedom, n = self._reduced, self._freedom(drives), self._reduced.chart.size
        given = [
            reduced.chart.names.index(name) for name in self._request.guess | self._request.hold
        ]
        freedom[given] = 0.0
        # Velocity motors may disagree with the given speeds, which must not distort the pose.
        speeds = freedom * (np.arange(len(x)) >= n)
        for movable, modes in ((freedom, reduced.drives.yielding()), (speeds, drives)):
            rolling = partial(rolling_grip, reduced.space, self._touching, modes)
            x = self._descend(x, movable, rolling, self._rigid_weights, moving=False)
        reduced.place(x)
        grip = firm_grip(reduced.space, self._touching, drives)
        steady, exempt = replace(grip, relaxes=False), [i + n * (i < n) for i in given]
        return self._descend(x, freedom, lambda: steady, self._rigid_weights, exempt=exempt), grip

    def balance(self, x: Array, drives: DriveModes, modes: Grip | None) -> Balance:
        """Solve for a steady state. Without `modes`, no contact runs out of grip."""
        reduced, freedom, n = self._reduced, self._freedom(drives), self._reduced.chart.size
        freedom[self._driven] = 1.0
        weights = np.full(len(drives.firm), REDUNDANT_WEIGHT)
        if modes:  # Friction depends on the ratios of the speeds.
            sizes = np.abs(x / reduced.scales(reduced.rate_scales(x)[0]))[n : 2 * n]
            sizes[reduced.chart.linear] = sizes[reduced.chart.linear].max(initial=0.0)
            freedom[n : 2 * n] *= np.maximum(sizes, 1.0)

        def find_grip() -> Grip:
            return modes or firm_grip(reduced.space, self._touching, drives)

        reduced.place(x)
        if not modes and find_grip().soft.any():
            # The motion on ideal wheels leads to the root below the tyres' peaks.
            x = self._descend(x, freedom, self._rigid(drives), self._rigid_weights)
            reduced.place(x)
            if (find_grip().soft & reduced.compliant).any():
                # A wheel that this has left in the air would have no force to lead it back.
                firm = on_rigid_supports(reduced.space, find_grip())
                x = self._descend(x, freedom, lambda: firm, self._rigid_weights)
                reduced.place(x)
        if reduced.rolls_on_carcasses(find_grip()):
            # Near a peak the deflections' rates are far from linear, and would slow the descent.
            steady = replace(find_grip(), relaxes=False)
            x = self._descend(x, freedom, lambda: steady, weights, limits_speeds=modes is not None)
            x = reduced.deflected(x, replace(steady, relaxes=True))
        # As in the solver, any remaining disagreement is then left to the redundant rows alone.
        for redundant_weights in (weights, 0.0 * weights):
            x = self._descend(
                x, freedom, find_grip, redundant_weights, limits_speeds=modes is not None
            )
            reduced.place(x)
            found = self.measure_balance(x, find_grip())
            if not len(found.grip.redundant) or found.residual > LARGE_RESIDUAL:
                break
        return found

    def measure_balance(self, x: Array, grip: Grip) -> Balance:
        return measure_balance(self._reduced, grip, x, self._asymmetries, self._request.tolerance)

    def _descend(
        self,
        x: Array,
        freedom: Array,
        find_grip: Callable[[], Grip],
        redundant_weights: Array,
        moving: bool = True,
        limits_speeds: bool = False,
        exempt: Sequence[int] = (),
    ) -> Array:
        """Levenberg-Marquardt, damped by the squared residual to converge on a family of roots.

        The rates of the entries that are `exempt` need not vanish.
        """
        reduced, n = self._reduced, self._reduced.chart.size
        columns, damping_factor = (
            np.flatnonzero(freedom),
            1e-3 * freedom[freedom > 0.0].min(initial=1.0),
        )
        # Short steps would catch a linkage that is being closed at its dead centre.
        angles = ~reduced.chart.lengths & ~self.ignorable
        angles[list(reduced.chart.joints.values())] &= moving
        limited = np.concatenate(
            [angles, np.full(n, limits_speeds), np.zeros(len(x) - 2 * n, bool)]
        )
        limited = limited[columns]
        stiffness, gains = None, []
        for _ in range(ITERATIONS if len(columns) else 0):
            reduced.place(x)
            grip = find_grip()
            weights = self._weights(x, grip, redundant_weights)
            weights[list(exempt)] = 0.0
            residual = weights * reduced.evaluate(x[None], grip, moving)[0]
            if not np.linalg.norm(residual) > CONVERGED:
                break
            scales = (freedom * reduced.scales(reduced.rate_scales(x)[0]))[columns]
            slopes = reduced.rough_derivative(x, columns, grip, moving) * scales
            if not np.isfinite(slopes).all():
                break
            # Within the tolerance, slow progress would only drift along a nearly steady family.
            is_near = np.abs(residual).max() < self._request.tolerance
            if stiffness is None:  # A light wheel on a stiff tyre must not outweigh all the rest.
                stiffness = np.maximum(weights * np.linalg.norm(slopes, axis=1), 1.0)
            weights, residual = weights / stiffness, residual / stiffness
            factors = np.linalg.svd(weights[:, None] * slopes, full_matrices=False)
            moves, size = np.eye(len(x))[columns] * scales[:, None], residual @ residual
            enough = (0.25 if is_near else 1.0 - 1e-6) * size
            for _ in range(1 if is_near else TRIES):
                correction, damping, is_cut = _damped_inverse(
                    factors, damping_factor * size, residual, limited
                )
                trial, after = self._step(
                    x, residual, correction @ moves, enough, weights, grip, moving
                )
                if after < enough:
                    break
                damping_factor = 30.0 * damping / size
            else:
                break
            x, damping_factor = trial, damping_factor / 5.0
            if limits_speeds or not is_cut:
                gains.append(after / size)
            has_stalled = len(gains) >= STALL_STEPS and np.prod(gains[-STALL_STEPS:]) > STALLED
            if has_stalled or why_too_far(reduced, grip, self.ignorable, x, self._origin):
                break
        return x

    def _weights(self, x: Array, grip: Grip, redundant_weights: Array) -> Array:
        """Weights for the entries of `Reduced.evaluate`: 0 for those that need not vanish."""
        weights = self._reduced.weights(x)
        parts = np.zeros(len(weights))
        parts[np.concatenate(steady_entries(self._reduced, grip, self.ignorable))] = 1.0
        parts[self._reduced.chart.count + grip.redundant] = redundant_weights[grip.redundant]
        return parts * weights

    def _step(
        self,
        x: Array,
        residual: Array,
        correction: Array,
        enough: float,
        weights: Array,
        grip: Grip,
        moving: bool,
    ) -> tuple[Array, float]:
        """A trial state and its squared residual, with corrections that follow a curved valley."""
        reduced, size = self._reduced, np.inf
        for _ in range(1 + CORRECTIONS):
            x = x - residual @ correction
            if not (np.isfinite(x).all() and reduced.is_regular(x)):
                return x, np.inf
            residual = weights * reduced.evaluate(x[None], grip, moving)[0]
            if not enough <= residual @ residual < size:
                break
            size = residual @ residual
        return x, float(residual @ residual)


def _damped_inverse(
    factors: tuple[Array, Array, Array], damping: float, residual: Array, limited: Mask
) -> tuple[Array, float, bool]:
    """The damped inverse from an SVD, its damping, and whether TRUST_RADIUS raised that."""
    left, singular, right = factors
    least = damping = damping + (1e-9 * singular[0]) ** 2 + 1e-300
    while True:
        inverse = left * (singular / (singular**2 + damping)) @ right
        if not np.abs((residual @ inverse)[limited]).max(initial=0.0) > TRUST_RADIUS:
            return inverse, damping, damping > least
        damping *= 2.0
