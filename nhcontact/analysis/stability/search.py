"""The search for a steady state: where it starts, which modes it assumes, and its descent."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...dynamics import commands
from ...errors import Error, InputError
from ...model.arrays import Array
from ..system.system import System
from .balance import Balance, steady_entries, weigh
from .drives import DriveModes
from .grip import Grip, Mask, apply_torques, firm_grip, present_grip, set_down, whole_workspace
from .motors import Laws
from .reduced import Reduced, Torques, charts, look_up

ITERATIONS = 80
CONVERGED = 1e-13
# While the rest of the state is fitted to a guess, the guess itself is this much harder to move.
GUESS_FREEDOM = 1e-3
# Redundant rows may disagree slightly with the others, but the search must not add to that.
SPARE_WEIGHT = 0.05
# At a great enough speed any miss looks small. A search may end this much faster than it began.
RUNAWAY = 1e3
REVISIONS = 3  # of the drives' modes, in one search
SETTLING = (1.0, 4.0)  # s, one after the other


@dataclass(frozen=True)
class Wish:
    hold: dict[str, float]
    guess: dict[str, float]
    torques: Torques
    motors: Laws
    drive: list[str]
    tolerance: float


def attempts(system: System, wish: Wish) -> Iterator[Balance | None]:
    """First with every contact gripping; then with their present modes, if those differ; and then
    with the modes that the drives bring about.

    A search that ran away gives None.
    """
    (space, defined), given = whole_workspace(system, wish.motors), wish.guess | wish.hold
    states = [(space.q.copy(), space.v.copy())] * 2
    if set_down(space, defined):
        states[0] = space.q.copy(), space.v.copy()
    every = list(charts(system, space, defined))
    fitting = [chart for chart in every if set(given) <= set(chart.names)]
    for argument, names in () if fitting else (("hold", wish.hold), ("guess", wish.guess)):
        for name in names:
            look_up(every[0].names, name, argument)
    # A wheel's lean is that of its axle in one chart, and that of its URDF's y axis in another.
    fitting[1:] = [c for c in fitting[1:] if fitting[0].agrees(c, wish.hold, *states[0])]

    regular = False
    for way, state in ((_gripping, states[0]), (_as_it_is, states[1]), (_settled, states[0])):
        for chart in fitting:
            reduced = Reduced(space, chart, system.time, wish.torques)
            x = _with_values(reduced, reduced.start(*state), given)
            if not reduced.is_regular(x):
                continue
            regular = True
            for start, balance in way(reduced, x, wish, defined):
                ran_away = reduced.pace(balance.x)[1] > RUNAWAY * reduced.pace(start)[1]
                yield None if ran_away else balance
    if not regular:
        raise InputError(
            f"The start {given} is singular. A lean is in radians, between -pi/2 and pi/2, and a "
            "radius is positive."
        )


# Each way gives its searches' starts and ends.
Searches = Iterator[tuple[Array, Balance]]


def _gripping(reduced: Reduced, x: Array, wish: Wish, defined: Mask) -> Searches:
    reduced.place(x)
    holding, yielding = reduced.drives.holding(), reduced.drives.yielding()
    yield x, _search(reduced, x, wish, defined, holding)
    if (wish.hold or wish.guess) and not holding.matches(yielding):
        # A weak motor, such as one that stands for friction, gives way to what was asked for.
        fit = _Descent(reduced, x, wish, defined).fit(x, yielding)
        yield x, _search(reduced, fit, wish, defined, _present(reduced, fit).drives)


def _as_it_is(reduced: Reduced, x: Array, wish: Wish, defined: Mask) -> Searches:
    present = _present(reduced, x)
    differs = present.sliding.any() or (present.touching != defined).any()
    if differs or not present.drives.matches(reduced.drives.holding()):
        yield x, _search(reduced, x, wish, defined, present.drives, present)


def _settled(reduced: Reduced, x: Array, wish: Wish, defined: Mask) -> Searches:
    """Only a run shows which wheels the motors make skid, and which stops the joints come to."""
    space, n, later = reduced.space, reduced.chart.size, x
    for duration in SETTLING if reduced.drives.exist else ():
        reduced.place(later)
        apply_torques(space, reduced.torques(later[None])[0])
        try:
            if space.ties.specs:  # The values that were given may have opened a loop.
                space.run(commands.ASSEMBLE, reduced.time)
            space.run(commands.ADVANCE, reduced.time, duration)
        except Error:
            return
        later = reduced.start(space.q, space.v)
        start = _with_values(reduced, later, wish.hold)
        if not reduced.is_regular(start):
            return
        present = _present(reduced, start)
        ignorable = reduced.asymmetries(start, present.touching, wish.tolerance) <= wish.tolerance
        start[:n][ignorable] = x[:n][ignorable]  # The motion begins where the system is.
        present = _present(reduced, start)
        yield start, _search(reduced, start, wish, defined, present.drives, present)


def _with_values(reduced: Reduced, x: Array, values: dict[str, float]) -> Array:
    x = x.copy()
    x[[reduced.chart.names.index(name) for name in values]] = list(values.values())
    return x


def _present(reduced: Reduced, x: Array) -> Grip:
    reduced.place(x)
    return present_grip(reduced.space, reduced.drives, reduced.torques(x[None])[0])


def _search(
    reduced: Reduced,
    x: Array,
    wish: Wish,
    defined: Mask,
    drives: DriveModes,
    modes: Grip | None = None,
) -> Balance:
    """Without `modes`, every contact grips."""
    descent = _Descent(reduced, x, wish, modes.touching if modes else defined)
    # Fit the rest of the state to what was given, by the rows alone. Then balance the forces.
    if modes is None:
        x = descent.fit(x, drives)
    verdicts = []
    for _ in range(REVISIONS):
        assumed = descent.balance(x, drives, modes)
        if assumed.miss > wish.tolerance:
            break
        # The friction laws and the drives' limits have the last word.
        x, present = assumed.x, _present(reduced, assumed.x)
        verdicts.append(weigh(reduced, present, x, assumed.asymmetries, wish.tolerance))
        if verdicts[-1].miss <= wish.tolerance:
            return verdicts[-1]
        if present.drives.matches(drives):
            break
        drives, modes = present.drives, modes and present
    return verdicts[0] if verdicts else assumed


class _Descent:
    """Which entries of x a search may move, and the stages in which it does."""

    def __init__(self, reduced: Reduced, x: Array, wish: Wish, touching: Mask) -> None:
        self._reduced, self._wish, self._touching = reduced, wish, touching
        self._asymmetries = reduced.asymmetries(x, touching, wish.tolerance)
        self._ignorable = self._asymmetries <= wish.tolerance
        joints = reduced.chart.joints
        self._driven = [
            2 * reduced.chart.size + joints[look_up(joints, name, "drive")] for name in wish.drive
        ]

    def _freedom(self, drives: DriveModes) -> Array:
        chart, n = self._reduced.chart, self._reduced.chart.size
        matter = ~self._ignorable | self._reduced.anchor_lines(drives.anchored).any(axis=0)
        freedom = np.concatenate([matter, np.ones(n), np.zeros(n)], dtype=np.float64)
        freedom[[chart.names.index(name) for name in self._wish.hold]] = 0.0
        return freedom

    def fit(self, x: Array, drives: DriveModes) -> Array:
        freedom, names = self._freedom(drives), self._reduced.chart.names
        freedom[[names.index(name) for name in self._wish.guess]] *= GUESS_FREEDOM
        rigid = partial(firm_grip, self._reduced.space, self._touching, drives, rigid=True)
        return self._descend(x, freedom, rigid, SPARE_WEIGHT, moving=False)

    def balance(self, x: Array, drives: DriveModes, modes: Grip | None) -> Balance:
        reduced, freedom = self._reduced, self._freedom(drives)
        freedom[self._driven] = 1.0

        def find_grip(rigid: bool = False) -> Grip:
            return modes or firm_grip(reduced.space, self._touching, drives, rigid)

        reduced.place(x)
        if modes is None and find_grip().soft.any():
            # Stiff tyres make a narrow valley, and the motion on ideal wheels lies near its end.
            x = self._descend(x, freedom, partial(find_grip, rigid=True), SPARE_WEIGHT)
        x = self._descend(x, freedom, find_grip, SPARE_WEIGHT)
        reduced.place(x)
        if len(find_grip().spare):
            # As in the solver, what disagreement is left falls to the redundant rows alone.
            x = self._descend(x, freedom, find_grip, 0.0)
            reduced.place(x)
        return weigh(reduced, find_grip(), x, self._asymmetries, self._wish.tolerance)

    def _descend(
        self,
        x: Array,
        freedom: Array,
        find_grip: Callable[[], Grip],
        spare_weight: float,
        moving: bool = True,
    ) -> Array:
        """Levenberg-Marquardt, damped by the squared miss to stay quadratic on a family."""
        reduced, ignorable, tolerance = self._reduced, self._ignorable, self._wish.tolerance
        columns, caution = np.flatnonzero(freedom), 1e-3 * freedom[freedom > 0.0].min(initial=1.0)
        for _ in range(ITERATIONS if len(columns) else 0):
            reduced.place(x)
            grip = find_grip()
            weights, spare = reduced.weights(x), 2 * reduced.chart.size + grip.spare
            weights[spare] *= spare_weight
            entries = np.concatenate([*steady_entries(reduced, grip, ignorable), spare])
            weights = weights[entries]
            scales = (freedom * reduced.scales(reduced.pace(x)[0]))[columns]
            miss = weights * reduced.evaluate(x[None], grip, moving)[0, entries]
            if not miss @ miss > CONVERGED**2:
                break
            slopes = (
                weights[:, None] * reduced.derivative(x, columns, grip, moving)[entries] * scales
            )
            if not np.isfinite(slopes).all():
                break
            left, singular, right = np.linalg.svd(slopes, full_matrices=False)
            # Within the tolerance, a slow gain would only wander along a nearly steady family.
            gain = 0.25 if np.abs(miss).max() < tolerance else 1.0 - 1e-6
            for _ in range(12 if gain > 0.25 else 1):
                damping = caution * (miss @ miss) + (1e-9 * singular[0]) ** 2 + 1e-300
                trial = x.copy()
                trial[columns] -= scales * (
                    (singular / (singular**2 + damping) * (miss @ left)) @ right
                )
                if reduced.is_regular(trial):
                    after = weights * reduced.evaluate(trial[None], grip, moving)[0, entries]
                    if after @ after < gain * (miss @ miss):
                        x, caution = trial, caution / 5.0
                        break
                caution *= 10.0
            else:
                break
        return x
