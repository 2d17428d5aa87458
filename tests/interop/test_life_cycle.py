"""A scene follows resets, reloads and removals, and leaves nothing behind."""

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import BALL_RADIUS, CART_INERTIA, DT, RADIUS, G, both_laws, close_to

import nhcontact as nh


@both_laws
def test_a_reset_base_carries_on_from_where_it_was_put(scene, friction):
    ball = rigs.add_ball(scene, friction, velocity=(1, 0)).body
    scene.step(24)
    p.resetBasePositionAndOrientation(ball, (5, 5, BALL_RADIUS), rigs.UPRIGHT)
    rigs.roll(ball, (0, -2))
    scene.step(120)
    assert rigs.position(ball) == close_to((5, 4, BALL_RADIUS), 1e-10)


@both_laws
def test_a_reset_off_the_ground_and_with_slip_ends_rolling(scene, friction):
    contact = rigs.add_ball(scene, friction)
    scene.step(5)
    p.resetBasePositionAndOrientation(contact.body, (0, 0, 0.2), rigs.UPRIGHT)
    p.resetBaseVelocity(contact.body, (1.4, 0, 0))
    assert contact.state == ("gripping" if friction is None else "airborne")
    scene.step(120)
    assert rigs.velocity(contact.body) == close_to((1, 0, 0), 1e-8)
    assert rigs.position(contact.body)[2] == close_to(BALL_RADIUS, 1e-10)


@both_laws
def test_a_reset_joint_shares_its_momentum_with_the_cart(scene, friction):
    cart = rigs.add_cart(scene, friction)
    scene.step(5)
    for wheel in rigs.WHEELS:
        p.resetJointState(cart, wheel, 7, 40)
    scene.step(24)
    assert rigs.velocity(cart)[0] == close_to(2 * 0.0005 * 40 / RADIUS / CART_INERTIA, 1e-8)
    assert rigs.angles(cart) == close_to(7.2, 0.2)


def busy_world(scene, friction):
    """A robot with a parcel that drives into a crate, and a wobbling disc. Returns a probe."""
    rigs.floor()
    disc = rigs.add_wobbling_disc(scene, friction).body
    cart = rigs.add_cart(scene, friction, (0, 2, RADIUS))
    bodies = disc, cart, rigs.box(1, (0.2, 0.2, 0.2), (0.5, 2, 0.1))
    rigs.drive(cart, 4, 5)
    return lambda: np.concatenate([rigs.state(body) for body in bodies])


@both_laws
def test_runs_repeat_bit_for_bit_whatever_is_read_between_steps(client, friction):
    runs = []
    for nosy in (False, True):
        p.resetSimulation()
        p.setGravity(0, 0, -G)
        with nh.Scene() as scene:
            probe = busy_world(scene, friction)
            for _ in range(120 if nosy else 0):
                scene.step()
                assert np.isfinite([scene.energy(), *scene.contacts[1].force]).all()
            scene.step(0 if nosy else 120)
            runs.append(probe())
    assert runs[0].tobytes() == runs[1].tobytes()


def restored_runs(scene, friction):
    """A run, and two more from the state that was saved before it."""
    probe = busy_world(scene, friction)
    scene.step(20)
    saved, bodies, runs = p.saveState(), p.getNumBodies(), []
    for _ in range(3):
        runs.append(rigs.record(scene.step, 100, probe))
        assert p.getNumBodies() == bodies
        p.restoreState(saved)
    return runs


def test_restore_state_repeats_a_run_bit_for_bit(scene):
    assert len({run.tobytes() for run in restored_runs(scene, None)}) == 1


def test_restore_state_repeats_a_run_with_friction(scene):
    original, second, third = restored_runs(scene, 1.0)
    assert np.abs(second - third).max() < 1e-15
    assert np.abs(original - second).max() < 1e-7


@both_laws
def test_a_state_saved_before_the_first_step_can_be_restored(scene, friction, tmp_path):
    cart = rigs.add_cart(scene, friction)
    p.saveBullet(str(tmp_path / "start.bullet"))
    rigs.drive(cart, 4, 6)
    first = rigs.record(scene.step, 60, lambda: rigs.state(cart))
    p.restoreState(fileName=str(tmp_path / "start.bullet"))
    assert rigs.record(scene.step, 60, lambda: rigs.state(cart)) == close_to(first, 1e-12)


@both_laws
@pytest.mark.parametrize(
    ("change", "inertia"),
    [({"mass": 3}, 3 * 1.4), ({"localInertiaDiagonal": (0.01, 0.01, 0.01)}, 2)],
    ids=["mass", "inertia"],
)
def test_change_dynamics_acts_from_the_next_step(scene, friction, change, inertia):
    contact = rigs.add_ball(scene, friction)
    scene.step(5)
    p.changeDynamics(contact.body, -1, **change)
    for _ in range(120):
        p.applyExternalTorque(contact.body, -1, (0, 0.1, 0), p.WORLD_FRAME)
        scene.step()
    assert rigs.velocity(contact.body) == close_to((0.5 / inertia, 0, 0), 1e-10)
    assert contact.force[2] == close_to(change.get("mass", 1) * G, 1e-8)


