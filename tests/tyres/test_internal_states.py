"""Tyres' deflections are named, saved, carried over rebuilds, and part of a plant's state."""

import pickle

import numpy as np
import pybullet as p
import pytest
from ground.world_rigs import box
from scipy.integrate import solve_ivp
from tyres.driving import Car, Robot, road, world
from worlds import DT, G, load, position

import nhcontact as nh

TURN = {"rolling": (0.5, 1, 0.5, 1), "torque": 0.03}


@pytest.fixture
def robot(request):
    """In a turn, with all its tyres deflected."""
    with world(getattr(request, "param", "installed")) as scene:
        road()
        robot = Robot(scene, "full brush")
        robot.inputs = robot.command(**TURN)
        scene.step(60)
        assert np.abs(scene.system().internal).min() > 1e-6
        yield robot


both_scenes = pytest.mark.parametrize("robot", ["installed", "plain"], indirect=True)


def internal(robot):
    return robot.scene.system().internal


def steps(robot, count=20):
    robot.scene.step(count)
    return robot.scene.system().state


def test_they_are_named_after_the_body_and_the_link(client):
    scene = nh.Scene()
    road()
    Car(scene, "brush")
    assert scene.system().internal_states == ()
    car = Car(scene, "file", at=(0, 5, 0))
    names = scene.system().internal_states
    assert len(names) == 8
    assert names[:2] == tuple(f"car@{car.body}.front_left_wheel.deflection_{x}" for x in "xy")


def test_two_tyres_on_one_link_keep_their_own(client):
    scene, body = nh.Scene(), load("disc", (0, 0, 0.5))
    law = nh.Brush(1.0, relaxation=0.2)
    places = ({"radius": 0.5, "axis": (0, 1, 0), "center": (0, y, 0)} for y in (0.2, -0.2))
    first, _ = scene.add(*(nh.Disc(body, friction=law, **each) for each in places))
    p.resetBaseVelocity(body, (0, 0, 0), (0, 0, 0.1))
    scene.step(3)
    system = scene.system()
    assert len(set(system.internal_states)) == 4
    assert system.internal[0] == pytest.approx(-system.internal[2], rel=1e-3)
    scene.remove(first)
    assert list(scene.system().internal) == list(system.internal[2:])


def test_a_parked_tyre_is_deflected_by_its_force_over_its_stiffness_and_stores_that_work(client):
    road()
    robot = Robot(scene := nh.Scene(), nh.Brush(1.0, longitudinal=10, relaxation=0.05))
    robot.command(torque=robot.lock)
    p.setGravity(0, 2, -G)
    scene.step(800)
    system = scene.system()
    forces = np.array([each.force[1] for each in robot.wheels])
    springs = np.array([10 * each.load / 0.05 for each in robot.wheels])
    np.testing.assert_allclose(system.internal[1::2], forces / springs, rtol=1e-4)
    bare = system.energy(internal=np.zeros(8))
    for energy in scene.energy(), system.energy(), nh.simulate(scene, DT).energy[0]:
        assert energy - bare == pytest.approx(0.5 * (forces**2 / springs).sum(), rel=0.02)


def test_restore_state_repeats_a_motion_bit_for_bit(robot, tmp_path):
    saved, before = p.saveState(), internal(robot)
    p.saveBullet(str(tmp_path / "state.bullet"))
    first = steps(robot)
    for source in {"stateId": saved}, {"fileName": str(tmp_path / "state.bullet")}:
        p.restoreState(**source)
        assert list(internal(robot)) == list(before)
        assert list(steps(robot)) == list(first)


def test_restore_state_gives_them_to_a_system_that_was_built_since(robot):
    saved, before = p.saveState(), internal(robot)
    robot.scene.step(20)
    robot.scene.add(nh.Glide(robot.body, center=(0, 0, 0.02), friction=0))
    p.restoreState(saved)
    assert list(internal(robot)) == list(before)


@both_scenes
@pytest.mark.parametrize("change", ["contact", "mass", "law", "refresh", "body", "tie"])
def test_they_outlast_a_change_of_the_system(robot, change):
    scene, before = robot.scene, internal(robot)
    if change == "contact":
        scene.remove(scene.add(nh.Glide(robot.body, center=(0, 0, 0.02), friction=0)))
    elif change == "mass":
        p.changeDynamics(robot.body, -1, mass=1.1)
    elif change == "law":
        scene.change(robot.body, 0, relaxation=0.04, trail=0.0, camber=0.0)
    elif change == "refresh":
        scene.refresh()
    else:
        ball = load("ball", np.add(position(robot.body), (0, 0, 0.3)))
        scene.include(ball)
        if change == "tie":
            p.createConstraint(
                robot.body, -1, ball, -1, p.JOINT_FIXED, [0] * 3, (0, 0, 0.3), [0] * 3
            )
    assert list(internal(robot)) == list(before)


