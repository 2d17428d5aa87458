"""Bodies on contacts collide with the rest of the world, and it with them."""

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import CART_INERTIA, CART_MASS, DT, NOSE, RADIUS, G, both_laws, close_to

import nhcontact as nh


def nose(cart):
    return rigs.position(cart)[0] - 0.1 + NOSE


@both_laws
def test_a_cart_stops_at_a_wall_and_pushes_with_torque_over_radius(scene, friction):
    rigs.floor()
    wall = rigs.box(0, (0.2, 2, 1), (0.7, 0, 0.5), friction=0)
    cart = rigs.add_cart(scene, friction)
    rigs.drive(cart, 5, 5, torque=0.4)
    furthest = rigs.record(scene.step, 480, lambda: nose(cart)).max()
    assert furthest < 0.6 + 2 * 0.5 * DT
    assert nose(cart) == close_to(0.6, 1e-3)
    assert rigs.velocity(cart) == close_to(0, 1e-4)
    assert rigs.normal_force(cart, wall) == pytest.approx(2 * 0.4 / RADIUS, rel=1e-3)
    assert sum(contact.force[0] for contact in scene.contacts) == pytest.approx(8, rel=1e-3)


def test_a_cart_that_is_too_strong_for_its_grip_spins_its_wheels_at_a_wall(scene):
    wall = rigs.box(0, (0.2, 2, 1), (0.45, 0, 0.5), friction=0)
    cart = rigs.add_cart(scene, 0.5)
    rigs.drive(cart, 3, 3, torque=5)
    scene.step(360)
    wheels = scene.contacts[:2]
    assert [wheel.state for wheel in wheels] == ["sliding"] * 2
    assert rigs.rates(cart) == pytest.approx(3, rel=1e-2)
    assert nose(cart) == close_to(0.35, 1e-3)
    load = sum(wheel.force[2] for wheel in wheels)
    assert rigs.normal_force(cart, wall) == pytest.approx(0.5 * load, rel=1e-2)


@both_laws
def test_a_cart_carries_a_loose_parcel(scene, friction):
    cart = rigs.add_cart(scene, friction)
    parcel = rigs.box(2, (0.1, 0.1, 0.1), (0.1, 0, 0.2))
    scene.step(60)
    rigs.drive(cart, 100, 100, torque=0.2)
    scene.step(240)
    assert rigs.velocity(cart)[0] == pytest.approx(4 / (CART_INERTIA + 2), rel=1e-3)
    assert sum(contact.force[2] for contact in scene.contacts) == pytest.approx(
        (CART_MASS + 2) * G, rel=1e-3
    )
    rigs.drive(cart, 4, 6, torque=0.4)
    scene.step(480)
    offset = (rigs.position(parcel) - rigs.position(cart)) @ rigs.rotation(cart)
    assert offset == close_to((0, 0, 0.1), 2e-3)
    assert rigs.rates(cart) / (4, 6) == close_to(1, 1e-4)


@both_laws
def test_a_cart_pushes_a_crate_against_its_friction(scene, friction):
    rigs.steady_floor()
    cart = rigs.add_cart(scene, friction)
    p.changeDynamics(cart, -1, lateralFriction=0)
    crate = rigs.box(2, (0.3, 0.3, 0.2), (0.5, 0, 0.1), friction=0.3)
    rigs.drive(cart, 3, 3)
    scene.step(240)
    speed, torque = rigs.record(
        scene.step, 120, lambda: (rigs.velocity(crate)[0], rigs.torques(cart).sum())
    ).T
    assert speed == pytest.approx(0.3, rel=1e-4)
    assert rigs.position(crate)[0] - 0.15 == close_to(nose(cart), 1e-3)
    assert torque / RADIUS == pytest.approx(0.3 * 2 * G, rel=1e-3)


@both_laws
def test_a_thrown_box_knocks_a_cart_forward(scene, friction):
    cart = rigs.add_cart(scene, friction)
    missile = rigs.box(1, (0.05, 0.05, 0.05), (-0.2, 0, RADIUS), friction=0)
    p.resetBaseVelocity(missile, (0.3, 0, 0))
    for _ in range(120):
        p.applyExternalForce(missile, -1, (0, 0, G), rigs.position(missile), p.WORLD_FRAME)
        scene.step()
    assert rigs.velocity(cart)[0] > 0.05
    momentum = CART_INERTIA * rigs.velocity(cart)[0] + rigs.velocity(missile)[0]
    assert momentum == close_to(0.3, 1e-4)