@both_laws
def test_motors_feel_a_heavier_link(scene, friction):
    cart = rigs.add_cart(scene, friction)
    scene.step(5)
    p.changeDynamics(cart, 2, mass=2.05)
    rigs.drive(cart, 100, 100, torque=0.2)
    scene.step(120)
    assert rigs.velocity(cart)[0] == close_to(2 / (CART_INERTIA + 2), 1e-6)


@both_laws
def test_a_scaled_robot_drives_at_its_scaled_speed(scene, friction):
    cart = rigs.load("diff_drive", (0, 0, 2 * RADIUS), globalScaling=2)
    wheels = scene.add_wheels(cart, friction=friction)[:2]
    rigs.drive(cart, 4, 6, torque=2)
    scene.step(240)
    assert [wheel.radius for wheel in wheels] == close_to([2 * RADIUS] * 2, 1e-9)
    assert rigs.velocity(cart) @ rigs.rotation(cart)[:, 0] == pytest.approx(1.0, rel=1e-4)
    assert rigs.spin(cart)[2] == pytest.approx(0.5, rel=1e-3)


@both_laws
def test_a_removed_body_takes_its_contacts_along_and_the_rest_goes_on(scene, friction):
    ball = rigs.add_ball(scene, friction, (0, 2, BALL_RADIUS), velocity=(1, 0))
    bodies, cart = p.getNumBodies(), rigs.add_cart(scene, friction)
    wheel = scene.contacts[1]
    scene.step(24)
    p.removeBody(cart)
    scene.step(24)
    assert scene.contacts == (ball,)
    assert p.getNumBodies() == bodies
    assert rigs.position(ball.body)[0] == close_to(0.2, 1e-10)
    with pytest.raises(nh.Error, match="in no scene"):
        _ = wheel.force


def test_a_new_body_with_a_removed_ones_id_inherits_nothing(scene):
    rigs.floor()
    old = rigs.add_ball(scene).body
    scene.step()
    p.removeBody(old)
    new = rigs.load("ball", (0, 0, 0.3))
    assert new == old
    with pytest.warns(nh.NhcontactWarning, match="id reused"):
        scene.step()
    assert rigs.position(new)[2] == close_to(0.3, 1e-3)
    scene.step(120)
    assert rigs.position(new)[2] == close_to(BALL_RADIUS, 1e-3)


def test_another_kind_of_body_takes_a_removed_ones_id_without_a_warning(scene):
    old = rigs.add_ball(scene).body
    p.removeBody(old)
    assert rigs.box(1, (1, 1, 1), (0, 0, 0)) == old
    scene.step(24)
    assert rigs.velocity(old)[2] == close_to(-0.1 * G, 1e-10)


@pytest.mark.parametrize("heir", ["obstacle", "robot"])
def test_a_helper_that_the_user_removes_is_replaced_and_its_id_let_go(scene, heir):
    cart = rigs.add_cart(scene)
    scene.step()
    p.removeBody(cart + 1)
    newcomer = rigs.load("ball", (0, 3, BALL_RADIUS), useFixedBase=heir == "obstacle")
    assert newcomer == cart + 1
    if heir == "robot":
        scene.add(nh.Ball(newcomer, radius=BALL_RADIUS))
    rigs.drive(cart, 5, 5, torque=1000)
    scene.step()
    assert rigs.rates(cart) == close_to(5, 5e-4)
    assert rigs.position(newcomer) == close_to((0, 3, BALL_RADIUS), 1e-12)


def test_a_mass_of_zero_freezes_a_body_until_it_gets_one_back(scene):
    ball = rigs.add_ball(scene).body
    p.setGravity(1.4, 0, -G)
    for mass, speed in (0, 0), (1, 0.1):
        p.changeDynamics(ball, -1, mass=mass)
        scene.step(24)
        assert rigs.velocity(ball) == close_to((speed, 0, 0), 1e-10)


def test_a_body_falls_when_its_ground_is_removed(scene):
    table = rigs.box(0, (1, 1, 0.1), (0, 0, -0.05))
    ball = rigs.add_ball(scene, ground=table).body
    scene.step()
    p.removeBody(table)
    with pytest.warns(nh.NhcontactWarning, match="lost its ground"):
        scene.step(24)
    assert rigs.velocity(ball)[2] == pytest.approx(-0.1 * G, rel=1e-2)


