"""Find a steady motion near a guess."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...contacts import arguments
from ...errors import Error, InputError
from ...model.arrays import Array
from ...text import printable
from ..system.system import System, as_system
from .balance import TOLERANCE, Balance, steady_entries, weigh
from .grip import Grip, Mask, firm_grip, present_grip, set_down, whole_workspace
from .linear_system import same_system
from .reduced import Reduced, Torques, as_mapping, as_names, charts, look_up

ITERATIONS = 80
CONVERGED = 1e-13
# While the rest of the state is fitted to a guess, the guess itself is this much harder to move.
GUESS_FREEDOM = 1e-3
# Redundant rows may disagree slightly with the others, but the search must not add to that.
SPARE_WEIGHT = 0.05
# At a great enough speed any miss looks small. A search may end this much faster than it began.
RUNAWAY = 1e3


class SteadyMotion(Mapping[str, float]):
    """The named coordinates and velocities of a steady motion, such as `motion["lean"]`.

    `torques` keep it up, and `system` is in it. `nh.linearize` takes the whole.
    """

    def __init__(
        self, values: dict[str, float], torques: Torques, system: System, tolerance: float
    ) -> None:
        self.torques, self.system = torques, system
        self._values, self._tolerance = values, tolerance

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise KeyError(f"{name!r} is not one of: {', '.join(self._values)}")
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def apply(self, scene: Any) -> None:
        """Put the scene's bodies in this motion. Applying `torques` is up to the caller."""
        if isinstance(scene, System):
            raise InputError("A System never changes. Use motion.system, which is in the motion.")
        system, q, v = same_system(scene, self.system), self.system.q, self.system.v
        for body in system.bodies:
            own = q[system.q_slice(body)].tolist(), v[system.v_slice(body)].tolist()
            scene._roster.bodies[body].write_state(*own)

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={x:.6g}" for name, x in self.items() if abs(x) > 1e-10)
        torques = f"; torques {self.torques}" if self.torques else ""
        return printable(f"<SteadyMotion {shown or 'at rest'}{torques}>")


def steady_motion(
    scene: Any,
    *,
    hold: Mapping[str, float] | None = None,
    guess: Mapping[str, float] | None = None,
    torques: Torques | None = None,
    drive: Iterable[str] = (),
    tolerance: float | None = None,
) -> SteadyMotion:
    """Find a steady motion near the state of a scene or a system, which stays as it is.

    `hold` fixes named quantities, such as {"forward_speed": 5.0}, and `guess` changes where the
    search starts. `torques` are given joint torques, as for `linearize`, and the torques of the
    joints in `drive` are solved for. A `steady_motion` result can serve as the scene, to step
    along a family of motions; its torques and tolerance carry over.
    """
    laws, driven = as_mapping("torques", torques), as_names("drive", drive)
    if both := [name for name in driven if name in laws]:
        raise InputError(f"{both[0]} is in both `torques` and `drive`. Give it, or solve for it.")
    system, laws, tolerance = read_setting(scene, laws, tolerance)
    laws = {name: law for name, law in laws.items() if name not in driven}
    wish = _Wish(_numbers("hold", hold), _numbers("guess", guess), laws, driven, tolerance)

    failures = []
    for balance in _attempts(system, wish):
        if balance and balance.miss <= wish.tolerance:
            return _motion(system, balance, wish)
        failures.append(balance)
    ending = "The search ran away to ever greater speeds."
    if failures and failures[0]:
        ending = f"Where the search ended, {failures[0].complaint()}"
    raise Error(
        f"No steady motion was found. {ending} There may be none: hold fewer quantities, `drive` "
        "a joint, or give a nearer `guess`. For a motion that skids, first step the scene until it "
        "does."
    )


def read_setting(scene: Any, torques: Any, tolerance: Any) -> tuple[System, dict[str, Any], float]:
    """A steady motion lends its torques and its tolerance, where no others are given."""
    laws, usual = as_mapping("torques", torques), TOLERANCE
    for name, law in laws.items():
        if callable(law) and not arguments.takes_arguments(law, 1):
            raise InputError(
                f"The torque function of {name} must take one dict of the named quantities, as in "
                f'lambda x: -5 * x["{name}"].'
            )
    if isinstance(scene, SteadyMotion):
        scene, laws, usual = scene.system, {**scene.torques, **laws}, scene._tolerance
    tolerance = usual if tolerance is None else arguments.positive("tolerance", tolerance)
    return as_system(scene), laws, tolerance


@dataclass(frozen=True)
class _Wish:
    hold: dict[str, float]
    guess: dict[str, float]
    torques: Torques
    drive: list[str]
    tolerance: float


