"""What a run under `nh.install()` owes to the same run in stock pybullet.

docs/testing.md states the laws. They are narrowed in these ways only:

- `error` leaves out the text of a TypeError or a SystemError, which each Python words differently.
- `result` leaves out the values, but not the types, of what depends on a robot's motion: the state
  and forces of a touched body, and contacts, rays, overlaps and pictures with one that can move.
- `result` also leaves out the order of overlaps, of pairs in contact and of a ray's hits, and the
  solver's analytics, as they come from structures that hold the robot too. Constraint ids may be
  higher, and contact points may differ by 1e-6.
- `stillness` leaves out touched bodies in restoreState, as each run restores its own state.
- `bystander` leaves out a machine whose fixed base has a velocity, as that is a moving ground. It
  allows for Bullet's own `spread`.
- `robot` allows `LEAST` plus `SHARE`, as Bullet's step is of first order. It leaves out robots that
  have passed 30 rad/s, and those whose damping and maxJointVelocity the sequence has not set, as
  nhcontact replaces those defaults.
- No state is compared after a warning that the motion has diverged, as bodies then cross the world
  in one step. Our other warnings are counted, and are no faults.

And for these faults of Bullet's:

- It does not initialise the gear's fields of getConstraintInfo.
- It may keep stale contact points from restoreState until the next step.
- Rays and overlaps may miss every body from loadMJCF until the next step.
- A new body with the id of one that had PD_CONTROL is driven by that one's controller.
- Its PGS and Dantzig solvers couple an upper stop or a gear wrongly to other rows.
- It passes an infinite torque on to the floor, whose position becomes NaN.
- It clamps each speed alone to maxJointVelocity, which does not conserve momentum.
- It applies a whole step's torque, clamps the speed, and only then solves the motors. So `robot`
  leaves out robots with a moving link of less than 0.1 kg m^2, or under more than 50 N m.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from .calls import Call
from .observer import FASTEST, LOADERS, Key, Sight, State
from .results import difference, is_close
from .run import Outcome, Raised, Run
from .spread import Spread

CRASH, ERROR, RESULT = "crash", "error", "result"
FAILURE = "failure"
STILLNESS, QUERIES, BYSTANDER, ROBOT = "stillness", "queries", "bystander", "robot"
SLIGHTLY = "moves slightly otherwise"

# A robot aloft: its integrator is not Bullet's, whose error is of first order in the step.
SHARE = 0.25  # of the largest value that stock has had
LEAST = {"position": 0.05, "velocity": 0.5}  # m or rad; and per second

# A bystander on which runs of stock differ among themselves
SPREADS = 30.0  # times their largest difference, as a few runs only sample what Bullet can give
RESIDUAL = 3e-4  # m/s or rad/s: Bullet's solver stops when no row changes by more
PARTED = 1e-5  # From this difference on, one contact point more or less adds up to LEAST.

_BY_BOUNDS = "getOverlappingObjects", "rayTest", "rayTestBatch"


@dataclass(frozen=True)
class Fault:
    law: str
    kind: str  # Faults of one law and kind are counted together.
    line: int
    stock: str
    ours: str
    body: Key | None = None

    @property
    def title(self) -> str:
        return f"{self.law}: {self.kind}"


def faults(
    calls: Sequence[Call], stock: Run, ours: Run, spreads: Mapping[int, Spread] | None = None
) -> Iterator[Fault]:
    """Those of each line. Once the states have parted, only errors and shapes still count."""
    is_alike, is_restored = True, False
    before: tuple[Sight, Sight] | None = None
    flight = _Flight()
    unbounded: set[int] = set()  # clients in which loadMJCF has left bounds from unset memory
    for line, theirs in stock.outcomes.items():
        call, spread = calls[line], spreads[line] if spreads else {}
        if (mine := ours.outcomes.get(line)) is None:
            if ours.death:
                kind = f"{ours.death} in {calls[ours.last].function}"
                yield Fault(CRASH, kind, ours.last, _brief(theirs.result), ours.trace[:600])
            return
        for text in (each for each in mine.warnings if "nhcontact has failed" in each):
            yield Fault(FAILURE, f"in {call.function}", line, "", text)
        is_alike &= not any("The motion diverged" in text for text in mine.warnings)
        is_alike &= not _has_lost_a_bystander(theirs.sight)
        if call.function in ("restoreState", "stepSimulation"):
            is_restored = call.function == "restoreState"
        is_known = is_alike and not (is_restored and call.function == "getContactPoints")
        if call.function in ("loadMJCF", "stepSimulation"):
            (unbounded.add if call.function == "loadMJCF" else unbounded.discard)(theirs.client)
        is_known &= not (theirs.client in unbounded and call.function in _BY_BOUNDS)
        if fault := _in_result(line, call, theirs, mine, is_known, spread):
            yield fault
            if call.result or (fault.law == ERROR and _has_raised(theirs) != _has_raised(mine)):
                return
        if not is_alike:
            continue
        sights = theirs.sight, mine.sight
        if call.function == "stepSimulation":
            fault = _in_bystanders(line, *sights, spread) or flight.fault(line, *sights)
        else:
            fault = _in_stillness(line, call, before, sights, spread) if before else None
        if fault:
            yield fault
            is_alike = False
        flight.note(call, theirs)
        before = sights


def _has_lost_a_bystander(stock: Sight) -> bool:
    """Bullet passes a robot's NaN on to the fixed bodies that it touches."""
    fixed = (stock.states.get(key, {}) for key in stock.touched - stock.moved)
    return any(math.isnan(x) for state in fixed for x in state.get("position", ()))


def _has_raised(outcome: Outcome) -> bool:
    return isinstance(outcome.result, Raised)