@both_laws
def test_a_scene_outlives_reset_simulation(scene, friction):
    episodes = []
    for _ in range(3):
        p.resetSimulation()
        p.setGravity(0, 0, -G)
        probe = busy_world(scene, friction)
        scene.step(60)
        episodes.append(probe().tobytes())
        assert len(scene.contacts) == 4
    assert len(set(episodes)) == 1


@both_laws
def test_a_contact_added_mid_run_takes_over_and_one_removed_lets_go(scene, friction):
    floor, ball = rigs.floor(friction=0), rigs.load("ball", (0, 0, BALL_RADIUS))
    p.changeDynamics(ball, -1, linearDamping=0, angularDamping=0)
    p.resetBaseVelocity(ball, (1.4, 0, 0))
    scene.step(24)
    contact = scene.add(nh.Ball(ball, radius=BALL_RADIUS, friction=friction))
    scene.step(48)
    assert rigs.velocity(ball) == close_to((1, 0, 0), 1e-6)
    assert not p.getContactPoints(ball, floor)

    scene.remove(contact)
    scene.step(48)
    assert rigs.position(ball)[2] == close_to(BALL_RADIUS, 1e-3)
    assert rigs.normal_force(ball, floor) == pytest.approx(G, rel=1e-2)


@both_laws
def test_other_contacts_coming_and_going_do_not_disturb_a_body(client, friction):
    ends = []
    for disturbed in (False, True):
        with nh.Scene() as scene:
            cart = rigs.add_cart(scene, friction)
            rigs.drive(cart, 4, 6, torque=0.2)
            for _ in range(4):
                if disturbed:
                    visitor = rigs.add_ball(scene, friction, (5, 5, BALL_RADIUS))
                scene.step(15)
                if disturbed:
                    scene.remove(visitor)
                    p.removeBody(visitor.body)
            ends.append(rigs.state(cart))
        p.removeBody(cart)
    assert ends[1] == close_to(ends[0], 1e-9)


def stock_drive(cart, floor):
    """What pybullet alone does with the cart from a fixed start."""
    # Any change of a filter reorders Bullet's contacts. A new floor with the old one's id puts them
    # in one order, and inherits a filter that was left behind.
    p.removeBody(floor)
    assert rigs.floor() == floor
    p.resetBasePositionAndOrientation(cart, (0.1, 0, 0.15), rigs.UPRIGHT)
    p.resetBaseVelocity(cart, (1, 0, 0))
    for wheel in rigs.WHEELS:
        p.resetJointState(cart, wheel, 0, 150)
    rigs.drive(cart, 4, 6)
    return rigs.record(p.stepSimulation, 60, lambda: rigs.state(cart))


def fail_inside_a_step(scene, cart, failure):
    armed = []

    def rows(q, t):
        if armed and t > scene_time + DT / 4:
            raise failure
        return np.zeros((1, 8))

    scene_time = scene.time
    scene.add(nh.Pfaffian(cart, rows))
    armed.append(True)
    before = rigs.state(cart)
    with pytest.raises(failure):
        scene.step()
    assert rigs.state(cart) == close_to(before, 1e-12)


@both_laws
@pytest.mark.parametrize("ending", ["remove", "close", ZeroDivisionError, KeyboardInterrupt])
def test_pybullet_is_as_it_was_afterwards(client, friction, ending):
    floor, cart = rigs.floor(), rigs.load("diff_drive", (0, 0, RADIUS))
    expected, before = stock_drive(cart, floor), rigs.inventory()

    scene = nh.Scene()
    scene.add(*rigs.cart_contacts(cart, friction))
    scene.step(24)
    if ending == "remove":
        for contact in scene.contacts:
            scene.remove(contact)
    else:
        if ending != "close":
            fail_inside_a_step(scene, cart, ending)
        scene.close()

    assert rigs.inventory()[1:] == before[1:]
    assert stock_drive(cart, floor) == close_to(expected, 1e-9)


def test_an_interrupt_in_bullets_own_step_leaves_no_mirror_or_force(scene, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    cart = rigs.add_cart(scene)
    rigs.drive(cart, 100, 100, torque=0.2)
    scene.step(12)
    before = rigs.inventory()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(p, "stepSimulation", interrupted)
        scene.step()
    assert rigs.inventory()[1:] == before[1:]
    scene.step(12)
    assert rigs.velocity(cart)[0] == close_to(0.4 / CART_INERTIA, 1e-6)
    assert scene.contacts[2].force[2] < 0.5 * rigs.CART_MASS * G


def test_a_contact_can_join_another_scene_after_close(client):
    with nh.Scene() as first:
        contact = rigs.add_ball(first, velocity=(1, 0))
    first.close()
    with pytest.raises(nh.Error, match="closed"):
        first.step()
    with nh.Scene() as second:
        second.add(contact)
        second.step(24)
        assert contact.point == close_to((0.1, 0, 0), 1e-10)