def test_they_outlast_a_guest_that_joins_and_leaves():
    def deflections(is_visited):
        with world() as scene:
            road()
            car = Car(scene, "full brush")
            car.command(torque=car.lock)
            p.setGravity(1, 2, -G)
            if is_visited:
                guest = box((0.05,) * 3, (0, 0, 1.6), mass=1e-3)
            plant, found, sizes = nh.Plant(scene, [], DT), [], set()
            for step in range(160):
                if is_visited and step == 120:
                    p.removeBody(guest)
                scene.step()
                found.append(plant.state(scene)[-8:])
                sizes.add(len(scene._registry.islands[0].movers))
            assert sizes == ({1, 2} if is_visited else {1})
            return np.array(found)

    alone = deflections(False)
    np.testing.assert_allclose(deflections(True), alone, rtol=0, atol=0.02 * np.abs(alone).max())


@both_scenes
@pytest.mark.parametrize("is_rebuilt", [False, True])
def test_a_reset_clears_those_of_the_tyres_that_it_moves(robot, is_rebuilt):
    scene = robot.scene
    other = Robot(scene, "full brush", at=(0, 2, 0))
    other.command(**TURN)
    scene.step(20)
    before = internal(robot)
    p.resetBaseVelocity(other.body, (0.1, 0, 0))
    p.resetJointState(robot.body, 1, 0.0)
    if is_rebuilt:
        scene.add(nh.Glide(robot.body, center=(0, 0, 0.02), friction=0))
    assert list(internal(robot)) == [*before[:2], 0, 0, *before[4:]]
    p.resetBasePositionAndOrientation(robot.body, (0, 0, 0.04), (0, 0, 0, 1))
    assert list(internal(robot)) == [0] * 8 + list(before[8:])


def test_motors_lags_keep_their_places_beside_the_tyres_of_two_robots(robot):
    scene = robot.scene
    other = Robot(scene, "relaxing formula", at=(0, 2, 0))
    for each, throttle in (robot, 0.5), (other, -1.0):
        motor = scene.add(nh.DCMotor(each.body, 2, stall_torque=0.02, free_speed=60, lag=0.05))
        motor.throttle = throttle
    scene.step(12)
    system, saved = scene.system(complete=True), p.saveState()
    assert [k for k, x in enumerate(system.internal_states) if "joint" in x] == [8, 17]
    assert system.internal[8] > 0 > system.internal[17]
    plant = nh.Plant(system, nh.JointTorque(robot.body, 0), DT)
    assert list(plant.state(scene)) == list(system.state)
    reader = nh.JointTorque(robot.body, 0, lambda t, q, v: 0, reads=[other.body])
    joined = nh.simulate(system, 12 * DT, reader).internal[-1]
    first = steps(robot, 12)
    for end in joined, plant.rollout(system.state, np.zeros((12, 1)))[0, -1, -18:]:
        np.testing.assert_allclose(end, first[-18:], rtol=0.01, atol=2e-5)
    p.restoreState(saved)
    assert list(steps(robot, 12)) == list(first)
    p.resetBasePositionAndOrientation(other.body, (0, 3, 0.04), (0, 0, 0, 1))
    p.resetJointState(robot.body, 2, 0.0)
    assert list(internal(robot)[8:]) == [0] * 9 + [first[-1]]


def test_the_automatic_scene_saves_and_clears_them():
    nh.install(friction=nh.Brush(relaxation=0.05))
    try:
        p.connect(p.DIRECT)
        p.setGravity(0, 0, -G)
        road()
        body = load("diff_drive", (0, 0, 0.1))
        p.setJointMotorControlArray(body, [0, 1], p.VELOCITY_CONTROL, [0, 0], [3, 6], [0.2] * 2)

        def run():
            for _ in range(20):
                p.stepSimulation()
            return list(nh.scene_of().system().state)

        first, saved, second = run(), p.saveState(), run()
        assert all(first[-4:])
        p.restoreState(saved)
        assert run() == second
        p.resetBasePositionAndOrientation(body, (0, 0, 0.1), (0, 0, 0, 1))
        assert list(nh.scene_of().system().internal) == [0] * 4
    finally:
        p.disconnect()
        nh.uninstall()


@both_scenes
def test_episodes_from_one_reset_are_the_same(robot):
    def episode():
        p.resetBasePositionAndOrientation(robot.body, (0, 0, 0.04), (0, 0, 0, 1))
        robot.launch((0, 0, 0))
        return list(steps(robot))

    assert episode() == episode()