def _brief(value: object) -> str:
    text = f"{value.type}: {value.text}" if isinstance(value, Raised) else repr(value)
    return text if len(text) < 700 else text[:700] + " ..."


def _in_result(
    line: int, call: Call, stock: Outcome, ours: Outcome, is_alike: bool, spread: Spread
) -> Fault | None:
    a, b = stock.result, ours.result
    if _has_raised(stock) or _has_raised(ours):
        types = [each.type if isinstance(each, Raised) else "nothing" for each in (a, b)]
        # Python words a TypeError or a SystemError, and differently in each of its releases.
        if types[0] == types[1] and (types[0] != "error" or a.text == b.text):
            return None
        kind = f"{call.function} raises {types[1]} for {types[0]}"
        kind += f" in {b.place}" if _has_raised(ours) and b.place else ""
        return Fault(ERROR, kind, line, _brief(a), _brief(b))
    touched, moved = (
        {body for client, body in keys.union(spread) if client == stock.client}
        for keys in (stock.sight.touched | ours.sight.touched, stock.sight.moved | ours.sight.moved)
    )
    if any("nodes" in stock.sight.states.get((stock.client, body), ()) for body in moved):
        moved.add(-1)  # Contact points do not name a soft body.
    what = difference(call, a, b, stock.bodies, touched, moved)
    if what == "shape" or (what and is_alike):
        return Fault(RESULT, f"{what} of {call.function}", line, _brief(a), _brief(b))
    return None


def _in_state(law: str, kind: str, line: int, key: Key, part: str, *states: State) -> Fault:
    stock, ours = (f"{part} of body {key[1]}: {state.get(part)}" for state in states)
    return Fault(law, kind, line, stock, ours, key)


def _in_stillness(
    line: int, call: Call, before: tuple[Sight, Sight], after: tuple[Sight, Sight], spread: Spread
) -> Fault | None:
    """A call that is no step leaves each value as it was, or sets it to what stock sets it to."""
    moved = after[0].moved.union(after[1].moved, spread)
    for key, stock in after[0].states.items():
        ours = after[1].states.get(key, {})
        stock_was, ours_was = (sight.states.get(key, {}) for sight in before)
        for part, value in stock.items():
            if part in ours and is_close(ours[part], value):
                continue
            if call.function == "restoreState" and key in moved:
                continue
            is_kept = part in ours_was and is_close(value, stock_was.get(part, ()), 0.0)
            if not (is_kept and is_close(ours.get(part, ()), ours_was[part], 0.0)):
                if is_kept:
                    stock = {part: ours_was[part]}
                return _in_state(STILLNESS, call.function, line, key, part, stock, ours)
    return None


def _in_bystanders(line: int, stock: Sight, ours: Sight, spread: Spread) -> Fault | None:
    for key in stock.states.keys() - stock.moved - ours.moved:
        theirs, mine = stock.states[key], ours.states.get(key, {})
        own = spread.get(key, 0.0)
        for part, value in theirs.items():
            tolerance = SPREADS * own + (_least(part) if own > PARTED else RESIDUAL if own else 0.0)
            if not _is_within(value, mine.get(part, ()), tolerance):
                size = math.dist(value, mine[part]) if part in mine else math.inf
                kind = "moves otherwise" if not size < 1e-4 else SLIGHTLY
                return _in_state(BYSTANDER, kind, line, key, part, theirs, mine)
    return None


def _least(part: str) -> float:
    return LEAST["velocity" if part.startswith(("velocity", "spin")) else "position"]


def _is_within(one: Sequence[float], other: Sequence[float], distance: float) -> bool:
    return is_close(one, other) or (len(one) == len(other) and math.dist(one, other) <= distance)


class _Flight:
    """Compares robots that touch nothing."""

    def __init__(self) -> None:
        self._peaks: dict[Key, dict[str, float]] = {}

    def note(self, call: Call, stock: Outcome) -> None:
        if call.function in LOADERS:
            self._peaks = {k: x for k, x in self._peaks.items() if k in stock.sight.touched}
        self._raise_peaks(stock.sight)

    def _raise_peaks(self, stock: Sight) -> None:
        for key in stock.robots & stock.states.keys():
            peaks = self._peaks.setdefault(key, {})
            for part, value in stock.states[key].items():
                size = 0.0 if part in ("position", "orientation") else math.hypot(*value)
                peaks[part] = max(peaks.get(part, 0.0), size if size == size else math.inf)

    def fault(self, line: int, stock: Sight, ours: Sight) -> Fault | None:
        self._raise_peaks(stock)
        for key in stock.aloft & ours.aloft & stock.states.keys():
            peaks, theirs, mine = self._peaks[key], stock.states[key], ours.states[key]
            if max(peaks.values()) > FASTEST:
                continue
            for part, value in theirs.items():
                gap = math.dist(value, mine[part])
                if len(value) == 4:  # A quaternion and its negative are one turn.
                    gap = min(gap, math.dist(value, [-x for x in mine[part]]))
                if not gap <= _least(part) + SHARE * peaks[part]:
                    return _in_state(ROBOT, "answers otherwise", line, key, part, theirs, mine)
        return None


def without_queries(full: Run, bare: Run) -> Fault | None:
    """The first difference between a run and the same run with its queries taken out."""
    for line, outcome in bare.outcomes.items():
        if line not in full.outcomes:
            break
        for key, state in outcome.sight.states.items():
            asked = full.outcomes[line].sight.states.get(key, {})
            for part, value in state.items():
                if not is_close(value, asked.get(part, ()), 0.0):
                    return _in_state(QUERIES, "change the motion", line, key, part, state, asked)
    return None
