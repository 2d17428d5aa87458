"""The comparison's quick set: the first seeds, and scenes that once showed a fault."""

import json
from pathlib import Path

import pytest

from comparison import report
from comparison.checks import CHECKS, distance, measure
from comparison.run import run
from comparison.scenario import Scenario, draw, draw_open
from comparison.verdict import judge

# Whole scenarios, as a change to `draw` would give a seed another scene.
MENDED = json.loads(Path(__file__).with_name("mended_scenes.json").read_text())
ONCE_WRONG = MENDED["once wrong"]
ONCE_FAR = MENDED["once far"]  # several times as far from the converged run as stock pybullet


@pytest.mark.parametrize("seed", [*range(1, 10), 11, 13])
def test_a_scene_holds_in_both_modes(seed):
    verdict = judge(draw_open(seed))
    # In a plain scene, constraints are pybullet's own.
    faults = {*verdict.faults("install"), *set(verdict.faults("scene")) - {"parting"}}
    assert not faults, report.description(verdict)


@pytest.mark.parametrize("seed", range(8))
def test_a_scene_with_hazards_breaks_no_law_when_installed(seed):
    verdict = judge(draw(seed), ["install"], converges=False)
    assert not verdict.faults("install"), report.description(verdict)


@pytest.mark.parametrize("fault", ONCE_WRONG)
def test_a_mended_scene_keeps_to_physics(fault):
    trace = run(Scenario(**ONCE_WRONG[fault]["scenario"]), ONCE_WRONG[fault]["engine"])
    assert not trace.complaint
    assert {k: x for k, x in measure(trace).items() if not x <= CHECKS[k].tolerance} == {}


@pytest.mark.parametrize("fault", ONCE_FAR)
def test_a_mended_scene_is_nearer_to_the_converged_run_than_stock(fault):
    scenario = Scenario(**ONCE_FAR[fault])
    ours = distance(run(scenario, "scene"), run(scenario, "install", 16))
    assert ours < 0.5 * distance(run(scenario, "stock"), run(scenario, "stock", 16))
