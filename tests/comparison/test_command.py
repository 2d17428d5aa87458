"""The generator's range, the shrinker and `python -m comparison`."""

import shlex

import pytest

from comparison import report, verdict
from comparison.__main__ import main
from comparison.checks import CHECKS, Check
from comparison.robots import robot_of
from comparison.run import run
from comparison.scenario import CHOICES, Scenario, draw, draw_open
from comparison.shrink import shrink


def test_the_seeds_cover_every_choice_and_range():
    scenarios = [draw(seed) for seed in range(1000)]
    for name, choices in CHOICES.items():
        assert {getattr(each, name) for each in scenarios} == set(choices)
    for name, ends in {"size": (0.02, 2), "friction": (0.05, 10)}.items():
        values = [getattr(each, name) for each in scenarios]
        assert (min(values), max(values)) == pytest.approx(ends, rel=0.03)
    robots = map(robot_of, scenarios)
    wheels = {sum(x.is_wheel for body in each.bodies for x in body.parts) for each in robots}
    assert wheels >= {2, 3, 4, 5, 6, 8}
    assert 50 < sum(each.seconds == 10 for each in scenarios) < 100


def test_shrinking_keeps_only_what_the_fault_needs():
    start = draw_open(10)
    found = shrink(start, lambda each: each.trailer == start.trailer and each.size < 0.2)
    assert found == Scenario(10, trailer="jointed", size=start.size)


def test_a_replay_prints_the_command_that_replays_it(capsys):
    assert main(["--seed", "4", "--plain", "rate=50", "motor=off", "rounded=True"]) == 0
    out = capsys.readouterr().out
    assert "seed 4: holds" in out
    assert out.splitlines()[0] == report.command(Scenario(4, rate=50, motor="off", rounded=True))
    assert main(shlex.split(out.splitlines()[0])[3:]) == 0
    assert capsys.readouterr().out == out


def test_a_fault_is_named_and_fails_the_command(capsys, monkeypatch):
    monkeypatch.setitem(CHECKS, "sinking", Check(lambda motion: 1.0, 0.02))
    assert main(["--seed", "4", "--plain", "rate=50", "motor=off"]) == 1
    assert "seed 4: install: sinking; scene: sinking" in capsys.readouterr().out


def test_a_survey_counts_its_scenes(capsys):
    assert main(["--count", "2", "--jobs", "1", "--plain", "rate=50", "motor=off"]) == 0
    out = capsys.readouterr().out
    assert all(word in out for word in ("Scenes of 2 that break a law", "stock", "convergence"))


def test_one_engine_can_be_judged_by_the_laws_alone(capsys, monkeypatch):
    runs = []
    monkeypatch.setattr(verdict, "run", lambda *given: runs.append(given[1:]) or run(*given))
    assert main(["--seed", "4", "--plain", "--only", "install", "--laws", "rate=50"]) == 0
    assert runs == [("install", 1)]
    assert "seed 4: holds" in capsys.readouterr().out


@pytest.mark.parametrize("words", ["colour=red", "ground=moon", "size=-1", "size=big", "--shrink"])
def test_a_wrong_argument_is_explained(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main([words])
    assert words.partition("=")[0] in capsys.readouterr().err.splitlines()[-1]
