"""nh.DCMotor and nh.Throttle, against closed forms and against their equation solved by scipy."""

import pickle

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import CART_INERTIA, RADIUS, ROTOR, near
from scipy.integrate import solve_ivp

import nhcontact as nh

STALL, FREE = 2.0, 20.0
SLOPE = STALL / FREE
LIGHT = 1e-5  # kg m^2: it reaches its speed in a fortieth of a step
RK4 = FREE * 0.1**4 / 120  # its error in a start, in sub-steps of a tenth of the time constant
METHODS = "exact", "implicit"


def powered(inertia=ROTOR, **values):
    body, scene = m.rotors(exact=False, inertia=inertia), nh.Scene()
    values = {"stall_torque": STALL, "free_speed": FREE} | values
    return body, scene, scene.add(nh.DCMotor(body, "rotor0_joint", **values))


def speeds(body, steps):
    return m.run(steps, lambda: p.getJointState(body, 0)[1])


def start(times, inertia=ROTOR, lag=0.0):
    """The part of its final speed that a motor has."""
    own = inertia / SLOPE
    slow = lag * np.exp(-times / lag) if lag else 0.0
    return 1 - (own * np.exp(-times / own) - slow) / (own - lag)


def solved(torque, steps, speed=0.0, inertia=ROTOR):
    times = m.times(steps)
    options = {"t_eval": times, "rtol": 1e-11, "atol": 1e-11, "max_step": 1e-2}
    return solve_ivp(
        lambda t, y: [torque(t, y[0]) / inertia], (0, times[-1]), [speed], **options
    ).y[0]


def bounded(torque, speed):
    return np.clip(torque, -STALL - SLOPE * speed, STALL - SLOPE * speed)


@pytest.mark.parametrize("lag", [0.0, 1e-9, 3e-4, 5e-3, 0.08])
@pytest.mark.parametrize("inertia", [ROTOR, 3e-4, LIGHT])
def test_a_free_start_follows_its_closed_form(inertia, lag):
    body, scene, motor = powered(0.5 * inertia, armature=0.5 * inertia, lag=lag)
    expected = -0.6 * FREE * start(m.times(60), inertia, lag)
    throttle = nh.Throttle(body, 0, -0.6)
    assert nh.simulate(scene, 0.25, inputs=throttle).v[1:, 0] == near(expected, RK4)
    motor.throttle = -0.6
    assert nh.simulate(scene, 0.25).v[1:, 0] == near(expected, RK4)
    assert speeds(body, 60) == near(expected, RK4)


def test_the_error_of_a_start_is_of_fourth_order():
    body, scene, _ = powered(lag=0.05)
    runs = (
        nh.simulate(scene, 0.2, dt=0.02, substeps=k, inputs=nh.Throttle(body, 0, 1)) for k in (2, 4)
    )
    coarse, fine = (abs(x.v[-1, 0] - FREE * start(0.2, lag=0.05)) for x in runs)
    assert coarse / fine == near(16, 2)


@pytest.mark.parametrize("lag", [0.0, 1e-4, 0.05])
@pytest.mark.parametrize("method", METHODS)
def test_a_plant_takes_the_throttle_as_its_control(method, lag):
    body, scene, _ = powered(lag=lag)
    plant = nh.Plant(scene, nh.Throttle(body, 0), 1 / 60, method=method)
    assert plant.controls == ("machine.rotor0_joint.Throttle",)
    assert plant.nx == 2 + bool(lag)
    ends = plant.rollout(plant.state(), np.outer([0.5, -7.0], np.ones(30))[..., None])
    expected = np.outer([0.5, -1.0], FREE * start(np.arange(1, 31) / 60, lag=lag))
    assert ends[..., 1] == near(expected, RK4 if method == "exact" else 5e-3)
    slope = plant.jacobians(plant.state(), [0.2]).B[1, 0]
    assert slope == pytest.approx(FREE * start(1 / 60, lag=lag), rel=1e-2)


