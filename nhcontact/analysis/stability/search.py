"""Where the search for a steady state starts, and which modes it assumes.

A descent needs smooth equations, and so keeps its modes. The solver checks them: if it finds others
where the descent ends, a brief run determines the new modes, and the descent goes on.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...dynamics.workspace import Workspace
from ...errors import Error, InputError
from ...model import kinds
from ...model.arrays import Array
from ..system.system import System
from .acceptance import Origin, why_rejected, why_too_far
from .balance import Balance, measure_balance
from .descent import Descent, Request
from .drives import DriveModes
from .grip import (
    Grip,
    Mask,
    greatest_slip,
    set_down,
    tyre_rows,
    whole_workspace,
    with_slowest_stuck,
)
from .laws import States
from .reduced import Reduced, charts, look_up

REVISIONS = 7  # of the modes, from one start
BRIEF = 0.3  # of the time in which gravity topples things of the system's size
SETTLING = (1.0, 4.0, 10.0)  # s, one after the other
NEARLY_STUCK = 0.02  # of a contact's speed
DRIFT = 0.1  # of a contact's speed: with more slip, a start is meant to skid
CLOSE = 0.1  # of the system's scale: no nearer motion is looked for


class Finding(NamedTuple):
    """Where a search ended."""

    balance: Balance
    fault: str  # why it is not an answer, or empty
    is_balanced: bool  # in the modes that were assumed
    distance: float  # from the start, free of units


class _Start(NamedTuple):
    x: Array
    drives: DriveModes
    modes: Grip | None = None  # Without them, every contact grips.


def search(system: System, request: Request) -> Finding:
    """The steady motion nearest to the start, or else the most informative failure."""
    space, defined = whole_workspace(system, request.motors)
    slip = greatest_slip(space, defined)
    searches = _searches(system, space, defined, request, slip >= DRIFT)

    # A start that slips may be nearer to a drift than to the motion that grips.
    ways = [_Search.gripping, _Search.settled, _Search.breaking_away]
    ways.insert(0 if slip else 1 if request.guess else 2, _Search.as_it_is)
    ways.insert(0, _Search.as_guessed)
    ways.insert(1 if request.guess else ways.index(_Search.settled), _Search.on_edges)
    findings: list[Finding] = []
    for way in ways:
        if request.guess and way is _Search.settled and any(not x.fault for x in findings):
            break
        is_final = not request.guess and not (way is _Search.as_it_is and 0.0 < slip < DRIFT)
        for found in (each.pursue(start) for each in searches for start in way(each)):
            if not found.fault and (is_final or found.distance <= CLOSE):
                return found
            findings.append(found)
            if not found.fault:
                break
    if steady := [x for x in findings if not x.fault]:
        return min(steady, key=lambda x: x.distance)
    best = next((x for x in findings if x.is_balanced), findings[0])
    others = [
        x for x in findings if x.balance.residual <= request.tolerance < best.balance.residual
    ]
    return best._replace(fault=f"{best.fault} {others[0].fault}") if others else best


def _searches(
    system: System, space: Workspace, defined: Mask, request: Request, skids: bool
) -> list["_Search"]:
    """One for each chart in which the motion may be steady."""
    given = request.guess | request.hold
    down = present = space.q.copy(), space.v.copy(), space.internal.copy()
    if set_down(space, defined):
        down = space.q.copy(), space.v.copy(), present[2]
    every = list(charts(system, space, defined))
    fitting = [chart for chart in every if set(given) <= set(chart.names)]
    for argument, names in () if fitting else (("hold", request.hold), ("guess", request.guess)):
        for name in names:
            look_up(every[0].names, name, argument)
    # A wheel's lean is that of its axle in one chart, and that of its URDF's y axis in another.
    fitting[1:] = [c for c in fitting[1:] if fitting[0].agrees(c, request.hold, *down[:2])]
    searches = [
        _Search(
            Reduced(space, chart, system.time, request.torques),
            request,
            defined,
            down,
            present,
            skids,
        )
        for chart in fitting
    ]
    if not (searches := [each for each in searches if each.is_regular]):
        raise InputError(
            f"The start {given} is singular. A lean is in radians, between -pi/2 and pi/2, and a "
            "radius is positive."
        )
    if searches[0].has_heading():
        searches[1:] = [each for each in searches[1:] if each.is_turning]
    return searches


class _Search:
    """A search in one chart. `down` is the state with all contacts gripping; `present` is as is."""

    def __init__(
        self,
        reduced: Reduced,
        request: Request,
        defined: Mask,
        down: States,
        present: States,
        skids: bool,
    ) -> None:
        self._reduced, self._request, self._defined = reduced, request, defined
        self._down, self._present = (
            self._with(reduced.start(*state), request.guess | request.hold)
            for state in (down, present)
        )
        self.is_regular = reduced.is_regular(self._down)
        holding = reduced.drives.holding()
        lags, offsets = reduced.drives.errors(holding, *present[:2])
        is_driven = (np.abs(lags) <= DRIFT * np.abs(holding.speeds) + CLOSE)[holding.firm].all()
        is_drift = (
            skids
            and holding.firm.any()
            and is_driven
            and (np.abs(offsets[holding.firm]) < CLOSE).all()
        )
        asked = np.append(holding.speeds, reduced.drives.throttled_speeds)
        top_rate = max(reduced.rate_scales(self._down)[1], np.abs(asked).max(initial=0.0))
        self._origin = Origin(self._down, defined, self._present if is_drift else None, top_rate)
        self._descents: dict[bytes, Descent] = {}
        self._overloaded: list[Array] = []  # balances that need more grip than there is

    @property
    def is_turning(self) -> bool:
        return any(base.heading is not None for base in self._reduced.chart.bases)

    def has_heading(self) -> bool:
        """Whether it is one vehicle that may face any way, so that its heading frame is enough."""
        leaders = [base for base in self._reduced.chart.bases if not base.leader]
        steering = self._reduced.space.arrays["touches"]["steering"][self._defined]
        if len(leaders) != 1 or np.count_nonzero(steering != kinds.BY_GROUND) < 2:
            return False
        base, ignorable = leaders[0], self._descent().ignorable
        return base.steers and base.center is None and bool(ignorable[base.heading])

    def gripping(self) -> Iterator[_Start]:
        reduced, request, descent = self._reduced, self._request, self._descent()
        reduced.place(self._down)
        holding, yielding = reduced.drives.holding(), reduced.drives.yielding()
        yield _Start(descent.fit(self._down, holding), holding)
        if (request.hold or request.guess) and not holding.matches(yielding):
            # A weak motor, such as one that stands for friction, gives way to what was asked for.
            x = descent.fit(self._down, yielding)
            drives = reduced.present_grip(x).drives
            yield _Start(descent.fit(x, drives), drives)

    def as_guessed(self) -> Iterator[_Start]:
        """On tyres, whose forces are smooth, a guess that slips can be taken as it is."""
        reduced, space = self._reduced, self._reduced.space
        if not (self._request.guess and tyre_rows(space).any()):
            return
        reduced.place(self._down)
        x, modes = self._descent().fit_to_slips(self._down, reduced.drives.holding())
        reduced.place(x)
        if greatest_slip(space, self._defined) >= NEARLY_STUCK:
            yield _Start(x, modes.drives, modes)

    def on_edges(self) -> Iterator[_Start]:
        """Treads that lie flat keep a body from leaning. So stand each on one of its edges."""
        reduced, touches = self._reduced, self._reduced.space.arrays["touches"]
        touching = self._defined & ~(touches["to_middle"] < 0.0)
        if (touching == self._defined).all():
            return
        reduced.place(self._down)
        descent, holding = self._descent_on(touching), reduced.drives.holding()
        x, modes = descent.fit(self._down, holding), None
        if self._request.guess and tyre_rows(reduced.space).any():
            x, modes = descent.fit_to_slips(self._down, holding)
        yield from filter(None, [self._run_briefly(descent.balance(x, holding, modes).x)])

    def as_it_is(self) -> Iterator[_Start]:
        reduced, x = self._reduced, self._present
        start = self._run_briefly(x) if reduced.can_switch and reduced.is_regular(x) else None
        if not (
            start and start.modes and reduced.is_regular(self._with(start.x, self._request.guess))
        ):
            return
        yield start
        # A drift is steered by a wheel that still grips.
        yielding = start.modes.sliding | start.modes.soft
        if self._origin.drift is not None or self._request.guess:
            yield from filter(None, [self._stick(start.x, start.modes, yielding, np.inf, [])])

    def settled(self) -> Iterator[_Start]:
        """Only a run shows which wheels the motors make skid, and which stops joints come to."""
        x = self._present if self._reduced.is_regular(self._present) else self._down
        for duration in SETTLING if self._reduced.drives.exist else ():
            if (start := self._run(x, duration)) is None:
                return
            yield start
            x = start.x

    def breaking_away(self) -> Iterator[_Start]:
        """Start from the motions that would be steady with more grip."""
        for x in self._overloaded:
            if start := self._run_briefly(x):
                yield start

    def pursue(self, start: _Start) -> Finding:
        reduced, tolerance = self._reduced, self._request.tolerance
        x, drives, modes = start
        findings: list[Finding] = []
        tried: list[Balance] = []
        for _ in range(REVISIONS):
            assumed = self._descent(modes).balance(x, drives, modes)
            findings.append(found := self._check(assumed))
            if not found.fault:
                return found
            is_off_course = found.balance.residual <= tolerance or why_too_far(
                reduced, assumed.grip, assumed.ignorable, assumed.x, self._origin
            )
            if (
                is_off_course
                or not reduced.can_switch
                or not (modes or assumed.residual <= tolerance)
            ):
                break
            if not modes and found.balance.grip.drives.matches(drives):
                self._overloaded.append(assumed.x)
                break
            tried.append(assumed)
            if not (revised := self._revise(assumed, tried)):
                break
            x, drives, modes = revised
        if start.modes:  # A run can settle on the verge of sliding, where no modes fit.
            found = self._check(self._descent(start.modes).measure_balance(start.x, start.modes))
            if not found.fault:
                return found
        return next((each for each in findings if each.is_balanced), findings[0])

    def _check(self, assumed: Balance) -> Finding:
        balance, is_balanced = assumed, assumed.residual <= assumed.tolerance
        if is_balanced:
            present = self._reduced.present_grip(assumed.x)
            balance = measure_balance(
                self._reduced, present, assumed.x, assumed.asymmetries, assumed.tolerance
            )
        return Finding(
            balance, why_rejected(balance, self._origin), is_balanced, self._distance(balance)
        )

    def _revise(self, last: Balance, tried: list[Balance]) -> _Start | None:
        """Choose the modes to continue in. They stay the same while the descents make progress."""
        is_stalled = last.residual > last.tolerance
        # A descent stalls where a slip vanishes, as its friction would have to reverse.
        start = self._stick(last.x, last.grip, last.grip.sliding, NEARLY_STUCK, tried)
        if is_stalled and start:
            return start
        start = self._run_briefly(last.x)
        if start and start.modes:
            residuals = [each.residual for each in tried if start.modes.matches(each.grip)]
            if len(residuals) < 2 or residuals[-1] < 0.5 * min(residuals[:-1]) or not is_stalled:
                return start
        # It also stalls where forces have saturated. The root may lie where one has not.
        yielding = last.grip.sliding | last.grip.soft
        return self._stick(last.x, last.grip, yielding, np.inf, tried) if is_stalled else None

    def _stick(
        self, x: Array, grip: Grip, rows: Mask, most: float, tried: list[Balance]
    ) -> _Start | None:
        self._reduced.place(x)
        stuck = with_slowest_stuck(self._reduced.space, grip, rows, most)
        if not stuck or any(stuck.matches(each.grip) for each in tried):
            return None
        return _Start(x, stuck.drives, stuck)

    def _run_briefly(self, x: Array) -> _Start | None:
        return self._run(x, BRIEF / self._reduced.rate_scales(x)[0])

    def _run(self, x: Array, duration: float) -> _Start | None:
        """The state that the solver reaches, at the place of the start, and its modes."""
        reduced, n = self._reduced, self._reduced.chart.size
        try:
            later = reduced.run(x, duration)
            if not reduced.is_regular(later):
                return None
            ignorable = self._descent(reduced.present_grip(later)).ignorable
            later[:n][ignorable] = x[:n][ignorable]
            modes = reduced.present_grip(later)
        except Error:
            return None
        later = self._with(later, self._request.hold)
        return _Start(later, modes.drives, modes) if reduced.is_regular(later) else None

    def _descent(self, modes: Grip | None = None) -> Descent:
        return self._descent_on(modes.touching if modes else self._defined)

    def _descent_on(self, touching: Mask) -> Descent:
        if (key := touching.tobytes()) not in self._descents:
            self._descents[key] = Descent(self._reduced, self._origin, self._request, touching)
        return self._descents[key]

    def _with(self, x: Array, values: dict[str, float]) -> Array:
        x[[self._reduced.chart.names.index(name) for name in values]] = list(values.values())
        return x

    def _distance(self, balance: Balance) -> float:
        """The distance from the start, in the guessed quantities, or else in all not ignorable."""
        reduced, start, n = self._reduced, self._present, self._reduced.chart.size
        guessed = [reduced.chart.names.index(name) for name in self._request.guess]
        relevant = guessed or np.flatnonzero(np.append(~balance.ignorable, np.ones(n, bool)))
        scales = np.maximum(reduced.scales(reduced.rate_scales(start)[0]), np.abs(start))
        return float(np.linalg.norm(((balance.x - start) / scales)[relevant]))
