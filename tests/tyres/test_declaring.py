"""How a law gets onto a wheel: by a contact, by `nh.install`, and by a change of its parameters."""

import math
import pickle

import numpy as np
import pybullet as p
import pytest
from install.rigs import DATA, WHEELS, drive, furnish, one_warning, python, rover, step
from tyres.tir_reference import car_values, load_text, tir_text
from worlds import load, velocity

import nhcontact as nh
from nhcontact.bullet.connections import disconnect_all
from nhcontact.cli import main

CAR = nh.MagicFormula.load(nh.urdf_path("car.tir"))


@pytest.fixture(autouse=True)
def _leave_pybullet_as_it_was():
    yield
    nh.uninstall()
    disconnect_all()


def rolling_rover(law, ground=None, **changes):
    """In a new world. It drifts sideways, with wheels that turn too slowly."""
    disconnect_all()
    p.connect(p.DIRECT)
    furnish()
    body, scene = rover(**changes), nh.Scene()
    scene.add_wheels(body, friction=law, ground=ground)
    p.resetBaseVelocity(body, (3, 0.2, 0), (0, 0, 0.3))
    for wheel in WHEELS:
        p.resetJointState(body, wheel, 0, 28)
        p.setJointMotorControl2(body, wheel, p.VELOCITY_CONTROL, force=0)
    return scene, body


def motion(scene, body):
    scene.step(12)
    return np.concatenate(p.getBaseVelocity(body))


def test_sides_and_facing_come_from_the_geometry_and_not_from_the_joints_axes(client):
    scene, found = nh.Scene(), {}
    for k, name in enumerate(("husky/husky", "racecar/racecar", "r2d2")):
        body = p.loadURDF(
            f"{DATA}/{name}.urdf", (3 * k, 0, 0.5), p.getQuaternionFromEuler((0, 0, k))
        )
        left = np.array(
            [-math.sin(k), math.cos(k), 0] if k < 2 else [-math.cos(k), -math.sin(k), 0]
        )
        scene.add_wheels(body, friction=nh.Brush(1.0))
        found |= {x: left for x in scene._registry.bindings if x.contact.body == body}
    assert len(found) == 12
    for binding, left in found.items():
        body, touch = binding.contact.body, binding.touches[0]
        turn = p.getMatrixFromQuaternion(p.getLinkState(body, binding.link)[5])
        assert touch.facing * left @ np.reshape(turn, (3, 3)) @ touch.axis == pytest.approx(1)
        assert touch.tyre.side == (1 if b"left" in p.getJointInfo(body, binding.link)[12] else -1)


def test_a_bicycles_tyres_are_on_neither_side(client):
    scene = nh.Scene()
    scene.add_wheels(load("bicycle", (0, 0, 1)), friction=CAR)
    assert [x.touches[0].tyre.side for x in scene._registry.bindings] == [0, 0]


@pytest.mark.parametrize("ground", [nh.Plane(), nh.World()], ids=["plane", "world"])
def test_a_brush_follows_pybullets_coefficients(ground):
    wanted = motion(*rolling_rover(nh.Brush(0.6 * 0.5, trail=0.01), ground))
    p.disconnect()
    with nh.install():
        scene, body = rolling_rover(nh.Brush(trail=0.01), ground)
        p.changeDynamics(0, -1, lateralFriction=0.5)
        for wheel in WHEELS:
            p.changeDynamics(body, wheel, lateralFriction=0.6)
        found = motion(scene, body)
        assert scene.contacts[0].friction.forces(-1, 0, 10).fx == pytest.approx(-3)
    assert found == pytest.approx(wanted, abs=1e-4)


