"""JointVelocity, JointPosition and the complete system, against closed forms and the step."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import AXLES, CART_INERTIA, RADIUS, ROTOR, SLIDERS, near

import nhcontact as nh

pytestmark = pytest.mark.usefixtures("recorded")


def stairs(commands, start=0.0, hold=0.1):
    times = start + hold * np.arange(len(commands) + 1)
    return np.repeat(times, 2)[1:-1], np.repeat(commands, 2, axis=0)


def gap_to_the_scene(motion):
    return np.abs(nh.scene_of().system().state - np.append(motion.q[-1], motion.v[-1]))


@pytest.mark.parametrize("dt", [None, 0.05, 0.003, 1.0])
def test_a_velocity_motor_works_at_its_limit_until_it_arrives(dt):
    cart = m.cart()
    motion = nh.simulate(
        nh.scene_of(), 1.0, nh.JointVelocity(cart, [0, 1], [5, 5], force=0.1), dt=dt
    )
    gain = 0.2 / RADIUS / CART_INERTIA
    assert motion.base_velocity(cart)[-1, 0] == near(gain, 1e-10)
    fast = nh.simulate(nh.scene_of(), 1.0, nh.JointVelocity(cart, [0, 1], [2, 2], force=0.1), dt=dt)
    assert np.ptp(fast.base_position(cart)[:, 0]) == near(0.2 - 0.5 * 0.2**2 / gain, 1e-10)
    assert fast.energy - fast.energy[0] == near(fast.work, 1e-10)


@pytest.mark.parametrize("dt", [None, 0.05, 0.007])
def test_a_position_motors_gain_counts_per_time_step_whatever_dt_is(dt):
    rotor = m.rotors()
    motor = nh.JointPosition(rotor, 0, 0.001, force=100, position_gain=0.02)
    angle, rate = 0.0, 0.0
    for _ in range(48):
        asked = 0.02 * (0.001 - angle) * 240
        angle, rate = angle + 0.5 * (rate + asked) / 240, asked
    assert nh.simulate(nh.scene_of(), 0.2, motor, dt=dt).q[-1, 0] == near(angle, 1e-12)


def test_a_function_is_called_once_in_each_step_as_a_controller_is():
    rotor, times = m.rotors(), []

    def command(t, q, v):
        times.append(t)
        return np.sin(5 * t) - q[0]

    motion = nh.simulate(nh.scene_of(), 0.5, nh.JointVelocity(rotor, 0, command, force=0.05))
    assert times == near(np.arange(121) / 240, 1e-12)
    m.run(
        120,
        before=lambda: m.drive(
            rotor, command(nh.scene_of().time, m.joints(rotor)[0], 0), 0.05, [0]
        ),
    )
    assert gap_to_the_scene(motion).max() < 1e-12


def test_a_position_motor_keeps_to_its_top_speed_and_the_joints_limits():
    rotor = m.rotors(kind="revolute", extra=m.limit(-0.3, 0.3))
    motor = nh.JointPosition(rotor, 0, 1.0, force=1, max_velocity=0.5)
    motion = nh.simulate(nh.scene_of().system(complete=True), 2.0, motor)
    assert motion.v.max() == near(0.5, 1e-9)
    assert motion.q[-1, 0] == near(0.3, 1e-6)
    p.setJointMotorControl2(rotor, 0, p.POSITION_CONTROL, 1.0, force=1, maxVelocity=0.5)
    m.run(480)
    assert gap_to_the_scene(motion).max() < 1e-8


def soft_suspension(car):
    for slider in SLIDERS:
        gains = {"positionGain": 0.01, "velocityGain": 0.1}
        p.setJointMotorControl2(car, slider, p.POSITION_CONTROL, 0.01, force=500, **gains)


def springs(car):
    m.drive(car, 0, 0, SLIDERS)
    nh.scene_of().add(*(nh.Spring(car, k, stiffness=8000, damping=60) for k in SLIDERS))


def stops(car):
    m.drive(car, 0, 45, SLIDERS)


def gears(car):
    m.drive(car, 0, 0, AXLES[2:])
    m.gear(car, AXLES[0], AXLES[2], -1)


def damping(car):
    p.changeDynamics(car, -1, linearDamping=0.5, angularDamping=0.5)
    p.changeDynamics(car, AXLES[0], jointDamping=0.01)


def sub_steps(car):
    p.setPhysicsEngineParameter(numSubSteps=3)


@pytest.mark.parametrize("fit", [soft_suspension, springs, stops, gears, damping, sub_steps])
@pytest.mark.parametrize("dt", [None, 0.25])
def test_the_complete_system_goes_on_as_the_scene_does(fit, dt):
    car = m.on_wheels(m.car(sprung=True))
    m.drive(car, 0, 1000, SLIDERS)
    m.drive(car, 5, 0.3, AXLES)
    fit(car)
    motion = nh.simulate(nh.scene_of().system(complete=True), 1.0, dt=dt)
    m.run(240)
    assert motion.base_position(car)[-1, 0] > 0.1
    assert gap_to_the_scene(motion).max() < (1e-8 if dt is None else 1e-5)


ROBOTS = {
    "diff_drive": (nh.urdf_path("diff_drive"), 0.1, [0, 1], []),
    "husky": ("husky/husky.urdf", 0.0, [2, 3, 4, 5], []),
    "racecar": ("racecar/racecar.urdf", 0.0, [2, 3], [4, 6]),
}


@pytest.mark.parametrize(
    ("name", "rate", "force", "angle", "slips"),
    [
        ("diff_drive", 3, 0.1, 0, False),
        ("racecar", 30, 0.2, 0, False),
        ("diff_drive", 10, 5, 0, True),
        ("racecar", 30, 10, 0.4, True),
        ("husky", 3, 100, 0, True),
    ],
)
def test_the_same_commands_give_the_steps_motion(name, rate, force, angle, slips):
    path, height, wheels, hinges = ROBOTS[name]
    robot = m.on_wheels(p.loadURDF(path, (0, 0, height)))
    scene, random = nh.scene_of(), np.random.default_rng(1)
    m.drive(robot, 0, 0, [k + 1 for k in hinges] or wheels)
    scene.step(24)
    rates = random.uniform(-rate, rate, (20, 1 if hinges else 2))
    rates = np.tile(rates, len(wheels) // rates.shape[1])
    angles = random.uniform(-angle, angle, (20, 1)) * np.ones(len(hinges))
    inputs = [nh.JointVelocity(robot, wheels, stairs(rates, scene.time), force=force)]
    if hinges:
        inputs.append(nh.JointPosition(robot, hinges, stairs(angles, scene.time), force=10))
    motion = nh.simulate(scene.system(complete=True), 2.0, inputs)
    for own_rates, own_angles in zip(rates, angles, strict=True):
        m.drive(robot, own_rates, force, wheels)
        for hinge, target in zip(hinges, own_angles, strict=True):
            p.setJointMotorControl2(robot, hinge, p.POSITION_CONTROL, target, force=10)
        scene.step(24)
    assert (motion.contacts[0].state == "sliding").mean() > 0.3 or not slips
    assert gap_to_the_scene(motion)[: 3 if slips else None].max() < (1e-4 if slips else 1e-8)


def test_only_the_complete_system_has_the_joints_rows_and_forces():
    rotor = m.rotors(2, kind="revolute", extra=m.limit(-1, 1) + '<dynamics damping="0.1"/>')
    m.drive(rotor, 50, 0.5, [0])
    p.resetJointState(rotor, 1, 0, 2)
    bare, whole = nh.scene_of().system(), nh.scene_of().system(complete=True)
    assert bare.rows == ()
    assert bare.solve().accelerations == near([0, 0], 0)
    assert [(row.contact, row.kind) for row in whole.rows] == [
        (-1, "motor"),
        (-1, "stop"),
        (-1, "stop"),
    ]
    terms, solution = whole.equations(), whole.solve()
    assert solution.accelerations == near([0.5 / ROTOR, -0.2 / ROTOR], 1e-9)
    assert terms.M @ solution.accelerations == near(
        terms.forces + terms.A.T @ solution.multipliers, 1e-9
    )
    m.run(1)
    assert m.joints(rotor)[2, 0] == near(0.5, 1e-12), "the step has lost the command"


def test_without_a_record_the_complete_system_has_limits_and_damping_but_no_motors():
    p.disconnect()
    nh.uninstall()
    m.new_world()
    rotor, scene = (
        m.rotors(exact=False, kind="revolute", extra=m.limit(-1, 1) + '<dynamics damping="0.02"/>'),
        nh.Scene(),
    )
    scene.include(rotor)
    m.drive(rotor, 0, 100, [0])
    p.resetJointState(rotor, 0, 0, 2)
    motion = nh.simulate(scene.system(complete=True), 2.0)
    assert motion.v[120, 0] == near(2 * np.exp(-0.5), 1e-9)
    assert [motion.q[-1, 0], motion.v[-1, 0]] == near([1, 0], 1e-5)


def pd_control():
    rotor = m.rotors()
    p.setJointMotorControl2(rotor, 0, p.PD_CONTROL, 1, 0, 5, positionGain=2, velocityGain=0.1)


def spherical_motor():
    rotor, target = m.rotors(kind="spherical"), p.getQuaternionFromEuler((0.3, -0.4, 0.5))
    p.setJointMotorControlMultiDof(rotor, 0, p.POSITION_CONTROL, target, force=[0.5] * 3)


@pytest.mark.parametrize("command", [pd_control, spherical_motor])
def test_the_complete_system_has_pd_control_and_spherical_motors(command):
    command()
    scene = nh.scene_of()
    plant = nh.Plant(scene, [], 30 / 240)
    motion = nh.simulate(plant.system, 60 / 240)
    scene.step(60)
    end = plant.state(scene)
    assert np.abs(motion.q[-1] - motion.q[0]).max() > 0.1
    assert np.append(motion.q[-1], motion.v[-1]) == near(end, 1e-8)
    assert plant.rollout(plant.state(), np.zeros((2, 0)))[0, -1] == near(end, 1e-2)


def test_limits_that_cannot_be_read_are_named():
    rotor = m.rotors(kind="spherical")
    p.changeDynamics(rotor, 0, jointLowerLimit=-0.1, jointUpperLimit=0.1)
    with pytest.warns(nh.NhcontactWarning, match="lacks the limits .* 'rotor0_joint'"):
        nh.scene_of().system(complete=True)


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda b: nh.JointVelocity(b, 0, force=1), "value of the JointVelocity .* is missing"),
        (lambda b: nh.JointVelocity(b, [0, 1], 1, force=1), "2 finite numbers"),
        (lambda b: nh.JointVelocity(b, [0, 1], [1, 1], force=[1]), "each of the 2 joints"),
        (lambda b: nh.JointVelocity(b, 0, 1, force=-1), "force must be zero or positive"),
        (lambda b: nh.JointPosition(b, "caster", 1, force=1), "is fixed"),
        (lambda b: nh.JointPosition(b, -1, 1, force=1), "has no joint"),
        (lambda b: nh.JointPosition(b, 0, lambda t, q, v: np.nan, force=1), "returned nan"),
        (lambda b: nh.JointPosition(b, [0, "left_axle"], [1, 1], force=1), "two motors"),
    ],
)
def test_a_bad_motor_is_named(make, complaint):
    cart = m.cart()
    with pytest.raises(nh.InputError, match=complaint):
        nh.simulate(nh.scene_of(), 0.1, make(cart))
