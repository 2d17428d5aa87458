"""What every tyre law promises, on a car and on a small robot, in every way of moving them."""

import numpy as np
import pybullet as p
import pytest
from ground.world_rigs import box, field
from scipy.spatial.transform import Rotation
from tyres.driving import FORMULA, LAWS, MU, SLIDING, Car, Robot, cases, road, world
from worlds import DT, G, position

import nhcontact as nh


def each_case(shift):
    return pytest.mark.parametrize(("kind", "law", "way"), cases(shift))


def locked_friction(name, vehicle):
    if name == "file":
        load = vehicle.mass * G / 4
        return -vehicle.law.forces(-1.0, 0.0, load).fx / load
    B, C, D, E = FORMULA
    formula = D * np.sin(C * np.arctan(B - E * (B - np.arctan(B))))
    return formula if "formula" in name else SLIDING if name == "full brush" else MU


def assert_no_gain(motion, vehicle, way):
    """It never has more than at its start, and hardly ever more than a moment before.

    A carcass's energy follows its load, and that of the implicit method's supports is not counted.
    """
    energy = motion.energy() / (vehicle.mass * G * vehicle.radius)
    assert (energy - energy[0]).max() < 1e-4
    gain = (energy - np.minimum.accumulate(energy)).max()
    assert gain < (1e-2 if motion.internal.size or way == "implicit" else 1e-4)


@each_case(0)
def test_parked_askew_on_a_slope_it_does_not_creep(kind, law, way):
    with world(way) as scene:
        slope = Rotation.from_euler("y", 0.3)
        box((20, 20, 0.5), slope.apply((0, 0, -0.5)), turn=(0, 0.3, 0))
        vehicle = kind(scene, law, euler=(slope * Rotation.from_euler("z", 0.7)).as_euler("xyz"))
        places = vehicle.move(way, 7.0 if kind is Car else 5.5, torque=vehicle.lock).q[:, :3]
        assert np.linalg.norm(places[-1] - places[0]) < 0.3 * vehicle.radius
        # Over two seconds each, as a car that leans on its treads' edges trembles by 30 µm.
        earlier, later = places[-960:].reshape(2, -1, 3).mean(axis=1)
        # The implicit method's rows give: there this car sags by 4.5 µm/s on rigid wheels too.
        most = (1.5e-5 if way == "implicit" else 1e-5) * vehicle.radius
        assert np.linalg.norm(later - earlier) / 2.0 < most


@pytest.mark.parametrize("law", [law for law in LAWS if law != "file"])
def test_parked_and_rocked_it_returns_to_its_place(law):
    with world() as scene:
        road()
        robot = Robot(scene, law)
        robot.command(torque=robot.lock)
        scene.step(24)
        start = position(robot.body)
        for step in range(360):
            push = 0.15 * (1 + np.sin((0.05 * step, 0.08 * step, 0))) * (1, 1, 0) * robot.mass * G
            p.applyExternalForce(robot.body, -1, push, position(robot.body), p.WORLD_FRAME)
            scene.step()
        scene.step(360)
        assert np.linalg.norm(position(robot.body) - start) < 1e-6


@pytest.mark.parametrize("sign", [1, -1], ids=["forward", "reverse"])
@each_case(1)
def test_locked_it_stops_in_the_distance_that_its_friction_gives(kind, law, way, sign):
    with world(way) as scene:
        road()
        vehicle = kind(scene, law)
        vehicle.launch((sign * vehicle.pace, 0, 0))
        braking = locked_friction(law, vehicle) * G
        motion = vehicle.move(way, vehicle.pace / braking + 1.0, torque=vehicle.lock)
        distance = vehicle.pace**2 / (2 * braking)
        assert sign * motion.q[-1, 0] == pytest.approx(distance, rel=0.03)
        assert abs(motion.v[-1, 0]) < 0.01 * vehicle.pace
        assert_no_gain(motion, vehicle, way)


