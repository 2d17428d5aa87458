"""Runs one scenario in every engine, and says what is wrong with each."""

from dataclasses import dataclass
from functools import cache

from .checks import CHECKS, distance, measure
from .run import ENGINES, INSTALLED, STOCK, Trace, run
from .scenario import Scenario

ERROR, CONVERGENCE = "error", "convergence"
KINDS = (ERROR, *CHECKS, CONVERGENCE)
OURS = ENGINES[1:]

NEAR = 2e-3  # in sizes: a run so near to the converged one passes, whatever stock does
FINER, FINEST = 4, 16


@dataclass(frozen=True)
class Verdict:
    scenario: Scenario
    measures: dict[str, dict[str, float]]  # by engine and kind
    complaints: dict[str, str]  # by engine
    doubt: float  # the distance between our two finer runs, if both were needed

    def faults(self, engine: str) -> list[str]:
        measures = self.measures[engine]
        found = [ERROR] if self.complaints[engine] else []
        found += [kind for kind, check in CHECKS.items() if not measures[kind] <= check.tolerance]
        if self._is_further(engine) and not self.is_undecided(engine):
            found.append(CONVERGENCE)
        return found

    def is_undecided(self, engine: str) -> bool:
        """It is further than stock, but by less than the finer runs differ, as in a tumble."""
        return self._is_further(engine) and self._excess(engine) <= self.doubt

    def _is_further(self, engine: str) -> bool:
        return engine in OURS and not self.complaints[engine] and self._excess(engine) > 0

    def _excess(self, engine: str) -> float:
        stock = self.measures[STOCK].get(CONVERGENCE, 0.0)
        return self.measures[engine][CONVERGENCE] - max(stock, NEAR)


def judge(scenario: Scenario) -> Verdict:
    """Both of our modes answer to one converged run, the installed one's.

    Finer runs cost the most, so each is made only if the coarser ones leave a fault to confirm.
    """

    @cache
    def trace(engine: str, finer: int) -> Trace:
        return run(scenario, engine, finer)

    measures = {engine: measure(trace(engine, 1)) for engine in ENGINES}
    complaints = {engine: trace(engine, 1).complaint for engine in ENGINES}
    for finer in (FINER, FINEST):
        converged = trace(INSTALLED, finer)
        if converged.complaint and not complaints[INSTALLED]:
            complaints[INSTALLED] = f"At {finer} times the rate: {converged.complaint}"
        for engine in OURS:
            measures[engine][CONVERGENCE] = distance(trace(engine, 1), converged)
        furthest = max((measures[x][CONVERGENCE] for x in OURS if not complaints[x]), default=0.0)
        if furthest <= NEAR:
            break
        measures[STOCK][CONVERGENCE] = distance(trace(STOCK, 1), trace(STOCK, finer))
        if furthest <= measures[STOCK][CONVERGENCE]:
            break
    return Verdict(scenario, measures, complaints, distance(trace(INSTALLED, FINER), converged))
