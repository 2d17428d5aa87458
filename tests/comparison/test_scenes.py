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


def test_a_wedged_robot_is_not_thrown_when_a_step_also_lifts_it():
    """The motion is chaotic, so it runs at many frictions. Throws gained 0.1 or more."""
    wedged = {"walls": "funnel", "load": 0.17, "launch": 0.38, "pace": 0.34, "seconds": 2.0}
    robot = {"wheel_mass": 0.15, "bracket_mass": 0.0061, "radius": 0.19, "density": 290.0}
    for tenths in range(30, 46):
        scenario = Scenario(337, size=0.11, friction=tenths / 10, **wedged, **robot)
        assert measure(run(scenario, "install"))["energy"] < 0.05, scenario.friction


@pytest.mark.parametrize("fault", ONCE_FAR)
def test_a_mended_scene_is_nearer_to_the_converged_run_than_stock(fault):
    scenario = Scenario(**ONCE_FAR[fault])
    ours = distance(run(scenario, "scene"), run(scenario, "install", 16))
    assert ours < 0.5 * distance(run(scenario, "stock"), run(scenario, "stock", 16))
