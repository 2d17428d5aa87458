"""`nh.report`, `--report`, and strict mode."""

import re
import tempfile
import time
from pathlib import Path

import pybullet as p
import pytest
from install import rigs
from install.rigs import DATA, block, drive, is_exact, one_warning, python, rover, state, step

import nhcontact as nh


def report(client=None):
    return " ".join(nh.report(client).split())


def test_it_gives_the_wheels_the_round_parts_left_and_the_settings(installed):
    robot = p.loadURDF(f"{DATA}/r2d2.urdf", (0, 0, 0.5))
    p.loadURDF(f"{DATA}/sphere_small.urdf", (2, 0, 0.1))
    p.loadURDF(f"{DATA}/cube_small.urdf", (3, 0, 0.1))
    p.changeDynamics(robot, -1, linearDamping=0.1)
    step(10)
    text = report()
    assert "10 of 10 steps" in text and "Body 1 'physics': taken" in text
    assert len(re.findall(r"Disc on link '\w+_wheel', radius 0.035 m", text)) == 4
    assert re.search(r"Passed over [^:]*'head'[^:]*: \w", text)
    assert re.search(r"Body 2 '\S+': not taken, as it has no joint that moves", text)
    assert "Body 3" not in text and "Fall-backs: none" in text
    assert "Replaced: angularDamping" in text and "Replaced: linearDamping" not in text


def test_it_changes_nothing():
    def program(asks):
        drive(robot := rover())
        for k in range(3):
            p.resetBasePositionAndOrientation(robot, (k, 0, 0.08), (0, 0, 0, 1))
            before = state(robot)
            assert not asks or ("Body 1" in report() and state(robot) == before)
            step(10)
        return state(robot)

    assert rigs.run(lambda: program(True)) == rigs.run(lambda: program(False))


def test_it_sums_up_episodes_and_outlasts_the_installation():
    with nh.install():
        for _ in range(3):
            rigs.connect_and_drive()
    assert "360 of 360 steps" in report(0) and report().count("Body") == 1
    assert "Body 1, and 2 more like it: taken" in report()
    with pytest.raises(nh.InputError, match="The clients are: 0"):
        nh.report(3)


def test_it_counts_stock_steps_and_tells_the_programs_time_from_ours(installed):
    step(7)
    rover()
    step(50)
    time.sleep(0.2)
    rows = re.findall(r"([\d.]+) s +\d+%  (.*)", text := nh.report())
    seconds = {title.split(",")[0]: float(figure) for figure, title in rows}
    assert "50 of 57 steps" in text and seconds["the program"] >= 0.2 and seconds["reading models"]
    assert sum(seconds.values()) == pytest.approx(
        float(re.search(r"Time: (\S+)", text)[1]), abs=0.01
    )


def test_it_tells_of_a_scene_of_the_programs(installed):
    ours, _ = rover(), rover(at=(0, 2, 0.1))
    nh.Scene().add_wheels(ours)
    step(5)
    assert "Body 1: taken" in report() and "Body 2: not taken, as no automatic scene" in report()


@pytest.mark.parametrize("steps", [0, 5])
def test_it_tells_of_a_robot_that_went_back_to_pybullet_when_the_program_made_a_scene(
    installed, steps
):
    ours, _ = rover(), rover(at=(0, 2, 0.1))
    assert len({contact.body for contact in nh.scene_of().contacts}) == 2
    step(steps)
    nh.Scene().add_wheels(ours)
    step(5)
    assert "Body 1: taken" in report() and "Body 2: not taken, as no automatic scene" in report()


def test_it_tells_of_a_stiffness_that_does_not_act(installed):
    p.changeDynamics(body := rover(), 0, contactStiffness=3e4, contactDamping=100)
    with one_warning("contactStiffness is set"):
        nh.Scene().add_wheels(body)
        step(5)
    assert "Replaced: contactStiffness 30000 of link 'link1'" in report()


def negative_force():
    drive(rover(), 5, -1)


def maximal_load():
    rover()
    block(1, (0.05,) * 3, (0.25, 0, 0.08), useMaximalCoordinates=True)


def stable_pd():
    p.setJointMotorControlMultiDofArray(rover(), [4], p.STABLE_PD_CONTROL, [[0.1]], forces=[[1]])


def raft():
    p.removeBody(rigs.FLOOR)
    deck = block(100, (2, 2, 0.1), (0, 0, -0.1))
    p.createConstraint(deck, -1, -1, -1, p.JOINT_FIXED, (0, 0, 1), (0, 0, 0), (0, 0, -0.1))
    drive(rover())


