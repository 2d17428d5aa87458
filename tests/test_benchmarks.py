"""The benchmarks time the motions that they claim to. Nothing here asserts a time."""

import dataclasses
import sys

import numpy as np
import pytest

from benchmarks import __main__ as command
from benchmarks import (
    bicycle,
    changes,
    disc,
    driving,
    episodes,
    jams,
    policies,
    programs,
    robots,
    snake,
    startup,
    tasks,
)
from benchmarks.circling import Run
from benchmarks.report import Row, markdown
from benchmarks.timing import WrongResult, best_times
from benchmarks.tools import ours, stock
from nhcontact.coupling.stepper import Stepper


@pytest.mark.parametrize("roll", [ours.roll, ours.simulate])
def test_our_disc_follows_the_exact_circle(roll):
    assert roll(disc.STEPS).error < 1e-8


def test_stock_pybullet_converges_on_the_same_circle():
    assert stock.roll(disc.STEPS).error < 0.55
    assert stock.roll(16 * disc.STEPS, stock.THIN).error < 0.03


def test_mujoco_converges_on_the_same_circle():
    pytest.importorskip("mujoco")
    from benchmarks.tools import mujoco

    assert mujoco.roll(disc.STEPS, mujoco.FAST).error < 1e-2
    assert mujoco.roll(disc.STEPS, mujoco.ACCURATE).error < 4e-3
    assert mujoco.roll(4 * disc.STEPS, mujoco.ACCURATE).error < 1e-3


def test_a_plant_is_timed_only_beside_a_twin_that_is_the_same_machine(monkeypatch):
    pytest.importorskip("mujoco")
    from benchmarks import plant

    monkeypatch.setattr(plant, "TASKS", {"racecar": plant.TASKS["racecar"]})
    assert len(plant.measure(quick=True)) == 5
    monkeypatch.setattr(plant.Twin, "held", lambda self, u, dt: np.repeat(2 * u, 12 * 16, axis=1))
    with pytest.raises(WrongResult, match="twin"):
        plant.measure(quick=True)


def test_exudyn_converges_on_the_same_circle():
    exudyn = pytest.importorskip("benchmarks.tools.exudyn", exc_type=ModuleNotFoundError)
    assert exudyn.roll(disc.STEPS).error < 4e-5
    assert exudyn.roll(8 * disc.STEPS).error < 1e-6


@pytest.mark.parametrize("name", robots.DRIVES)
def test_robots_drive_as_commanded(name):
    drive, kinds = robots.DRIVES[name]
    assert set(robots.time_steps(drive, ("stock", *kinds), rounds=1)) == {"stock", *kinds}


def test_programs_are_timed_only_with_the_contacts_that_they_claim():
    for calls in programs.CALLS:
        programs.time_wheelless(programs.WHEELLESS["kuka"], calls, rounds=1)
    programs.time_car(programs.CARS["diff_drive"], sub_steps=20, rounds=1)
    with pytest.raises(WrongResult, match="wheeled robot"):
        programs.time_wheelless(programs.Robot("husky/husky.urdf", 0), programs.CALLS[0], rounds=1)
    with pytest.raises(WrongResult, match="own contacts"):
        programs.time_car(programs.Car("a1/a1.urdf", (), 1, 1, height=0.5), 0, rounds=1)


@pytest.mark.parametrize("course", jams.COURSES)
def test_a_worst_step_is_sought_only_where_the_robot_gets_under_way(course, monkeypatch):
    monkeypatch.setattr(jams, "COURSES", {course: jams.COURSES[course]})
    monkeypatch.setattr(jams, "WHEELS", {"diff_drive": jams.WHEELS["diff_drive"]})
    assert len(jams.measure(quick=True)) == 1
    monkeypatch.setitem(jams.VEHICLES, "diff_drive", jams.VEHICLES["diff_drive"]._replace(torque=0))
    with pytest.raises(WrongResult, match="way"):
        jams.measure(quick=True)


@pytest.fixture
def handling(monkeypatch):
    module = pytest.importorskip("benchmarks.handling", exc_type=ModuleNotFoundError)
    monkeypatch.setattr(tasks, "TIMED", 15)
    return module


def test_each_robot_handles_its_boxes_in_every_engine(handling):
    rows = handling.measure(quick=True)
    assert [row.against for row in rows] == ["stock", "MuJoCo"] * len(handling.TASKS)


@pytest.mark.parametrize(
    ("name", "change", "complaint"),
    [
        ("diff_drive, pushing three crates", {"mass": 30.0}, "way that the boxes went"),
        ("diff_drive, carrying", {"places": ((0.1, 0.0, 3.0),)}, "slip"),
        ("mobile manipulator, grasping", {"places": ((0.8, 0.0, 0.03),)}, "way that the boxes"),
    ],
)
def test_a_task_that_is_not_done_is_not_timed(handling, name, change, complaint):
    with pytest.raises(WrongResult, match=complaint):
        handling.time_task(handling.TASKS[name]._replace(**change), rounds=1)


