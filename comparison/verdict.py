"""Runs one scenario in some engines, and says what is wrong with each.

Beside the laws of physics, two things are asked of nhcontact alone:

- Cost: no step does more work than `DEAREST`, as `run` counts it from the solver's own counts.
- Convergence: in a short run, no link is further from its place in a converged run than stock's is
  from its own, or than `NEAR`. A converged run takes 4 steps for each of the scenario's, and 16 to
  confirm a fault. Stock's own finer runs need not be right: with cylinders for wheels they drift
  further as the step shrinks, which makes this check lenient.

The known causes of poor convergence are all of first order. Collisions are found once a step,
wheels hop on strong friction, and the law of a soft motor's spring changes with the step. On stairs
and among clutter, a small difference also grows quickly. In a plain scene, estimated motors take a
whole step over a jump in speed, and their limits are known only once they have shown.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from .checks import CHECKS, distance, measure
from .run import ENGINES, INSTALLED, STOCK, Trace, run
from .scenario import Scenario

ERROR, COST, CONVERGENCE = "error", "cost", "convergence"
LAWS = (ERROR, *CHECKS)
OURS = ENGINES[1:]

DEAREST = 1000.0  # Newton's iterations, or their worth in other work, in a step of 1/240 s
NEAR = 2e-3  # in sizes: a run so near to the converged one passes, whatever stock does
FINER, FINEST = 4, 16


@dataclass(frozen=True)
class Verdict:
    scenario: Scenario
    measures: dict[str, dict[str, float]]  # by engine and kind
    complaints: dict[str, str]  # by engine
    doubt: float = 0.0  # the distance between our two finer runs, if both were needed

    @property
    def engines(self) -> list[str]:
        return list(self.complaints)

    @property
    def ours(self) -> list[str]:
        return [engine for engine in self.engines if engine in OURS]

    def broken_laws(self, engine: str) -> list[str]:
        measures = self.measures[engine]
        found = [ERROR] if self.complaints[engine] else []
        return found + [kind for kind, x in CHECKS.items() if not measures[kind] <= x.tolerance]

    def faults(self, engine: str) -> list[str]:
        found = self.broken_laws(engine)
        if self.measures[engine].get(COST, 0.0) > DEAREST:
            found.append(COST)
        if self._is_further(engine) and not self.is_undecided(engine):
            found.append(CONVERGENCE)
        return found

    def is_undecided(self, engine: str) -> bool:
        """It is further than stock, but by less than the finer runs differ, as in a tumble."""
        return self._is_further(engine) and self._excess(engine) <= self.doubt

    def _is_further(self, engine: str) -> bool:
        return engine in OURS and not self.complaints[engine] and self._excess(engine) > 0

    def _excess(self, engine: str) -> float:
        stock = self.measures.get(STOCK, {}).get(CONVERGENCE, 0.0)
        return self.measures[engine].get(CONVERGENCE, 0.0) - max(stock, NEAR)


def judge(scenario: Scenario, engines: Sequence[str] = ENGINES, converges: bool = True) -> Verdict:
    runs = cache(run)
    traces = {engine: runs(scenario, engine, 1) for engine in engines}
    measures = {engine: measure(trace) for engine, trace in traces.items()}
    verdict = Verdict(scenario, measures, {x: trace.complaint for x, trace in traces.items()})
    for engine in verdict.ours:
        measures[engine][COST] = traces[engine].dearest_step
    if not (converges and verdict.ours):
        return verdict
    # Over a long run, any two runs with collisions part ways.
    short = replace(scenario, seconds=0.0)
    return _with_convergence(verdict, lambda engine, finer: runs(short, engine, finer))


def _with_convergence(verdict: Verdict, trace: Callable[[str, int], Trace]) -> Verdict:
    """Both of our modes answer to one converged run, the installed one's.

    Finer runs cost the most, so each is made only if the coarser ones leave a fault to confirm.
    """
    measures, complaints, ours = verdict.measures, verdict.complaints, verdict.ours
    for finer in (FINER, FINEST):
        converged = trace(INSTALLED, finer)
        if converged.complaint and complaints.get(INSTALLED) == "":
            complaints[INSTALLED] = f"At {finer} times the rate: {converged.complaint}"
        for engine in ours:
            measures[engine][CONVERGENCE] = distance(trace(engine, 1), converged)
        furthest = max((measures[x][CONVERGENCE] for x in ours if not complaints[x]), default=0.0)
        if furthest <= NEAR:
            break
        stock = distance(trace(STOCK, 1), trace(STOCK, finer))
        measures.setdefault(STOCK, {})[CONVERGENCE] = stock
        if furthest <= stock:
            break
    return replace(verdict, doubt=distance(trace(INSTALLED, FINER), converged))