@pytest.mark.parametrize("lag", [0.0, 1e-4, 0.05])
def test_a_throttle_may_be_a_table_or_a_function(lag):
    body, scene, _ = powered(lag=lag)
    own = ROTOR / SLOPE
    left = (own**2 * np.exp(-0.5 / own) - (lag and lag**2 * np.exp(-0.5 / lag))) / (own - lag)
    for ramp in (([0, 1], [0, 1]), lambda t, q, v: t):
        run = nh.simulate(scene, 0.5, inputs=nh.Throttle(body, 0, ramp))
        assert run.v[-1, 0] == near(FREE * (0.5 - own - lag + left), 1e-5)


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("force", [0.7, 1e5])
def test_velocity_control_gets_what_the_motor_can_give(force, sense):
    body, scene, _ = powered()
    expected = sense * solved(lambda t, speed: bounded(force, speed), 200)
    m.drive(body, sense * 15.0, force, [0])
    capped = np.clip(expected, -15, 15)
    assert nh.simulate(scene.system(complete=True), 200 / 240).v[1:, 0] == near(capped, 1e-6)
    plant = nh.Plant(scene, nh.JointVelocity(body, 0, force=force), 1 / 240, method="implicit")
    assert plant.rollout(plant.state(), [[sense * 60]] * 200)[0, :, 1] == near(expected, 2e-3)
    states = m.run(200, lambda: m.joints(body)[:, 0])
    assert states[:, 1] == near(capped, 1e-6)
    assert states[:, 2] == near(240 * ROTOR * np.diff(capped, prepend=0), 1e-5)


def test_a_motor_brakes_harder_than_it_stalls_and_no_harder_than_its_force():
    body, _, _ = powered()
    p.resetJointState(body, 0, 0, 18.0)
    m.drive(body, -50, 3.0, [0])
    assert speeds(body, 120) == near(solved(lambda t, x: bounded(-3.0, x), 120, 18.0), 1e-6)


@pytest.mark.parametrize("force", [0.0, 0.3, 50.0])
def test_beyond_its_free_speed_a_motor_brakes_within_its_force(force):
    body, _, _ = powered()
    p.resetJointState(body, 0, 0, 30.0)
    m.drive(body, 60, force, [0])
    expected = solved(lambda t, speed: max(bounded(force, speed), -force), 120, 30.0)
    assert speeds(body, 120) == near(expected, 1e-6)


@pytest.mark.parametrize("torque", [0.5, -30.0])
def test_torque_control_is_bounded(torque):
    body, scene, _ = powered()
    expected = solved(lambda t, speed: bounded(torque, speed), 240)
    run = nh.simulate(scene, 1.0, inputs=nh.JointTorque(body, 0, torque))
    assert run.v[1:, 0] == near(expected, 1e-6)
    states = m.run(240, lambda: m.joints(body)[:, 0], lambda: m.twist(body, torque))
    assert states[:, 1] == near(expected, 1e-6)
    assert states[:, 2] == near(240 * ROTOR * np.diff(expected, prepend=0), 1e-5)