def test_steering_by_posing_a_joint_in_each_step_is_no_reset():
    with world() as scene:
        road()
        car = Car(scene, "full brush")
        car.launch((10, 0, 0), rolling=10)
        car.command(steer=0.05)
        for step in range(240):
            for joint in car.steering:
                p.resetJointState(car.body, joint, min(0.001 * step, 0.05) + 1e-6 * (step % 2))
            scene.step()
        assert p.getBaseVelocity(car.body)[1][2] == pytest.approx(10 * 0.05 / 2.7, rel=0.15)


@both_scenes
def test_a_rollout_starts_from_the_scenes_and_can_be_continued(robot):
    system = pickle.loads(pickle.dumps(robot.scene.system(complete=True)))
    whole = nh.simulate(system, 40 * DT, robot.inputs)
    assert list(whole.internal[0]) == list(internal(robot))
    middle = system.with_state(whole.q[20], whole.v[20], internal=whole.internal[20])
    rest = nh.simulate(middle, 20 * DT, robot.inputs)
    np.testing.assert_allclose(rest.internal, whole.internal[20:], rtol=0, atol=1e-6)
    robot.scene.step(40)
    np.testing.assert_allclose(internal(robot), whole.internal[-1], rtol=0, atol=2e-5)


def test_each_body_keeps_its_own_where_an_input_reads_across_them(robot):
    other = Robot(robot.scene, "relaxing formula", at=(0, 2, 0))
    other.command(rolling=-1, torque=0.02)
    robot.scene.step(10)
    system, seen = robot.scene.system(complete=True), []

    def torque(t, q, v, internal):
        seen.append(internal)
        return 0.0

    reader = nh.JointTorque(robot.body, 0, torque, reads=[other.body, robot.body])
    together, apart = (nh.simulate(system, 5 * DT, x).internal for x in (reader, None))
    np.testing.assert_allclose(together, apart, rtol=0, atol=1e-5)
    assert list(seen[0]) == list(np.roll(system.internal, 8))


def test_solve_ivp_integrates_them(robot):
    system = robot.scene.system()
    path = solve_ivp(system.rhs, (0, 0.02), system.state, rtol=1e-6, atol=1e-9)
    motion = nh.simulate(system, 0.02, substeps=40)
    assert np.abs(motion.internal[-1] - system.internal).max() > 1e-4
    np.testing.assert_allclose(path.y[-8:, -1], motion.internal[-1], rtol=0, atol=1e-6)


def plant_of(robot, **options):
    return nh.Plant(
        robot.scene, nh.JointVelocity(robot.body, robot.axles, force=0.03), DT, **options
    )


RATES = np.tile(np.divide(TURN["rolling"], Robot.radius), (12, 1))


@pytest.mark.parametrize("method", ["exact", "implicit"])
def test_a_plants_step_is_a_function_of_its_state(robot, method):
    plant = plant_of(robot, method=method)
    x = plant.state(robot.scene)
    assert plant.nx == len(plant.coordinates + plant.velocities + plant.internal_states)
    assert list(x[-8:]) == list(internal(robot)) == list(plant.state()[-8:])
    whole = plant.rollout(x, RATES)[0]
    copy = pickle.loads(pickle.dumps(plant))
    np.testing.assert_equal(copy.rollout(whole[5], RATES[6:])[0], whole[6:])
    relaxed = np.append(x[:-8], np.zeros(8))
    assert np.abs(plant.rollout(relaxed, RATES)[0, 0] - whole[0]).max() > 1e-3


@pytest.mark.parametrize("method", ["exact", "implicit"])
def test_jacobians_foretell_a_step_from_other_deflections(robot, method):
    plant = plant_of(robot, method=method)
    x, deviation = plant.state(), np.append(np.zeros(20), 3e-6 * np.sin(np.arange(8) + 1.0))
    A, _ = plant.jacobians(x, RATES[0])
    moved = plant.displace(x, deviation)
    np.testing.assert_allclose(plant.difference(moved, x), deviation, atol=1e-15)
    change = plant.difference(*plant.rollout([moved, x], RATES[:1])[:, 0])
    np.testing.assert_allclose(A @ deviation, change, rtol=0, atol=0.03 * np.abs(change).max())


def test_parameters_leave_them_in_the_state(robot):
    plant, key = plant_of(robot), (robot.body, 0, "relaxation")
    x, other = plant.state(), plant.with_parameters({key: 0.06})
    assert list(other.state()[-8:]) == list(x[-8:])
    usual, changed = plant.rollout(x, RATES, parameters={key: [0.03, 0.06]})
    np.testing.assert_equal(usual, plant.rollout(x, RATES)[0])
    np.testing.assert_equal(changed, other.rollout(x, RATES)[0])
    assert np.abs(usual - changed)[-1, -8:].max() > 1e-5
