"""Force sensors and getConstraintState, beside stock pybullet and the balance of momentum.

Stock's sensors count inertial forces twice, and misplace the reaction of a prismatic joint's motor.
So they are a reference only at low speeds, and without such a motor.
"""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import near
from scipy.spatial.transform import Rotation
from worlds import G, position, velocity

import nhcontact as nh

ORIGIN, TURN = (0, 0, 0), p.getQuaternionFromEuler((0.3, 0.5, 0.7))
KINDS = "continuous", "fixed", "continuous", "prismatic", "spherical", "fixed"
JOINTS, FIXED, SLIDER, BALL, TIP = range(6), [1, 5], 3, 4, 5
IN_WORLD, ABOUT_JOINT = p.JOINT_FEEDBACK_IN_WORLD_SPACE, p.JOINT_FEEDBACK_IN_JOINT_FRAME


def sense(body, joints):
    for joint in joints:
        p.enableJointForceTorqueSensor(body, joint)
    return body


def readings(body, joints=JOINTS):
    return np.array([state[2] for state in p.getJointStatesMultiDof(body, joints)])


def arm(is_fixed=True, damping=0):
    """Every kind of joint, with weak motors but for the slider's, which is off."""
    parts = [m.link("link0", 3, 0.1)]
    for k, (kind, axis) in enumerate(zip(KINDS, ["0 0 1"] * 2 + ["0 1 0"] * 4, strict=True)):
        origin = f'<inertial><origin xyz="0.1 0.02 {k / 50}" rpy="0.2 {k} 0.4"/>'
        link = m.link(f"link{k + 1}", 1, 0.02).replace('iyy="0.02"', 'iyy="0.03"')
        travel = m.limit(-9, 9) if kind == "prismatic" else ""
        parts += [link.replace("<inertial>", origin)]
        parts += [m.joint(f"link{k}", f"link{k + 1}", kind, "0.2 0.05 0.1", axis, travel)]
    body = m.assemble(parts, (0, 0, 3), useFixedBase=is_fixed)
    p.changeDynamics(body, -1, linearDamping=damping, angularDamping=damping)
    m.drive(body, 2, 1, [0, 2])
    p.setJointMotorControlMultiDof(body, BALL, p.POSITION_CONTROL, TURN, force=[0.2])
    return sense(body, JOINTS)


def solve_tightly(**more):
    p.setPhysicsEngineParameter(solverResidualThreshold=0, numSolverIterations=500, **more)


@pytest.mark.parametrize("is_fixed", [True, False])
@pytest.mark.parametrize("mode", [0, IN_WORLD, ABOUT_JOINT, IN_WORLD | ABOUT_JOINT])
def test_an_arm_that_sets_off_reads_as_in_stock(is_fixed, mode, bullet_steps):
    def program(take):
        solve_tightly(jointFeedbackMode=mode, fixedTimeStep=1e-4)
        body = take(arm(is_fixed))

        def push():
            p.applyExternalForce(body, TIP, (1, 2, 3), (0.1, 0, 0), p.LINK_FRAME)
            p.applyExternalTorque(body, 1, (1, 0, 3), p.WORLD_FRAME)
            m.twist(body, 0.4, 2)

        return m.run(3, lambda: readings(body), push)

    stock, ours = m.in_stock_and_ours(program)
    assert np.abs(stock).max() > 3
    assert ours == near(stock, 1e-3)
    assert not bullet_steps


def momenta(body):
    """Of each link: its centre, its momentum, and its angular momentum about the world's origin."""
    for joint, state in zip(JOINTS, p.getLinkStates(body, JOINTS, 1, 1), strict=True):
        mass, _, inertia = p.getDynamicsInfo(body, joint)[:3]
        turn, linear = Rotation.from_quat(state[1]), mass * np.array(state[6])
        own = turn.apply(inertia * turn.inv().apply(state[7]))
        yield state[0], linear, own + np.cross(state[0], linear)