@pytest.mark.parametrize("lag", [0.0, 0.02])
@pytest.mark.parametrize("mode", [p.POSITION_CONTROL, p.PD_CONTROL])
def test_a_servo_is_bounded_and_arrives(mode, lag):
    body, _, _ = powered(lag=lag)
    gains = {"positionGain": 40, "velocityGain": 6} if mode == p.PD_CONTROL else {}
    gains = gains or {"positionGain": 0.03}
    p.setJointMotorControl2(body, 0, mode, targetPosition=12, force=100, **gains)
    places, rates, torques = m.run(800, lambda: m.joints(body)[:, 0]).T
    assert rates[:60] == near(FREE * start(m.times(60), lag=lag), 0.25 if lag else 1e-6)
    assert np.abs(torques + SLOPE * np.diff(places, prepend=0) * 240).max() < STALL + 1e-6
    assert (places[-1], rates[-1]) == near((12, 0), 1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("substeps", [None, 1])
def test_a_light_wheel_under_a_load_settles_at_once(method, substeps):
    body, scene, _ = powered(LIGHT, friction=0.5)
    commands = (
        nh.Throttle(body, 0, 1),
        nh.JointVelocity(body, 0, 18, force=9),
        nh.JointVelocity(body, 0, 90, force=0.8),
        nh.JointTorque(body, 0, 9),
    )
    for command in commands:
        rates = nh.simulate(scene, 0.1, inputs=command, method=method, substeps=substeps).v[:, 0]
        assert rates[-1] == near(15, 1e-6)
        assert rates.max() < 15.01


def test_gearbox_friction_holds_a_joint_exactly_at_rest():
    body, _, motor = powered(friction=0.5)
    motor.throttle = 0.24
    assert m.run(30, lambda: m.joints(body)[:, 0]) == near(np.tile([0, 0, 0.48], (30, 1)), 1e-12)
    motor.throttle = 1.0
    assert speeds(body, 60) == near(15 * start(m.times(60)), 1e-7)
    speed, motor.throttle = p.getJointState(body, 0)[1], 0.0
    expected = np.maximum((speed + 5) * (1 - start(m.times(90))) - 5, 0)
    assert speeds(body, 90) == near(expected, 1e-7)
    assert p.getJointState(body, 0)[1] == near(0, 1e-14)


def test_a_throttle_takes_the_place_of_the_commands_until_it_is_none():
    body, _, motor = powered()
    m.drive(body, -3, 100, [0])
    motor.throttle = 1
    assert speeds(body, 24) == near(FREE * start(m.times(24)), 1e-7)
    motor.throttle = None
    assert speeds(body, 60)[-1] == near(-3, 1e-9)


def test_a_motor_that_presses_on_a_stop_reports_its_stall_torque():
    body = m.rotors(exact=False, kind="revolute", extra=m.limit(-0.2, 0.2))
    motor = nh.Scene().add(nh.DCMotor(body, 0, stall_torque=STALL, free_speed=FREE))
    m.drive(body, 5, 100, [0])
    assert m.run(60, lambda: m.joints(body)[:, 0])[-1] == near([0.2, 0, STALL], 1.1e-3)
    motor.throttle = -0.5
    assert m.run(90, lambda: m.joints(body)[:, 0])[-1] == near([-0.2, 0, -0.5 * STALL], 1.1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_work_pays_for_the_rotor_and_the_gearbox(method):
    body, scene, _ = powered(armature=0.03, friction=0.2, lag=0.03)
    for command in (nh.Throttle(body, 0, 1), nh.JointVelocity(body, 0, 8, force=1.6)):
        run = nh.simulate(scene, 0.5, inputs=command, method=method)
        kinetic = 0.5 * (ROTOR + 0.03) * run.v[:, 0] ** 2
        assert run.energy - run.energy[0] == near(kinetic, 1e-12)
        assert run.work == near(kinetic + 0.2 * run.q[:, 0], 1e-6)


def powered_cart(**values):
    cart = m.cart()
    scene = nh.scene_of()
    made = (nh.DCMotor(cart, k, stall_torque=0.3, free_speed=FREE, **values) for k in (0, 1))
    return cart, scene, scene.add(*made)


def cart_speeds(steps, armature=0.0, lag=0.0, load=0.0):
    inertia = 0.5 * (CART_INERTIA + load) * RADIUS**2 + armature
    return FREE * start(m.times(steps), inertia * STALL / 0.3, lag)


@pytest.mark.parametrize("periods", [0, 3])
@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize("command", ["throttle", "velocity", "torque", "pd"])
def test_a_cart_starts_alike_in_every_kind_of_step(command, is_shared, periods, bullet_steps):
    cart, _, motors = powered_cart(armature=0.01)
    p.setPhysicsEngineParameter(numSubSteps=periods)
    if is_shared:
        m.bring_bullet_in(cart)
    for k, motor in enumerate(motors):
        if command == "throttle":
            motor.throttle = 1
        elif command == "pd":
            p.setJointMotorControl2(cart, k, p.PD_CONTROL, 1e3, force=5, positionGain=9)
    m.drive(cart, 50, 10 * (command in ("velocity", "throttle")))
    twist = [lambda: [m.twist(cart, 5, k) for k in (0, 1)]] if command == "torque" else []
    states = m.run(60, lambda: m.joints(cart)[:, 0], *twist)
    assert bool(bullet_steps) == is_shared
    assert states[:, 1] == near(cart_speeds(60, 0.01), 1e-3 if is_shared else 1e-6)
    assert states[:, 2] == near(0.3 * (1 - states[:, 1] / FREE), 1e-3)


def test_the_voltage_is_saved_and_outlasts_a_new_system():
    cart, scene, motors = powered_cart(lag=0.1)
    for motor in motors:
        motor.throttle = 1
    first, saved = speeds(cart, 12), p.saveState()
    second = speeds(cart, 12)
    p.restoreState(saved)
    assert speeds(cart, 12).tolist() == second.tolist()
    scene.add(nh.Spring(cart, 0, stiffness=0))
    scene.remove(motors[1])
    p.restoreState(saved)
    assert scene.system().internal == near([1 - np.exp(-0.5)], 1e-7)
    assert np.append(first, second) == near(cart_speeds(24, lag=0.1), 1e-6)


def test_a_removed_motor_leaves_its_joint_to_the_commands():
    body, scene, motor = powered()
    motor.throttle = -1
    m.drive(body, 30, 1000, [0])
    assert scene.motors == (motor,)
    scene.remove(motor)
    assert (scene.motors, speeds(body, 2)[-1]) == ((), near(30, 1e-6))
    scene.add(motor)
    assert speeds(body, 2)[-1] < 29
    p.removeBody(body)
    assert scene.motors == ()
    motor.throttle = 0


def test_a_scene_changes_a_motors_fields():
    body, scene, motor = powered(friction=1.0)
    motor.throttle = 1
    scene.change(body, 0, stall_torque=4, free_speed=2 * FREE, armature=0.01, friction=0, lag=0.05)
    assert (motor.stall_torque, motor.friction, motor.lag) == (4, 0, 0.05)
    assert speeds(body, 30) == near(2 * FREE * start(m.times(30), ROTOR + 0.01, 0.05), 1e-6)
    with pytest.raises(nh.InputError, match=r"free_speed of .* must be positive"):
        scene.change(body, 0, armature=1, free_speed=0)
    assert motor.armature == 0.01
    with pytest.raises(AttributeError, match=r"scene\.change"):
        motor.lag = 0


def test_the_friction_of_a_wheel_is_not_its_motors():
    cart, scene, motors = powered_cart(friction=0.01)
    scene.change(cart, 0, friction=0.7)
    scene.change(cart, 1, motor_friction=0.02)
    assert [x.friction for x in motors] == [0.01, 0.02]
    values = nh.Plant(scene, nh.Throttle(cart, 0), 0.1).parameters
    assert (values[cart, 0, "friction"], values[cart, 1, "motor_friction"]) == (0.7, 0.02)


@pytest.mark.parametrize("method", METHODS)
def test_each_run_of_a_plant_has_its_own_motor(method):
    body, scene, _ = powered(lag=0.05)
    plant = pickle.loads(pickle.dumps(nh.Plant(scene, nh.Throttle(body, 0), 0.05, method=method)))
    values = {
        "stall_torque": [2.0, 4.0, 1.0],
        "free_speed": [20.0, 40.0, 10.0],
        "armature": [0.0, 0.01, 0.02],
        "friction": [0.0, 0.0, 0.5],
        "lag": [0.02, 0.1, 0.0],
    }
    keyed = {(body, 0, name): x for name, x in values.items()}
    assert keyed.keys() < plant.parameters.keys()
    ends = plant.rollout(plant.state(), np.ones((6, 1)), parameters=keyed)[:, -1, 1]
    runs = (20, 0.0, 0.02), (40, 0.01, 0.1), (5, 0.02, 0.0)
    expected = [top * start(0.3, ROTOR + armature, lag) for top, armature, lag in runs]
    assert ends == near(expected, RK4 if method == "exact" else 5e-3)


def test_a_plant_cannot_give_a_lag_to_a_motor_without_one():
    body, scene, _ = powered()
    with pytest.raises(nh.InputError, match="built without one"):
        nh.Plant(scene, nh.Throttle(body, 0), 0.1).with_parameters({(body, 0, "lag"): 0.1})


def test_a_systems_equations_have_the_motor():
    _, scene, motor = powered(armature=0.01, friction=0.2, lag=0.1)
    motor.throttle = 0.5
    system = scene.system().with_state(v=[4.0], internal=[0.3])
    torque = 0.3 * STALL - 4 * SLOPE
    assert system.internal_states == ("machine.rotor0_joint.voltage",)
    assert [row.kind for row in system.rows] == ["gearbox"]
    equations = system.equations()
    assert (equations.M[0, 0], equations.forces[0]) == near((ROTOR + 0.01, torque), 1e-12)
    assert system.rhs(0, [0, 2, 0.4]) == near([2, (0.8 - 0.2 - 0.2) / 0.03, 1], 1e-9)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"stall_torque": 0}, "stall_torque must be positive"),
        ({"free_speed": np.inf}, "free_speed must be a finite number"),
        ({"armature": -1}, "armature must be zero or positive"),
        ({"friction": "dry"}, "friction must be a finite number"),
        ({"lag": np.nan}, "lag must be a finite number"),
    ],
)
def test_bad_values_are_refused(values, message):
    with pytest.raises(nh.InputError, match=message):
        powered(**values)