def wheels_with_stops():
    """The racecar, as a URDF whose author took its axles' limits for speeds."""
    text = Path(DATA, "racecar", "racecar.urdf").read_text()
    limit = '<limit lower="-0.5" upper="0.5" effort="10" velocity="100"/>'
    text = re.sub(r'type="continuous">', f'type="revolute">{limit}', text)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "car.urdf").write_text(text.replace('"meshes/', f'"{DATA}/racecar/meshes/'))
        robot = p.loadURDF(f"{folder}/car.urdf")
    p.setJointMotorControl2(robot, 2, p.VELOCITY_CONTROL, targetVelocity=5)
    return robot


def maximal_robot():
    p.loadURDF(f"{DATA}/racecar/racecar.urdf", useMaximalCoordinates=True)


FALL_BACKS = {
    negative_force: "has a negative force",
    maximal_load: "it touches body 2, which only pybullet can step",
    stable_pd: "under STABLE_PD_CONTROL",
    raft: "o static or fixed-base body lies under it",
    wheels_with_stops: "looks like a wheel, but",
    maximal_robot: "It uses maximal coordinates",
}
each_fall_back = pytest.mark.parametrize("scene", FALL_BACKS, ids=lambda scene: scene.__name__)


@each_fall_back
@pytest.mark.filterwarnings("ignore::nhcontact.NhcontactWarning")
def test_it_lists_each_fall_back(installed, scene):
    scene()
    step(10)
    assert FALL_BACKS[scene] in report().partition("Fall-backs")[2]


@each_fall_back
def test_strict_mode_raises_in_its_place_and_takes_no_step(installed, scene):
    nh.install(strict=True)
    scene()
    with pytest.raises(nh.UnsupportedError, match=FALL_BACKS[scene]):
        step(10)
    before = state(1)
    with pytest.raises(nh.UnsupportedError, match=FALL_BACKS[scene]):
        step(1)
    assert state(1) == before


def test_strict_mode_goes_on_once_the_cause_is_gone(installed):
    nh.install(strict=True)
    drive(robot := rover(), 5, -1)
    with pytest.raises(nh.UnsupportedError):
        step(1)
    drive(robot)
    step(120)
    assert is_exact(robot) and rigs.position(robot)[0] == pytest.approx(rigs.SHORT_DRIVE, abs=1e-5)


def test_strict_mode_refuses_to_be_installed_too_late():
    p.connect(p.DIRECT)
    with pytest.raises(nh.UnsupportedError, match="connected before"):
        nh.install(strict=True)
    assert nh.scene_of() is None
    with pytest.raises(nh.InputError, match="strict must be"):
        nh.install(strict="yes")


@pytest.mark.parametrize("mode", [p.VELOCITY_CONTROL, p.TORQUE_CONTROL])
def test_a_robot_that_is_not_taken_warns_once_and_only_when_driven(installed, mode):
    for episode in range(2):
        p.setJointMotorControl2(robot := wheels_with_stops(), 2, p.VELOCITY_CONTROL, force=1)
        step(10)
        with one_warning("looks like a wheel, but") if episode == 0 else nh.install():
            for _ in range(10):
                p.setJointMotorControl2(robot, 2, mode, targetVelocity=1, force=1)
                step(1)
        p.removeBody(robot)


PROGRAM = """
import multiprocessing, sys
import pybullet as p
import nhcontact as nh
from install import rigs

nh.install()
if __name__ == "__main__":
    p.connect(p.DIRECT)
    rigs.furnish()
    p.loadURDF(f"{rigs.DATA}/r2d2.urdf", (0, 0, 0.5))
    rigs.step(3)
    p.disconnect()
    (worker := multiprocessing.get_context("fork").Process(target=rigs.connect_and_drive)).start()
    worker.join()
    p.connect(p.DIRECT)
    rigs.furnish()
    rigs.drive(rigs.rover(), 5, -1)
    rigs.step(1)
"""


def test_the_command_reports_for_each_process_even_after_a_strict_error(tmp_path):
    (tmp_path / "train.py").write_text(PROGRAM)
    done = python("-m", "nhcontact", "run", "--report", "--strict", tmp_path / "train.py")
    worker, main = done.stderr.split("Traceback")
    assert done.returncode == 1 and done.stdout == "" and "negative force" in main
    assert "In process" in worker and "120 of 120 steps" in worker
    assert "3 of 3 steps" in main and "Passed over" in main and "'right_front_wheel'" in main