@pytest.mark.parametrize("sub_steps", [0, 4])
def test_a_fast_arm_balances_the_momentum_beyond_each_fixed_joint(sub_steps):
    dt = 1e-3
    p.setPhysicsEngineParameter(jointFeedbackMode=IN_WORLD, fixedTimeStep=dt, numSubSteps=sub_steps)
    nh.Scene().include(body := arm())
    p.resetJointState(body, 0, 0, 5)
    m.drive(body, -1, 3, [SLIDER])
    for _ in range(4):
        m.run(50)
        before = np.array(list(momenta(body)))
        p.stepSimulation()
        after = np.array(list(momenta(body)))
        centres = (before + after)[:, 0] / 2
        _, forces, torques = (after - before).transpose(1, 0, 2) / dt
        forces, torques = np.add(forces, (0, 0, G)), torques + np.cross(centres, (0, 0, G))
        for joint in FIXED:
            force = forces[joint:].sum(axis=0)
            torque = torques[joint:].sum(axis=0) - np.cross(centres[joint], force)
            assert readings(body)[joint] == near(np.r_[force, torque], 1e-3)


def test_links_that_fall_with_the_same_damping_pass_no_force_on():
    """Each has a drag of 6 N, which is summed by the trapezoid rule."""
    nh.Scene().include(body := arm(is_fixed=False, damping=0.5))
    m.drive(body, 0, 1, [0, 2])
    p.setJointMotorControlMultiDof(body, BALL, p.POSITION_CONTROL, (0, 0, 0, 1))
    p.resetBaseVelocity(body, (0, 0, -3))
    m.run(12)
    assert velocity(body)[2] > -3 - G / 40
    assert readings(body) == near(0, 1e-3)


def sensed_cart():
    """Its joints are two axles, a caster, a bumper and a tray."""
    parts = [m.link("base", 10, 0.15)]
    for name, y in (("left", 0.2), ("right", -0.2)):
        parts += [m.link(name, 0.5, 2e-3, '<cylinder radius="0.1" length="0.04"/>')]
        parts += [m.joint("base", name, at=f"0.1 {y} 0", axis="0 1 0")]
    for name, shape, at in (
        ("caster", '<sphere radius="0.04"/>', "-0.3 0 -0.06"),
        ("bumper", '<box size="0.02 0.02 0.2"/>', "0.29 0 0"),
        ("tray", '<box size="0.3 0.02 0.3"/>', "0 0 0.14"),
    ):
        parts += [m.link(name, 0.1, 1e-3, shape), m.joint("base", name, "fixed", at)]
    body = m.assemble(parts, (0, 0, 0.1))
    p.changeDynamics(body, 2, lateralFriction=0)
    p.setPhysicsEngineParameter(jointFeedbackMode=IN_WORLD)
    return sense(body, range(5))


def test_a_standing_cart_reads_as_in_stock(bullet_steps):
    def program(is_ours):
        m.new_world()
        solve_tightly()
        cart = sensed_cart()
        shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.05,) * 3)
        p.createMultiBody(2, shape, basePosition=(0.04, 0.03, 0.3))
        m.drive(m.on_wheels(cart) if is_ours else cart, 0, 5)
        m.run(120)
        return readings(cart, range(5))

    stock, ours = program(False), program(True)
    assert ours[4] == near((0, 0, 2.1 * G, 0.03 * 2 * G, -0.04 * 2 * G, 0), 2e-3)
    moment = 10 * 0.1 + 0.1 * (0.4 - 0.19 + 0.1) + 2 * 0.06  # about the axles
    assert ours[2] == near((0, 0, (0.1 - moment / 0.4) * G, 0, 0, 0), 1e-3)
    assert ours[3:] == near(stock[3:], 0.05)
    assert ours[:3, 2].sum() == near(stock[:3, 2].sum(), 0.05)
    assert len(bullet_steps) <= 1  # which wakes the crate


@pytest.mark.parametrize("sub_steps", [0, 3])
@pytest.mark.parametrize("mass", [0, 5])
@pytest.mark.parametrize("gap", [0.1, 0.1013, 0.1029])
def test_a_bumper_reads_the_whole_impulse_of_a_crash(mass, sub_steps, gap):
    p.setPhysicsEngineParameter(numSubSteps=sub_steps)
    cart, obstacle = m.on_wheels(sensed_cart()), m.block(mass, 0.3 + gap, friction=0)
    m.drive(cart, 0, 0)
    for wheel in (0, 1):
        p.changeDynamics(cart, wheel, lateralFriction=0)
    p.resetBaseVelocity(cart, (1, 0, 0))
    impulse = m.run(60, lambda: readings(cart, [3])[0, 0]).sum() / 240
    assert velocity(cart)[0] < 0.8
    assert impulse == near(11.2 * (1 - velocity(cart)[0]), 0.01)
    assert not mass or velocity(obstacle)[0] > 0.5


