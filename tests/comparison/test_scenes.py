"""The comparison's quick set: the first seeds, and scenes that once showed a fault."""

import pytest

from comparison import report
from comparison.checks import CHECKS, distance, measure
from comparison.run import run
from comparison.scenario import draw
from comparison.verdict import OURS, judge

ONCE_WRONG = {
    "a crease stopped it dead": (63, "install"),
    "mirrors held its wheels down as its chassis struck": (963, "install"),
    "friction near a jam threw it": (198, "install"),
    "wheels mirrored by 1.57 threw it back": (204, "scene"),
    "a kerb gave it energy": (229, "install"),
    "friction flung a trailer's wheel": (240, "install"),
    "friction flung a light wheel on a hill": (208, "scene"),
    "a parcel sank into its deck as it landed": (264, "install"),
    "a ramp counted as moved in each step": (378, "scene"),
    "friction that jammed kept its direction": (835, "install"),
    "an estimated motor outdid its limit": (156, "scene"),
    "its springs' stops gave it energy": (202, "scene"),
    "it rattled on its springs' stops": (970, "scene"),
}
# These were several times as far from the converged run as stock pybullet.
ONCE_FAR = {
    "friction that outlasted its slip drove it on": 692,
    "a landing spun its forks round": 140,
    "a motor held its wheel through an impact": 71,
}


@pytest.mark.parametrize("seed", [*range(1, 10), 11, 12, 13])
def test_a_scene_holds_in_both_modes(seed):
    verdict = judge(draw(seed))
    assert not any(map(verdict.faults, OURS)), report.description(verdict)


@pytest.mark.parametrize("fault", ONCE_WRONG)
def test_a_mended_scene_keeps_to_physics(fault):
    seed, engine = ONCE_WRONG[fault]
    trace = run(draw(seed), engine)
    assert not trace.complaint
    assert {k: x for k, x in measure(trace).items() if not x <= CHECKS[k].tolerance} == {}


@pytest.mark.parametrize("fault", ONCE_FAR)
def test_a_mended_scene_is_nearer_to_the_converged_run_than_stock(fault):
    scenario = draw(ONCE_FAR[fault])
    ours = distance(run(scenario, "scene"), run(scenario, "install", 16))
    assert ours < 0.5 * distance(run(scenario, "stock"), run(scenario, "stock", 16))
