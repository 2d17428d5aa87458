"""Steady motions and their linear equations on the tyre laws."""

import re
from pathlib import Path

import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis import vehicles as v
from analysis.specimens import G, close
from motors import machines as m
from scipy.linalg import expm, solve_continuous_are

import nhcontact as nh

TIR = Path(nh.urdf_path("car.tir"))
LAWS = {
    "brush": nh.Brush(0.9, sliding=0.75),
    "relaxing brush": nh.Brush(0.9, sliding=0.75, camber=1, trail=0.03, relaxation=0.3),
    "magic": nh.MagicFormula(10, 1.6, 1, 0.3),
    "tir": nh.MagicFormula.load(TIR),
    "relaxing linear": nh.LinearSlip(8e4, 5e4, friction=0.9, trail=0.03, relaxation=0.3),
}
SIDEWAYS = {"forward_speed": 10, "side_speed": -5, "yaw_rate": 0.6}
MASS, INERTIA, RADIUS = 400.0, 1.2, 0.316  # of the rig with one wheel


def shipped_car(scene, law, **wheels):
    car = make.load("car", (0, 0, 0))
    p.setJointMotorControlArray(car, range(10), p.VELOCITY_CONTROL, forces=[0] * 10)
    scene.add_wheels(car, friction=law, **wheels)
    for joint in (0, 3, 6, 8):
        scene.add(nh.Spring(car, joint, stiffness=33000, damping=3000, rest=-0.1))
    return car


def driver(car, steer, rate):
    return [
        nh.JointPosition(car, [1, 4], [steer] * 2, force=2e3),
        nh.JointVelocity(car, [7, 9], [rate] * 2, force=3e3),
    ]


def rig(scene, law, belt=0.0, slides=False, **tyre):
    """One wheel under a weight."""
    parts = [m.link("stand", 0, 0), m.link("sledge", 1, 1), m.link("weight", MASS - 11, 1)]
    parts += [
        m.link("wheel", 10, INERTIA),
        m.joint(
            "stand",
            "sledge",
            "prismatic" if slides else "fixed",
            axis="1 0 0",
            extra=m.limit(-9, 9),
        ),
        m.joint("sledge", "weight", "prismatic", extra=m.limit(-9, 9)),
        m.joint("weight", "wheel", axis="0 1 0"),
    ]
    body = m.assemble(parts, (0, 0, RADIUS), useFixedBase=True)
    ground = nh.Plane(surface_velocity=(-belt, 0, 0))
    scene.add(
        nh.Disc(body, "wheel", radius=RADIUS, axis=(0, 1, 0), friction=law, ground=ground, **tyre)
    )
    return body


def assert_predicts_a_knock(motion, body, tolerance):
    """A rollout lets a tyre's load lag by a sub-step, which is of first order."""
    linear = nh.linearize(motion)

    def ends(size):
        pulse = (motion.system.time + 0.025 * np.arange(3), np.outer([0, size, 0], (0.5, 1, 0.3)))
        inputs = [*motion.motors, nh.Force(body, value=pulse, point=(-1, 0.2, 0))]
        run = nh.simulate(motion.system, 0.25, inputs, dt=0.05, substeps=240)
        states = [(run.time[i], run.q[i], run.v[i], run.internal[i]) for i in (1, -1)]
        return np.array([linear.deviation_at(*state) for state in states])

    first, last = ends(20) - ends(-20)
    close(expm(0.2 * linear.A) @ first, last, tolerance * abs(last).max())


@pytest.mark.parametrize(("steer", "rate"), [(0, 0), (0, 50), (0.05, 50), (0.1, -10)])
@pytest.mark.parametrize("name", LAWS)
def test_a_predicts_a_knock_at_rest_straight_ahead_in_a_turn_and_in_reverse(
    scene, name, steer, rate
):
    car = shipped_car(scene, LAWS[name])
    motion = nh.steady_motion(scene, motors=driver(car, steer, rate))
    close(motion["forward_speed"], 0.32 * rate, 0.03 * abs(0.32 * rate) + 1e-9)
    assert v.wander(motion, car) < 1e-5
    assert_predicts_a_knock(motion, car, 1e-3)