def test_add_wheels_leaves_a_ball_caster_its_own_friction_if_a_law_needs_a_heading(client):
    scene, joints = nh.Scene(), [p.JOINT_SPHERICAL] * 2 + [p.JOINT_REVOLUTE] * 3
    for y, law, wanted in ((0, CAR, nh.Coulomb), (2, nh.Brush(), nh.Brush)):
        contacts = scene.add_wheels(rover(at=(0, y, 0.1), linkJointTypes=joints), friction=law)
        assert [type(x.friction) for x in contacts] == [wanted] * 2 + [type(law)] * 2


def test_a_disc_on_its_side_slides_by_coulombs_law(client):
    disc, scene = load("disc", (0, 0, 0), (math.pi / 2, 0, 0)), nh.Scene()
    scene.add(nh.Disc(disc, radius=0.5, axis=(0, 1, 0), friction=nh.Brush(0.4, relaxation=0.1)))
    p.resetBaseVelocity(disc, (2, 0, 0))
    scene.step(24)
    assert velocity(disc)[0] == pytest.approx(2 - 0.4 * 9.81 * 0.1, abs=1e-3)


BRUSH = {"friction": 0.9, "cornering": 12, "sliding": 0.7, "trail": 0.01, "relaxation": 0.1}
LINEAR = {"longitudinal": 500, "cornering": 300, "friction": 1, "trail": 0.01, "relaxation": 0.1}
MAGIC = {"B": 10, "C": 1.9, "D": 1, "E": 0.5, "relaxation": 0.1}


@pytest.mark.parametrize(
    ("kind", "before", "values"),
    [
        (nh.Brush, BRUSH, {"friction": 0.6, "sliding": 0.5, "longitudinal": 9, "cornering": 7}),
        (nh.Brush, BRUSH, {"camber": 1, "trail": 0.02, "relaxation": 0.05}),
        (nh.Brush, {"friction": 0.9}, {"friction": 0.2}),
        (nh.LinearSlip, LINEAR, {"longitudinal": 400, "cornering": 200, "relaxation": 0.2}),
        (nh.MagicFormula, MAGIC, {"B": 8, "C": 1.5, "D": 0.8, "E": -1, "friction": 0.7}),
        (None, {}, {"LMUY": 0.6, "LKX": 0.5, "pressure": 2.8e5}),
    ],
)
def test_changed_values_move_as_a_law_that_was_built_with_them(tmp_path, kind, before, values):
    def law(own):
        if kind:
            return kind(**own)
        own = {key.replace("pressure", "INFLPRES"): x for key, x in own.items()}
        return load_text(tmp_path, tir_text(car_values() | own))

    def planned(scene, parameters=None):
        plant = nh.Plant(scene, nh.JointTorque(1, 0), dt=0.025)
        return plant.rollout(plant.state(), np.zeros((2, 1)), parameters=parameters)[
            :, -1
        ].squeeze()

    scene, body = rolling_rover(law(before | values))
    wanted_plan, wanted = planned(scene), motion(scene, body)
    scene, body = rolling_rover(law(before))
    old = nh.Plant(scene, nh.JointTorque(body, 0), dt=0.025).parameters
    runs = {(body, k, name): [old[body, k, name], x] for k in WHEELS for name, x in values.items()}
    unchanged, changed = planned(scene, runs)
    assert changed == pytest.approx(wanted_plan, abs=1e-9)
    assert unchanged == pytest.approx(planned(scene), abs=1e-9)
    assert np.abs(changed - unchanged).max() > 1e-3
    for wheel in WHEELS:
        scene.change(body, wheel, **values)
    assert scene.contacts[0].friction == law(before | values)
    assert motion(scene, body) == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize(
    ("kind", "before", "values"),
    [
        (nh.Brush, {"cornering": 9}, {"relaxation": 0.1}),
        (nh.Brush, BRUSH, {"relaxation": 0}),
        (nh.Brush, BRUSH, {"friction": (1.5, 0.5), "sliding": 1.2}),
        (nh.LinearSlip, {"longitudinal": 500, "cornering": 300}, {"trail": 0.02}),
    ],
)
def test_a_scene_takes_values_that_need_other_rows_and_a_plant_refuses(kind, before, values):
    wanted = motion(*rolling_rover(kind(**before | values)))
    scene, body = rolling_rover(kind(**before))
    plant = nh.Plant(scene, nh.JointTorque(body, 0), dt=0.025)
    with pytest.raises(nh.InputError, match=r"scene\.change can|no less than"):
        plant.with_parameters({(body, 0, name): x for name, x in values.items()})
    for wheel in WHEELS:
        scene.change(body, wheel, **values)
    assert motion(scene, body) == pytest.approx(wanted, abs=1e-9)