def test_bad_joints_and_throttles_are_refused():
    body, scene, motor = powered()
    ball, other = m.pendulum(), m.rotors(exact=False)
    scene.include(other)
    for owner, joint, message in ((ball, 0, "spherical"), (body, -1, "has none"), (body, 0, "two")):
        with pytest.raises(nh.InputError, match=message):
            scene.add(nh.DCMotor(owner, joint, stall_torque=1, free_speed=1))
    with pytest.raises(nh.InputError, match="in a scene already"):
        scene.add(motor)
    for value in (1.5, np.nan, "full"):
        with pytest.raises(nh.InputError, match="throttle"):
            motor.throttle = value
    assert (scene.motors, motor.throttle) == ((motor,), None)
    for value in (12, ([0, 1], [0, -2])):
        with pytest.raises(nh.InputError, match="from -1 to 1"):
            nh.Throttle(body, 0, value)
    with pytest.raises(nh.InputError, match="no DC motor"):
        nh.simulate(scene, 1, inputs=nh.Throttle(other, 0, 1))
    with pytest.raises(nh.InputError, match="Leave one out"):
        nh.simulate(
            scene, 1, inputs=[nh.Throttle(body, 0, 1), nh.JointVelocity(body, 0, 1, force=1)]
        )


@pytest.mark.parametrize("is_shared", [False, True])
def test_a_car_pushes_a_crate_with_what_its_motors_can_give(is_shared):
    car, crate = m.on_wheels(m.car()), m.block(5, 0.501, friction=0.4)
    for axle in m.AXLES:
        nh.scene_of().add(nh.DCMotor(car, axle, stall_torque=6, free_speed=10, lag=0.02))
    if is_shared:
        m.bring_bullet_in(car)
    m.drive(car, 40, 100, m.AXLES)
    p.changeDynamics(car, -1, lateralFriction=0)  # or it could carry some of the crate's weight
    m.run(480)
    torque = 0.25 * 0.4 * 5 * 9.81 * RADIUS
    speed = RADIUS * 10 * (1 - torque / 6)
    assert p.getBaseVelocity(crate)[0][0] == near(speed, 5e-3 if is_shared else 1e-4)