@each_case(2)
def test_it_flies_freely_and_lands_askew_into_rolling(kind, law, way):
    with world(way) as scene:
        road()
        vehicle = kind(scene, law, at=(0, 0, 0.5 * kind.radius), euler=(0.03, -0.02, 0.1))
        vehicle.launch((0.5 * vehicle.pace, 0, 0), rolling=-0.2 * vehicle.pace)
        motion = vehicle.move(way, 1.5)
        assert motion.v[5, -1] == pytest.approx(-0.2 * vehicle.pace / vehicle.radius, rel=1e-2)
        assert not motion.internal[5].any()
        ahead, sideways, _ = Rotation.from_quat(motion.q[-1, 3:7]).inv().apply(motion.v[-1, :3])
        assert motion.v[-1, -1] * vehicle.radius == pytest.approx(ahead, rel=0.05)
        assert 0.35 * vehicle.pace < ahead < 0.5 * vehicle.pace
        assert abs(sideways) < 0.01 * ahead
        assert_no_gain(motion, vehicle, way)


@each_case(3)
def test_it_coasts_backward_up_a_kerb_at_an_angle(kind, law, way):
    with world(way) as scene:
        road()
        height, start = 0.12 * kind.radius, 8 * kind.radius
        box((20, 20, height), (-20, 0, 0))
        vehicle = kind(scene, law, at=(start, 0, 0), euler=(0, 0, 0.25))
        speed = -0.5 * vehicle.pace
        vehicle.launch((speed * np.cos(0.25), speed * np.sin(0.25), 0), rolling=speed)
        motion = vehicle.move(way, 2.0)
        assert motion.q[-1, 0] < -start
        assert motion.q[-1, 2] - motion.q[0, 2] == pytest.approx(height, rel=0.1)
        assert_no_gain(motion, vehicle, way)


@each_case(4)
def test_it_coasts_over_a_height_field(kind, law, way):
    with world(way) as scene:
        r = kind.radius
        field(lambda x, y: 0.1 * r * np.sin(0.4 * x / r) * np.cos(0.3 * y / r), cell=1.5 * r)
        vehicle = kind(scene, law, at=(-20 * r, 0.3 * r, 0.1 * r))
        speed = 0.4 * vehicle.pace
        vehicle.launch((speed, 0, 0), rolling=speed)
        motion = vehicle.move(way, 1.0)
        assert motion.q[-1, 0] + 20 * r == pytest.approx(speed, rel=0.15)
        assert_no_gain(motion, vehicle, way)


@pytest.mark.parametrize("carrier", ["belt", "body"])
@each_case(0)
def test_on_a_moving_ground_it_turns_as_on_a_still_one(kind, law, way, carrier):
    def relative_path(velocity):
        with world(way) as scene:
            ground = nh.Plane(surface_velocity=velocity) if carrier == "belt" else nh.World()
            if carrier == "body":
                p.resetBaseVelocity(road(), velocity)
            vehicle = kind(scene, law, ground=ground)
            vehicle.launch(velocity)
            rolling = 0.3 * vehicle.pace * np.array([0.7, 1, 0.7, 1])
            torque = 0.15 * vehicle.mass * G * vehicle.radius
            q = vehicle.move(way, 0.5, rolling=rolling, torque=torque, steer=0.2).q
            return q[:, :3] - np.outer(DT * np.arange(1, len(q) + 1), velocity)

    still, carried = relative_path((0, 0, 0)), relative_path((-2.0, 1.0, 0))
    assert still[-1, 0] > kind.radius
    np.testing.assert_allclose(carried, still, rtol=0, atol=2e-3 * still[-1, 0])


@each_case(1)
def test_from_rest_through_a_turn_each_way_agrees_with_fine_steps(kind, law, way):
    with world(way) as scene:
        road()
        vehicle = kind(scene, law)
        rolling = 0.5 * vehicle.pace * np.array([0.8, 1, 0.8, 1])
        commands = {"rolling": rolling, "torque": 0.12 * vehicle.mass * G * vehicle.radius}
        inputs = vehicle.command(**commands, steer=0.2)
        fine = nh.simulate(scene.system(complete=True), 1.0, inputs, substeps=8).q[-1]
        end = vehicle.move(way, 1.0, **commands, steer=0.2).q[-1]
        assert np.linalg.norm(end[:3] - fine[:3]) < 0.01 * np.linalg.norm(fine[:2])
