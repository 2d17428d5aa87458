"""Makes a failing scenario as plain as it can be while it still fails."""

from collections.abc import Callable
from dataclasses import replace

from .scenario import Scenario
from .verdict import CONVERGENCE, judge


def shrink(scenario: Scenario, fails: Callable[[Scenario], bool]) -> Scenario:
    plain, before = Scenario(scenario.seed), None
    while scenario != before:
        before = scenario
        for name in scenario.oddities():
            if fails(simpler := replace(scenario, **{name: getattr(plain, name)})):
                scenario = simpler
    return scenario


def has_fault(scenario: Scenario, engine: str, kind: str) -> bool:
    return kind in judge(scenario, [engine], converges=kind == CONVERGENCE).faults(engine)