def _numbers(argument: str, given: Any) -> dict[str, float]:
    pairs = as_mapping(argument, given).items()
    return {name: arguments.number(f"{argument}[{name!r}]", value) for name, value in pairs}


def _attempts(system: System, wish: _Wish) -> Iterator[Balance | None]:
    """First with every contact gripping; then with their present modes, if those differ.

    A search that ran away gives None.
    """
    (space, defined), given = whole_workspace(system), wish.guess | wish.hold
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
    for firm, state in zip((True, False), states, strict=True):
        for chart in fitting:
            reduced = Reduced(space, chart, system.time, wish.torques)
            x = reduced.start(*state)
            for name, value in given.items():
                x[chart.names.index(name)] = value
            if not reduced.is_regular(x):
                continue
            regular = True
            reduced.place(x)
            present = None if firm else present_grip(space, reduced.torques(x[None])[0])
            if present is None or present.sliding.any() or (present.touching != defined).any():
                fastest = RUNAWAY * reduced.pace(x)[1]
                balance = _search(reduced, x, wish, defined, present)
                yield balance if reduced.pace(balance.x)[1] <= fastest else None
    if not regular:
        raise InputError(
            f"The start {given} is singular. A lean is in radians, between -pi/2 and pi/2, and a "
            "radius is positive."
        )


def _search(reduced: Reduced, x: Array, wish: _Wish, defined: Mask, modes: Grip | None) -> Balance:
    space, chart, n = reduced.space, reduced.chart, reduced.chart.size
    touching = modes.touching if modes else defined
    asymmetries = reduced.asymmetries(x, touching, wish.tolerance)
    ignorable = asymmetries <= wish.tolerance
    freedom = np.concatenate([1.0 - ignorable, np.ones(n), np.zeros(n)], dtype=np.float64)
    freedom[[chart.names.index(name) for name in wish.hold]] = 0.0
    driven = [2 * n + chart.joints[look_up(chart.joints, name, "drive")] for name in wish.drive]

    def descend(x: Array, freedom: Array, rigid: bool, moving: bool = True) -> Array:
        def find_grip() -> Grip:
            return modes or firm_grip(space, touching, rigid)

        return _descend(reduced, x, freedom, ignorable, find_grip, moving, wish.tolerance)

    # Fit the rest of the state to what was given, by the contacts alone. Then balance the forces.
    if modes is None:
        stiff = freedom.copy()
        stiff[[chart.names.index(name) for name in wish.guess]] *= GUESS_FREEDOM
        x = descend(x, stiff, rigid=True, moving=False)
    freedom[driven] = 1.0
    if modes is None and firm_grip(space, touching).soft.any():
        # Stiff tyres make a narrow valley, and the motion on ideal wheels lies close to its end.
        x = descend(x, freedom, rigid=True)
    x = descend(x, freedom, rigid=False)

    # The friction laws have the last word.
    reduced.place(x)
    assumed = weigh(reduced, modes or firm_grip(space, touching), x, asymmetries, wish.tolerance)
    if assumed.miss > wish.tolerance:
        return assumed
    actual = present_grip(space, reduced.torques(x[None])[0])
    return weigh(reduced, actual, x, asymmetries, wish.tolerance)


def _descend(
    reduced: Reduced,
    x: Array,
    freedom: Array,
    ignorable: Mask,
    find_grip: Callable[[], Grip],
    moving: bool,
    tolerance: float,
) -> Array:
    """Levenberg-Marquardt. Damping by the squared miss keeps it quadratic on a family of roots."""
    columns, caution = np.flatnonzero(freedom), 1e-3 * freedom[freedom > 0.0].min(initial=1.0)
    for _ in range(ITERATIONS if len(columns) else 0):
        reduced.place(x)
        grip = find_grip()
        weights, spare = reduced.weights(x), 2 * reduced.chart.size + grip.spare
        weights[spare] *= SPARE_WEIGHT
        entries = np.concatenate([*steady_entries(reduced, grip, ignorable), spare])
        weights = weights[entries]
        scales = (freedom * reduced.scales(reduced.pace(x)[0]))[columns]
        miss = weights * reduced.evaluate(x[None], grip, moving)[0, entries]
        if not miss @ miss > CONVERGED**2:
            break
        slopes = weights[:, None] * reduced.derivative(x, columns, grip, moving)[entries] * scales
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


def _motion(system: System, balance: Balance, wish: _Wish) -> SteadyMotion:
    chart, (y, u, extra) = balance.reduced.chart, np.split(balance.x, 3)
    solved = {name: float(extra[chart.joints[name]]) for name in wish.drive}
    return SteadyMotion(
        dict(zip(chart.names, [*y.tolist(), *u.tolist()], strict=True)),
        {**wish.torques, **solved},
        system.with_state(*chart.state(balance.x)),
        wish.tolerance,
    )