def test_the_automatic_scene_takes_motors_again_after_a_reset():
    with nh.install():
        m.new_world()
        for _ in range(2):
            cart = p.loadURDF(
                nh.urdf_path("diff_drive"), (0, 0, 0.1), flags=p.URDF_USE_INERTIA_FROM_FILE
            )
            scene = nh.scene_of()
            assert scene.motors == ()
            for k in (0, 1):
                scene.add(
                    nh.DCMotor(cart, k, stall_torque=0.3, free_speed=FREE, lag=0.1)
                ).throttle = 1
            assert speeds(cart, 24) == near(cart_speeds(24, lag=0.1), 1e-2)
            p.resetJointState(cart, 0, 0, 0)
            assert scene.system().internal == near([0, 1 - np.exp(-1)], 1e-7)
            p.resetSimulation()
            p.setGravity(0, 0, -9.81)
            p.loadURDF("plane.urdf")


@pytest.mark.parametrize("inertia", [3e-8, 1e-6, LIGHT])
@pytest.mark.parametrize("target", [-70.0, 23.0])
def test_the_lightest_wheel_never_outruns_its_motor(target, inertia):
    body, _, _ = powered(inertia, friction=0.2)
    m.drive(body, target, 30, [0])
    places = m.run(4, lambda: p.getJointState(body, 0)[0])
    rates = 240 * np.sign(target) * np.diff(places, prepend=0)
    assert rates[1:] == near([18] * 3, 1e-3)
    assert 17 < rates[0] < 18.001
