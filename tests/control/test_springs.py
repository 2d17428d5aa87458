"""nh.Spring against closed forms, in the step and in the analysis."""

import pickle

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import AXLES, ROTOR, SLIDERS, near
from worlds import G

import nhcontact as nh

pytestmark = pytest.mark.usefixtures("either")


def wound_rotor(angle=0.5, **spring):
    body, scene = m.rotors(exact=False), nh.Scene()
    p.resetJointState(body, 0, angle)
    return body, scene, scene.add(nh.Spring(body, "rotor0_joint", **spring))


@pytest.mark.parametrize("damping", [0.0, 0.05])
def test_a_rotor_rings_as_the_closed_form_says(damping):
    body, scene, _ = wound_rotor(stiffness=2.0, damping=damping, rest=0.1)
    decay = damping / (2 * ROTOR)
    rate = np.sqrt(2.0 / ROTOR - decay**2)
    exact = 0.1 + 0.4 * np.exp(-decay) * (np.cos(rate) + decay / rate * np.sin(rate))
    assert scene.energy() == near(scene.system().energy(), 1e-12)
    assert scene.energy() - scene.system().energy(q=[0.1]) == near(0.5 * 2.0 * 0.4**2, 1e-12)
    assert nh.simulate(scene, 1.0).q[-1, 0] == near(exact, 2e-7)
    scene.step(240)
    assert p.getJointState(body, 0)[0] == near(exact, 2e-7)


def test_a_spring_keeps_its_energy_where_a_held_torque_gains_it():
    body, scene, spring = wound_rotor(stiffness=2.0)
    start = scene.energy()
    scene.step(240)
    assert scene.energy() == near(start, 1e-8)

    scene.include(body)
    scene.remove(spring)
    assert scene.springs == ()
    for _ in range(240):
        m.twist(body, -2.0 * p.getJointState(body, 0)[0])
        scene.step()
    angle, rate = p.getJointState(body, 0)[:2]
    growth = np.exp(0.5 * 2.0 / ROTOR / 240)  # as with a damping of -k dt / 2
    assert angle**2 + 0.5 * ROTOR * rate**2 == pytest.approx(0.25 * growth, rel=0.02)


@pytest.mark.parametrize("substeps", [None, 1])
def test_a_spring_far_too_stiff_for_the_step_stays_bounded(substeps):
    body, scene = m.rotors(exact=False), nh.Scene(substeps=substeps)
    p.resetJointState(body, 0, 1e-3)
    scene.add(nh.Spring(body, 0, stiffness=ROTOR * 5000**2))
    motion = nh.simulate(scene, 0.05)
    scene.step(12)
    assert p.getJointState(body, 0)[0] == near(motion.q[-1, 0], 1e-5)
    assert np.abs(motion.q).max() <= 1e-3


def test_a_motor_feels_the_spring_that_it_winds():
    body, scene, _ = wound_rotor(0.0, stiffness=2.0)
    m.drive(body, 1.0, 0.5, [0])
    scene.add(nh.Spring(body, 0, stiffness=0, damping=0.4))
    scene.step(720)
    assert m.joints(body)[:, 0] == near([0.25, 0.0, 0.5], 1e-5)


def test_a_sprung_car_settles_where_its_weight_says_and_drives():
    car, scene = m.car(sprung=True), nh.Scene()
    wheels = scene.add_wheels(car)
    scene.add(*(nh.Spring(car, joint, stiffness=4000, damping=200) for joint in SLIDERS))
    m.drive(car, 5, 1, AXLES)
    scene.step(720)
    assert m.joints(car, SLIDERS)[0] == near(5 * G / 4000, 1e-6)
    assert p.getBaseVelocity(car)[0] == near((0.5, 0, 0), 1e-6)
    assert [wheel.force[2] for wheel in wheels] == near([6.5 * G] * 4, 1e-2)
    assert len(scene.contacts) == len(scene.springs) == 4


def test_pybullets_own_contacts_feel_a_spring():
    parts = [m.link("foot", 1, 0.1, '<box size="0.4 0.1 0.4"/>'), m.link("load", 5, 0.1)]
    parts.append(m.joint("foot", "load", "prismatic", "0 0 0.1", extra=m.limit(-1, 1)))
    body, scene = m.assemble(parts, (0, 0, 0.05)), nh.Scene()
    scene.add(nh.Spring(body, 0, stiffness=500, damping=50))
    scene.step(720)
    assert p.getJointState(body, 0)[0] == near(-5 * G / 500, 1e-4)
    assert sum(point[9] for point in p.getContactPoints(body)) == near(6 * G, 0.05)


def test_a_spherical_joint_swings_about_any_axis():
    parts = [m.link("stand", 1, 1), m.link("bob", 1, ROTOR), m.joint("stand", "bob", "spherical")]
    body, scene = m.assemble(parts, (0, 0, 1), useFixedBase=True), nh.Scene()
    axis = np.array([2.0, -1.0, 2.0]) / 3
    p.resetJointStateMultiDof(body, 0, [*(np.sin(0.6) * axis), np.cos(0.6)], [0, 0, 0])
    with pytest.raises(nh.InputError, match="spherical"):
        scene.add(nh.Spring(body, 0, stiffness=2.0, rest=0.1))
    scene.add(nh.Spring(body, 0, stiffness=2.0))
    motion = nh.simulate(pickle.loads(pickle.dumps(scene.system())), 1.0)
    assert motion.q[-1, :3] == near(np.sin(0.6 * np.cos(10.0)) * axis, 1e-6)
    assert np.ptp(motion.energy) < 1e-6


def test_a_spring_goes_with_its_body_and_outlasts_a_change_of_mass():
    body, scene, spring = wound_rotor(stiffness=2.0)
    p.changeDynamics(body, 0, localInertiaDiagonal=[4 * ROTOR] * 3)
    scene.step(240)
    assert p.getJointState(body, 0)[0] == near(0.5 * np.cos(5.0), 1e-7)
    assert scene.springs == (spring,)
    p.removeBody(body)
    scene.step()
    assert scene.springs == ()


@pytest.mark.parametrize(
    ("joint", "options", "complaint"),
    [
        (-1, {}, "needs a joint that moves"),
        ("elbow", {}, "no link 'elbow'"),
        (0, {"stiffness": -1}, "stiffness must be zero or positive"),
        (0, {"damping": np.nan}, "damping must be a finite number"),
        (0, {"rest": "a"}, "rest must be a finite number"),
    ],
)
def test_a_bad_spring_changes_nothing(joint, options, complaint):
    body, scene, spring = wound_rotor(stiffness=2.0)
    with pytest.raises(nh.InputError, match=complaint):
        scene.add(
            nh.Spring(body, 0, stiffness=1), nh.Spring(body, joint, **{"stiffness": 1, **options})
        )
    with pytest.raises(nh.InputError, match="in a scene already"):
        scene.add(spring)
    assert scene.springs == (spring,)