@pytest.mark.parametrize("name", LAWS)
def test_a_drift_is_found_from_a_guess_and_a_regulator_holds_it(scene, name):
    motors = driver(car := shipped_car(scene, LAWS[name]), -0.25, 45)
    drift = nh.steady_motion(scene, motors=motors, guess=SIDEWAYS)
    assert drift["side_speed"] < -4 and drift["yaw_rate"] > 0.5
    assert_predicts_a_knock(drift, car, 1e-3)

    linear = nh.linearize(drift, inputs=motors[1])
    assert linear.eigenvalues[0].real > 1
    b, weights = (
        linear.B.sum(axis=1, keepdims=True),
        np.diag([x in SIDEWAYS for x in linear.states]),
    )
    gain = 100 * b.T @ solve_continuous_are(linear.A, b, 1.0 * weights, 0.01)
    knock = (drift.system.time + np.array([0, 0.1]), [(0, -300, 0), (0, 0, 0)])
    for rate in (
        lambda t, q, v, internal: 45 - gain @ linear.deviation_at(t, q, v, internal) * (1, 1),
        lambda t, q, v: 45 - gain @ linear.deviation_at(t, q, v) * (1, 1),
    ):
        engine = nh.JointVelocity(car, [7, 9], rate, force=3e3)
        run = nh.simulate(drift.system, 1.5, [motors[0], engine, nh.Force(car, value=knock)])
        assert np.ptp(v.invariants(run, car)[:, 1]) < 0.02


@pytest.mark.parametrize("slip", [0.0, 0.03, None, -0.3, 0.6])
@pytest.mark.parametrize("name", ["brush", "magic"])
def test_a_wheels_eigenvalue_is_its_laws_slope_before_at_and_beyond_the_peak(scene, name, slip):
    law, speed, load = LAWS[name], 20.0, (MASS - 1) * G
    if slip is None:
        slips = np.linspace(0.01, 0.5, 49001)
        slip = slips[law.forces(slips, 0, load).fx.argmax()]
    rig(scene, law, speed)
    rate = speed * (1 + slip) / RADIUS
    motion = nh.steady_motion(scene, hold={"wheel_joint_rate": rate}, drive=["wheel_joint"])
    behind, force, ahead = law.forces(slip + np.array([-1e-8, 0, 1e-8]), 0, load).fx
    close(motion.torques["wheel_joint"], force * RADIUS, 1e-6)
    root = -(ahead - behind) / 2e-8 * RADIUS**2 / (INERTIA * speed)
    close(nh.linearize(motion).eigenvalues, [root], 1e-4)


def test_plain_linear_slip_at_its_cap_has_the_equations_of_the_tyre_law(client):
    """The first is a convex cost, and the second a law of its own."""
    found = []
    for trail in (0, 1e-12):
        car = shipped_car(scene := nh.Scene(), nh.LinearSlip(8e4, 4e4, friction=0.9, trail=trail))
        drift = nh.steady_motion(scene, motors=driver(car, -0.25, 45), guess=SIDEWAYS)
        assert drift["side_speed"] < -4
        found.append(nh.linearize(drift).A)
        scene.close()
    close(*found, 1e-6 * abs(found[0]).max())


@pytest.mark.parametrize("slope", [0.0, 0.3])
@pytest.mark.parametrize("name", ["relaxing brush", "relaxing linear"])
def test_a_braked_wheel_rests_and_rocks_on_its_carcass(scene, name, slope):
    p.setGravity(-G * np.sin(slope), 0, -G * np.cos(slope))
    body = rig(scene, LAWS[name], slides=True)
    rest = nh.steady_motion(scene, motors=nh.JointVelocity(body, "wheel_joint", 0, force=1e4))
    spring = (15 * (MASS - 1) * G * np.cos(slope) if "brush" in name else 8e4) / 0.3
    close(spring * rest["wheel.deflection_x"], MASS * G * np.sin(slope), 1e-4)
    roots = nh.linearize(rest).eigenvalues
    exact = np.roots([MASS, spring / 240, spring])
    close(np.sort_complex(roots[roots != 0]), np.sort_complex(exact), 1e-5)


def test_a_rigid_carcass_at_rest_rolls_on_its_laws_radius(scene, tmp_path):
    text = re.sub(r"(?m)^(LONGITUDINAL|LATERAL)_STIFFNESS.*$", "", TIR.read_text(encoding="utf-8"))
    (path := tmp_path / "rigid.tir").write_text(text, encoding="utf-8")
    rig(scene, nh.MagicFormula.load(path), slides=True)
    linear = nh.linearize(scene, inputs=["wheel_joint"], keep=["sledge_joint_rate"])
    share = (MASS - 1) * G / 4000
    radius = RADIUS - 4000 / 230e3 * (0.24 * np.arctan(8 * share) + 0.05 * share)
    assert linear.states == ("sledge_joint_rate",)
    close(linear.B, [[radius / (MASS * radius**2 + INERTIA)]], 1e-9)