@pytest.mark.parametrize("name", policies.VEHICLES)
def test_vehicles_follow_changing_commands_on_our_contacts(name):
    policies.time_against_stock(policies.VEHICLES[name], "installed", name == "husky", commands=2)


def test_a_fleet_is_timed_only_if_it_goes_as_far_as_its_part():
    racecar = policies.VEHICLES["racecar"]
    policies.time_fleets(racecar, "plain", few=2, commands=1)
    with (
        policies.drive(racecar, "stock") as one,
        policies.drive(racecar._replace(torque=0), "stock") as idle,
        pytest.raises(WrongResult, match="way"),
    ):
        policies.time_in_turns(one, idle, commands=1)


@pytest.mark.parametrize("wheels", ["stock", "default"])
@pytest.mark.parametrize(
    ("claim", "complaint"), [({"speed": 1.1}, "speed"), ({"yaw_rate": 0.2}, "yaw rate")]
)
def test_a_robot_that_does_not_follow_its_commands_is_not_timed(wheels, claim, complaint):
    with driving.course(driving.racecar(20, 0), wheels) as course:
        course.start(robots=2)
        course.time_step(10)
        course.drive = dataclasses.replace(course.drive, **claim)
        with pytest.raises(WrongResult, match=complaint):
            course.time_step(10)


@pytest.mark.parametrize("way", [snake.coast, snake.simulate, snake.slither])
def test_a_snake_passes_its_check_only_if_it_moves(way, monkeypatch):
    way(snake.SHORT, 60)
    monkeypatch.setattr(snake.World, "launch", lambda *_: None)
    monkeypatch.setattr(snake.nh.Scene, "step", lambda *_: None)
    with pytest.raises(WrongResult, match="snake"):
        way(snake.SHORT, 60)


def test_a_cold_start_that_finds_a_cache_is_refused():
    ours.roll(10 * disc.FEWEST_STEPS)
    with pytest.raises(WrongResult, match="did not compile"):
        startup.first_step({}, compiles=True)


def test_the_search_finds_the_fewest_steps():
    assert 1000 <= disc.steps_to_reach(lambda steps: Run(0, steps**-2.0), 1e-6) <= 1021
    with pytest.raises(WrongResult, match="does not reach"):
        disc.steps_to_reach(lambda steps: Run(0, float("nan")), 1e-6)


def test_contenders_take_turns_and_keep_their_best():
    times = iter([3, 20, 1, 30, 2, 10])
    assert best_times(dict.fromkeys("ab", times.__next__), rounds=3) == {"a": 1, "b": 10}


def test_the_table_says_whether_each_target_is_met():
    rows = [Row("work", 3e-5, "peer", 2e-5, limit) for limit in (1.6, 1.4, None)]
    lines = markdown(rows, []).splitlines()[2:5]
    assert [[cell.strip() for cell in line.split("|")[2:7]] for line in lines] == [
        ["30 µs", "peer: 20 µs", "1.5", "≤ 1.6", "yes"],
        ["30 µs", "peer: 20 µs", "1.5", "≤ 1.4", "**no**"],
        ["30 µs", "peer: 20 µs", "1.5", "none", ""],
    ]


def test_the_command_prints_and_saves_its_table(tmp_path, capsys):
    assert command.main(["bicycle", "--quick", "--out", str(tmp_path / "new")]) == 0
    table = (tmp_path / "new" / "results.md").read_text(encoding="utf-8")
    assert "`linearize`, bicycle" in table and "pybullet 3." in table
    assert table in capsys.readouterr().out


def test_a_failure_or_a_missing_package_does_not_lose_the_rest(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(bicycle, "SPEED", 5.5)  # no published row has it
    monkeypatch.setattr(snake, "measure", lambda quick: [Row("the snake", 1, "peer", 1, 1)])
    monkeypatch.setitem(sys.modules, "psutil", None)
    monkeypatch.delitem(sys.modules, "benchmarks.fleet", raising=False)
    assert command.main(["bicycle", "fleet", "snake", "--out", str(tmp_path)]) == 1
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("bicycle failed", "fleet needs psutil", "the snake"))


def test_an_unknown_name_lists_the_benchmarks(capsys):
    with pytest.raises(SystemExit):
        command.main(["disk"])
    assert "robots, programs, disc" in capsys.readouterr().err


def test_changes_are_timed_on_robots_that_we_have_taken():
    assert len(changes.measure(quick=True)) == 6


@pytest.mark.parametrize("name", ["diff_drive, navigating", "mobile manipulator, grasping"])
def test_an_episode_is_timed_only_if_its_load_goes_as_far_as_in_stock(name, monkeypatch):
    monkeypatch.setattr(tasks, "TIMED", 5)
    episodes.time_episodes(episodes.EPISODES[name], count=1)
    monkeypatch.setattr(Stepper, "step", lambda *_: ())
    with pytest.raises(WrongResult, match="way"):
        episodes.time_episodes(episodes.EPISODES[name], count=1)