def test_a_rolling_wheels_axle_carries_its_load_and_no_torque_about_itself():
    cart = m.on_wheels(sensed_cart())
    m.drive(cart, 100, 0.5)
    m.run(240)
    gain = 2 * 0.5 / 0.1 / (11.3 + 2 * 2e-3 / 0.1**2)
    traction = (0.5 - 2e-3 * gain / 0.1) / 0.1
    load = sum(point[9] for point in p.getContactPoints(cart, linkIndexA=0))
    assert velocity(cart)[0] == near(gain, 1e-3)
    assert readings(cart, [0])[0] == near((0.5 * gain - traction, 0, 0.5 * G - load, 0, 0, 0), 1e-3)


def force_plate(kind):
    """A turned plate on a post that is fixed or can slide. Its top is at a height of 0.2 m."""
    plate = m.link("plate", 1, 1, '<box size="2 0.1 2"/>')
    plate = plate.replace("<inertial>", '<inertial><origin xyz="0.1 0 0" rpy="0.1 0.2 0.7"/>')
    parts = [m.link("foot", 0, 0), m.link("post", 1, 1), plate]
    parts += [m.joint("foot", "post", kind, extra=m.limit(0, 1))]
    parts += [m.joint("post", "plate", "fixed", "0 0 0.15")]
    return sense(m.load_parts(parts, ORIGIN, useFixedBase=True), (0, 1))


@pytest.mark.parametrize("kind", ["fixed", "prismatic"])
@pytest.mark.parametrize("sub_steps", [0, 2])
def test_a_plate_bears_the_weight_and_the_traction_of_a_cart(kind, sub_steps):
    plate, cart = force_plate(kind), sensed_cart()
    p.setPhysicsEngineParameter(jointFeedbackMode=IN_WORLD | ABOUT_JOINT, numSubSteps=sub_steps)
    p.resetBasePositionAndOrientation(cart, (-0.3, 0.2, 0.3), (0, 0, 0, 1))
    m.drive(m.on_wheels(cart, ground=nh.World()), 100, 0.5 / max(sub_steps, 1))
    m.run(24)
    gain = 2 * 0.5 / 0.1 / (11.3 + 2 * 2e-3 / 0.1**2)
    centres = [position(cart), *(state[0] for state in p.getLinkStates(cart, range(5)))]
    forces = np.outer((10, 0.5, 0.5, 0.1, 0.1, 0.1), (gain, 0, G))
    torque = np.cross(np.subtract(centres, (0, 0, 0.15)), forces).sum(axis=0)
    torque[1] += 2 * 2e-3 * gain / 0.1 - 0.1 * G  # the wheels' spin, and the plate's own weight
    found = readings(plate, [1])[0]
    assert found[:3] == near((11.3 * gain, 0, 12.3 * G), 1e-3)
    assert found[3:] == near(torque, 0.01)


@pytest.mark.parametrize("mode", [0, IN_WORLD, ABOUT_JOINT])
@pytest.mark.parametrize("sub_steps", [0, 2])
def test_a_plate_under_a_crate_that_is_bullets_reads_as_in_stock(mode, sub_steps):
    def program(take):
        solve_tightly(jointFeedbackMode=mode, numSubSteps=sub_steps)
        p.setGravity(1, 0.5, -G)
        plate, crate, _ = force_plate("fixed"), m.block(3, 0), take(m.pendulum())
        p.resetBasePositionAndOrientation(crate, (0.5, -0.6, 0.35), (0, 0, 0, 1))
        m.run(48)
        return readings(plate, (0, 1))

    stock, ours = m.in_stock_and_ours(program)
    assert np.linalg.norm(stock[0, :3]) > 5 * G
    assert ours == near(stock, 0.01)


def test_a_sensor_changes_no_motion():
    def motion(has_sensors):
        m.new_world()
        cart, _ = m.on_wheels(sensed_cart()), m.block(2, 0.35)
        for joint in range(5):
            p.enableJointForceTorqueSensor(cart, joint, has_sensors)
        m.drive(cart, (5, 6), 2)
        return m.run(120, lambda: velocity(cart))

    assert (motion(True) == motion(False)).all()


def test_all_getters_agree_and_a_reading_lasts_until_the_next_step():
    nh.Scene().include(body := arm())
    m.run(10)
    found = readings(body)
    p.resetJointState(body, 0, 1, 1)
    p.changeDynamics(body, TIP, mass=5)
    nh.scene_of().refresh()
    p.enableJointForceTorqueSensor(body, 2, False)
    found[2] = 0
    assert np.abs(found[FIXED, :3]).min() > 0
    assert ([state[2] for state in p.getJointStates(body, np.arange(6))] == found).all()
    assert ([p.getJointState(body, joint)[2] for joint in JOINTS] == found).all()
    assert ([p.getJointStateMultiDof(body, joint)[2] for joint in JOINTS] == found).all()