@both_laws
@pytest.mark.parametrize("restitution", [0.0, 0.9])
@pytest.mark.parametrize("heading", [np.pi, 2.2], ids=["head-on", "glancing"])
def test_two_robots_collide_without_gaining_energy(scene, friction, restitution, heading):
    start = (0.5, 0, RADIUS) - 0.5 * np.array([np.cos(heading), np.sin(heading), 0])
    carts = [
        rigs.add_cart(scene, friction),
        rigs.add_cart(scene, friction, start, p.getQuaternionFromEuler((0, 0, heading))),
    ]
    for cart, speed in zip(carts, (1.0, 0.5), strict=True):
        p.changeDynamics(cart, -1, restitution=restitution)
        p.resetBaseVelocity(cart, speed * rigs.rotation(cart)[:, 0])
        for wheel in rigs.WHEELS:
            p.resetJointState(cart, wheel, 0, speed / RADIUS)
    kinetic = CART_INERTIA * (1 + 0.5**2) / 2
    before = scene.energy()
    energies = rigs.record(scene.step, 240, scene.energy)
    assert energies.max() < before + 1e-9
    assert energies[-1] < before - 0.05 * kinetic
    if heading == np.pi and friction is None:
        speeds = [rigs.velocity(cart)[0] for cart in carts]
        assert sum(speeds) == close_to(1.0 - 0.5, 1e-3)


FORK = """
  <joint name="mast" type="prismatic">
    <parent link="chassis"/><child link="fork"/>
    <origin xyz="0.42 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-1" upper="1" effort="50" velocity="1"/>
  </joint>
  <link name="fork">
    <inertial><mass value="0.2"/><inertia ixx="1e-3" iyy="1e-3" izz="1e-3" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><geometry><box size="0.2 0.2 0.02"/></geometry></collision>
  </link>
</robot>"""


@both_laws
def test_an_arm_on_a_wheeled_base_lifts_a_box_and_drives_off_with_it(scene, friction, tmp_path):
    cart = rigs.load_changed(tmp_path, "diff_drive", "</robot>", FORK, (0, 0, RADIUS))
    scene.add(*rigs.cart_contacts(cart, friction))
    for side in (-0.15, 0.15):
        rigs.box(0, (0.2, 0.04, 0.15), (0.42, side, 0.075))
    crate = rigs.box(1, (0.1, 0.36, 0.1), (0.42, 0, 0.2))
    p.setJointMotorControl2(cart, 3, p.POSITION_CONTROL, 0.2, force=50, maxVelocity=0.2)
    scene.step(360)
    assert rigs.position(crate) == close_to((0.42, 0, 0.36), 1e-3)
    assert rigs.torques(cart, [3]) == pytest.approx(1.2 * G, rel=1e-3)
    # Moments about the axle give the caster's load.
    caster_load = (4 * 0.1 + 0.05 * 0.25 + 1.2 * 0.42) * G / 0.25
    assert scene.contacts[2].force[2] == pytest.approx(caster_load, rel=2e-3)

    rigs.drive(cart, -2, -2, torque=0.2)
    scene.step(240)
    assert rigs.velocity(crate) == close_to((-0.2, 0, 0), 1e-3)
    assert rigs.position(crate) - rigs.position(cart) == close_to((0.32, 0, 0.26), 2e-3)


def sleigh_speed_error(scene, depth=0.0, planar=False):
    """Against the tanh solution, for a box whose blade lies `depth` below its mass centre."""
    sleigh = rigs.box(1, (1, 0.2**0.5, 0.1), (0, 0, 0.05))  # 0.1 kg m^2 about the vertical
    if planar:
        scene.add(nh.Planar(sleigh))
    scene.step(120)
    start, yaw_rate, arm, top = -1.99, 0.6022684391, 0.1, 2.0
    p.resetBaseVelocity(sleigh, (start, arm * yaw_rate, 0), (0, 0, yaw_rate))
    scene.add(nh.Skate(sleigh, point=(-arm, 0, -depth), direction=(1, 0, 0)))
    speeds = rigs.record(
        scene.step, 840, lambda: rigs.velocity(sleigh) @ rigs.rotation(sleigh)[:, 0]
    )
    assert rigs.position(sleigh)[2] == close_to(0.05, 1e-4)
    tanh = np.tanh(arm * top / (0.1 + arm**2) * DT * np.arange(1, 841))
    return np.abs(speeds - top * (start + top * tanh) / (top + start * tanh)).max()


# A blade below the mass centre also rocks the box on Bullet's contacts, by about 1e-5 rad.
@pytest.mark.parametrize(("depth", "tolerance"), [(0.0, 1e-8), (0.05, 1e-5)])
def test_a_box_on_a_frictionless_floor_with_one_skate_is_a_sleigh(scene, depth, tolerance):
    rigs.steady_floor(friction=0)
    assert sleigh_speed_error(scene, depth) < tolerance


def test_planar_keeps_a_box_sleigh_exact_on_a_floor_where_boxes_rattle(scene):
    rigs.floor()
    assert sleigh_speed_error(scene, 0.05, planar=True) < 1e-8


@both_laws
def test_a_wheel_ignores_its_floor_and_nothing_else(scene, friction):
    floor = rigs.floor()
    ball = rigs.add_ball(scene, friction, velocity=(0.5, 0)).body
    wall = rigs.box(0, (0.2, 2, 1), (0.4, 0, 0.5), friction=0)
    touched = rigs.record(
        scene.step, 240, lambda: [len(p.getContactPoints(ball, each)) for each in (floor, wall)]
    )
    assert touched.max(axis=0).tolist() == [0, 1]
    assert rigs.position(ball)[0] < 0.2 + 1e-3