def test_a_refused_change_leaves_the_law(client):
    law, scene = nh.Brush(0.9, sliding=0.7), nh.Scene()
    body = rover()
    scene.add_wheels(body, friction=law)
    for values, words in (
        ({"longitudinal": 5, "relaxation": 0.1}, "no heading"),
        ({"mass": 2, "friction": 0.5}, "sliding"),
        ({"B": 3}, "no parameter 'B'"),
    ):
        with pytest.raises(nh.InputError, match=words):
            scene.change(body, 0, **values)
    assert scene.contacts[0].friction == law and p.getDynamicsInfo(body, 0)[0] == 1


def test_install_gives_wheels_their_law_through_resets_and_leaves_casters():
    law = nh.Brush(0.8, relaxation=0.05)
    nh.install(friction=law)
    p.connect(p.DIRECT)
    for _ in range(2):
        p.resetSimulation()
        furnish()
        load("diff_drive", (0, 2, 0.1))
        drive(body := rover())
        step(60)
        laws = [(type(x), x.friction == law) for x in nh.scene_of().contacts]
        assert laws.count((nh.Disc, True)) == 6 == len(laws) - 1
        assert 0.1 < velocity(body)[0] < 0.5
    assert "Brush(0.8, longitudinal=15.0, relaxation=0.05)" in " ".join(nh.report().split())
    with nh.install(friction=0.3):
        step(1)
        assert nh.scene_of().contacts[-1].friction == nh.Coulomb(0.3)
    assert nh.scene_of().contacts[-1].friction == law


def test_install_warns_once_of_a_file_for_another_size_and_refuses_bad_laws():
    for given, words in (
        ({"friction": "brush"}, "nh.Brush"),
        ({"friction": 1, "wheels": False}, "add_wheels"),
    ):
        with pytest.raises(nh.InputError, match=words):
            nh.install(**given)
    nh.install(friction=CAR)
    p.connect(p.DIRECT)
    with one_warning("car.tir is for a radius of 0.316 m and a load of 4000 N"):
        for _ in range(2):
            p.resetSimulation()
            furnish()
            rover()
            step(2)


PROGRAM = """
import os, pickle, subprocess, sys
if len(sys.argv) == 1:
    os.remove("own.tir")
    sys.exit(subprocess.call([sys.executable, __file__, "child"]))
import pybullet as p, nhcontact as nh
from install.rigs import furnish
nh.install()
p.connect(p.DIRECT)
furnish()
p.loadURDF(nh.urdf_path("car"), (0, 0, 0.5))
with open("law", "wb") as file:
    pickle.dump(nh.scene_of().contacts[0].friction, file)
"""


def test_the_command_passes_a_files_law_to_children_that_cannot_read_it(tmp_path, capsys):
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "own.tir").write_text(tir_text(car_values() | {"PDX1": 0.9}))
    law = nh.MagicFormula.load(tmp_path / "own.tir")
    done = python("-m", "nhcontact", "run", "--tyre", "own.tir", "-mprogram", cwd=tmp_path)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    assert pickle.loads((tmp_path / "law").read_bytes()) == law
    assert main(["run", "--tyre", "train.py"]) == 2 == main(["run", "--tyre", "soft", "train.py"])
    assert "`brush` or a .tir file, not 'soft'" in capsys.readouterr().err