def test_bullet_reports_the_steps_that_it_solves(bullet_steps):
    nh.Scene().include(body := sense(m.pendulum("continuous"), [0]))
    m.run(2)
    light = readings(body, [0])[0]
    m.bring_bullet_in(body)
    p.setGravity(0, 0, -2 * G)
    m.run(2)
    assert bullet_steps
    assert np.linalg.norm(light[:3]) == near(G, 1e-9)
    assert readings(body, [0])[0] == near(2 * light, 1e-6)


@pytest.mark.parametrize("kind", [p.JOINT_POINT2POINT, p.JOINT_FIXED, p.JOINT_PRISMATIC])
@pytest.mark.parametrize("child", ["world", "crate"])
@pytest.mark.parametrize("sub_steps", [0, 3])
def test_a_constraint_reads_as_in_stock(kind, child, sub_steps, bullet_steps):
    def program(take):
        solve_tightly(fixedTimeStep=1e-4, numSubSteps=sub_steps)
        body, pivot, other, offset = take(arm()), (0.1, 0.05, 0), -1, (-0.1, -0.2, 0)
        m.drive(body, 0, 0, [0, 2])
        p.setJointMotorControlMultiDof(body, BALL, p.POSITION_CONTROL, TURN, force=[0])
        centre, turn = p.getLinkState(body, TIP, 0, 1)[:2]
        place = centre + Rotation.from_quat(turn).apply(pivot)
        axes = (Rotation.from_quat(turn) * Rotation.from_quat(TURN)).as_quat()
        if child == "crate":
            shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.1, 0.2, 0.3))
            other = p.createMultiBody(2, shape, basePosition=np.subtract(place, offset))
            place = offset
        tie = p.createConstraint(
            body, TIP, other, -1, kind, (0.6, 0, 0.8), pivot, place, TURN, axes
        )
        m.run(3)
        return np.r_[p.getConstraintState(tie), readings(body, FIXED).ravel()]

    stock, ours = m.in_stock_and_ours(program)
    assert np.abs(stock[:3]).max() > 0.5
    assert ours == near(stock, 0.02)
    assert len(bullet_steps) <= 1  # which wakes the crate


def test_a_constraint_that_gives_way_reads_its_limit():
    nh.Scene().include(crate := m.block(2, 0))
    p.resetBasePositionAndOrientation(crate, (0, 0, 5), (0, 0, 0, 1))
    rope = p.createConstraint(crate, -1, -1, -1, p.JOINT_POINT2POINT, ORIGIN, ORIGIN, (0, 0, 5))
    for force, expected in ((100, 2 * G), (5, 5), (0, 0)):
        p.changeConstraint(rope, maxForce=force)
        m.run(5)
        assert p.getConstraintState(constraintUniqueId=rope) == near((0, 0, -expected), 1e-6)
    p.removeConstraint(rope)
    with pytest.raises(p.error):
        p.getConstraintState(rope)


def test_gears_read_as_in_stock(bullet_steps):
    def program(take):
        solve_tightly()
        one, other = take(m.rotors(2, exact=False)), take(m.rotors(exact=False))
        gears = [m.gear(one, 0, 1, 2, force=0), m.gear(one, 0, 1, 3)]
        gears.append(p.createConstraint(one, 1, other, 0, p.JOINT_GEAR, *[ORIGIN] * 3))
        p.changeConstraint(gears[-1], gearRatio=-2, maxForce=100)
        m.run(3, before=lambda: m.twist(one, 1))
        return np.array([p.getConstraintState(gear) for gear in gears])

    stock, ours = m.in_stock_and_ours(program)
    assert np.abs(stock[1:]).min() > 0.05
    assert ours == near(stock, 1e-6)
    assert len(bullet_steps) == 1  # pybullet cannot be asked about a gear before it has taken one.


def test_a_gear_that_is_no_row_of_ours_is_left_to_bullet(bullet_steps):
    def program(take):
        body = take(arm())
        m.gear(body, 0, BALL, 2)
        return m.run(24, lambda: p.getJointState(body, 0)[1])

    stock, ours = m.in_stock_and_ours(program)
    assert bullet_steps
    assert ours == near(stock, 0.05)