def test_a_motion_gives_its_deflections_to_a_scene_which_then_keeps_it():
    with nh.install(wheels=False):
        m.new_world()
        car = shipped_car(scene := nh.Scene(), LAWS["tir"])
        turn = nh.steady_motion(scene, motors=driver(car, 0.05, 50))
        linear, name = nh.linearize(turn), "rear_right_wheel.deflection_y"
        assert name in linear.states and turn[name] > 0.005
        assert turn.system.internal[turn.system.internal_states.index(f"car.{name}")] == turn[name]
        turn.apply(scene)
        close(linear.deviation(scene), 0, 1e-9)
        p.setJointMotorControlArray(car, [1, 4], p.POSITION_CONTROL, [0.05] * 2)
        p.setJointMotorControlArray(car, [7, 9], p.VELOCITY_CONTROL, targetVelocities=[50] * 2)
        scene.step(5)
        close(linear.deviation(scene), 0, 1e-4)
        p.disconnect()


def test_the_deflection_of_a_wheel_in_the_air_is_no_state(scene):
    body = make.cart(scene, friction=nh.Brush(1.0, relaxation=0.05))
    spare = nh.Disc(body, radius=0.02, axis=(0, 1, 0), friction=nh.Brush(1.0, relaxation=0.05))
    scene.add(spare)
    motion = nh.steady_motion(scene, motors=nh.JointVelocity(body, (0, 1), (8, 10), force=5))
    linear = nh.linearize(motion)
    assert sum("deflection" in name for name in motion) == 6
    assert sum("deflection" in name for name in linear.states) == 4


@pytest.mark.parametrize(
    ("law", "steer", "rate"),
    [
        (LAWS["tir"], 0, 0),
        (LAWS["brush"], 0.05, 50),
        (nh.LinearSlip(8e4, 5e4), 0.05, 50),
        (0.9, 0, 50),
    ],
    ids=["tir", "brush", "linear", "coulomb"],
)
def test_tyres_that_give_sink_by_their_loads_and_a_predicts_a_knock(scene, law, steer, rate):
    car = shipped_car(scene, law, stiffness=2e5, damping=100)
    motion = nh.steady_motion(scene, motors=driver(car, steer, rate))
    gaps = [each.gap[0] for each in nh.simulate(motion.system, 0, motion.motors).contacts]
    close(-2e5 * sum(gaps), 1500 * G, 1e-3)
    assert v.wander(motion, car) < 1e-5
    assert_predicts_a_knock(motion, car, 1e-3)


@pytest.mark.parametrize("friction", [None, 1.0, nh.Brush(1.0)], ids=["ideal", "coulomb", "brush"])
@pytest.mark.parametrize("stiffness", [5e4, 2e8])
def test_the_gap_of_a_tyre_that_gives_is_a_coordinate(scene, stiffness, friction):
    rig(scene, friction, slides=True, stiffness=stiffness, damping=300)
    freedoms = nh.mobility(scene)
    assert (freedoms.coordinates, freedoms.velocities) == (3, 2)
    roots = nh.linearize(nh.steady_motion(scene)).eigenvalues
    exact = np.roots([MASS - 1, 300, stiffness])
    close(np.sort_complex(roots[roots != 0]), np.sort_complex(exact), 1e-5)


@pytest.mark.parametrize("tyre", [{}, {"stiffness": 3e5, "damping": 300}], ids=["rigid", "giving"])
@pytest.mark.parametrize(("steer", "rate", "guess"), [(0.05, 50, None), (-0.25, 45, SIDEWAYS)])
def test_flat_treads_that_lean_onto_their_edges_turn_as_thin_wheels_do(
    client, tyre, steer, rate, guess
):
    rates = []
    for profile in (None, "pybullet"):
        car = shipped_car(scene := nh.Scene(), LAWS["brush"], profile=profile, **tyre)
        motion = nh.steady_motion(scene, motors=driver(car, steer, rate), guess=guess)
        rates.append(motion["yaw_rate"])
        scene.close()
    close(*rates, 0.01)
    assert_predicts_a_knock(motion, car, 1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_sprung_car_gets_its_ordinary_turn_and_not_a_drift(scene, seed):
    random = np.random.default_rng(seed)
    stiffness, speed = 10 ** random.uniform(5, 6.5), random.uniform(8, 25)
    steer = random.choice([-1, 1]) * random.uniform(2, 4.5) * 2.7 / speed**2
    law = list(LAWS.values())[seed % len(LAWS)]
    car = shipped_car(scene, law, stiffness=stiffness, damping=stiffness / 1000)
    turn = nh.steady_motion(scene, motors=driver(car, steer, speed / 0.32))
    assert 0.5 < turn["yaw_rate"] / (speed * steer / 2.7) < 1.05
