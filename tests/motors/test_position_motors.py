"""A position motor asks for the speed v + kp (target - q) / dt + kd (target speed - v)."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import AXLES, SLIDERS, near
from worlds import DT, G, velocity


def aim(body, target, joint=0, force=1e5, **options):
    p.setJointMotorControl2(body, joint, p.POSITION_CONTROL, target, force=force, **options)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(("kp", "kd", "speed"), [(0.1, 1, 0), (0.05, 1, 2), (0, 0.3, 2)])
def test_each_step_ends_at_the_speed_of_bullets_law(kp, kd, speed, exact):
    rotor = m.rotors(exact=exact)
    aim(rotor, 0.5, positionGain=kp, velocityGain=kd, targetVelocity=speed)
    q, v = np.vstack([(0, 0), m.run(120, lambda: m.joints(rotor)[:2, 0])]).T
    assert v[1:] == near((v + kp * (0.5 - q) / DT + kd * (speed - v))[:-1], 1e-8)


@pytest.mark.parametrize("target", [0.002, 0.5])
@pytest.mark.parametrize(("kp", "kd"), [(0.02, 0.3), (0.01, 0.01), (0.05, 0.02), (0.01, 0)])
def test_a_soft_motor_rings_down_as_in_stock(kp, kd, target):
    def swings(exact):
        m.new_world()
        rotor = m.rotors(exact=exact)
        aim(rotor, target, positionGain=kp, velocityGain=kd)
        error = m.run(320, lambda: m.joints(rotor)[0, 0]) / target - 1
        return np.abs(error).reshape(5, 64).max(axis=1)

    assert swings(True) == near(swings(False), 0.03)


def test_max_velocity_caps_the_approach():
    rotor = m.rotors()
    aim(rotor, 1.0, maxVelocity=2)
    q, v = m.run(360, lambda: m.joints(rotor)[:2, 0]).T
    assert v[:100] == near(2, 1e-9)
    assert q.max() == near(1, 1e-9)


def test_a_gain_of_one_arrives_at_once_and_stays():
    rotor = m.rotors()
    aim(rotor, 0.1, positionGain=1)
    q = m.run(120, lambda: m.joints(rotor)[0, 0])
    assert q == near(0.1, 1e-3)
    assert q[-1] == near(0.1, 1e-9)


def test_a_position_motor_keeps_to_its_force():
    rotor = m.rotors()
    aim(rotor, 1.0, force=0.2)
    v = m.run(240, lambda: m.joints(rotor)[1, 0])
    assert np.abs(np.diff(v, prepend=0)).max() * m.ROTOR / DT == near(0.2, 1e-9)


@pytest.mark.parametrize("pushes", [False, True])
def test_a_suspension_of_soft_motors_does_not_sag(pushes):
    """Bullet's law knows no contact force, so any load that the motor can bear moves it not."""
    car = m.on_wheels(m.car(sprung=True))
    crate = m.block(5, 0.5, friction=0.3) if pushes else None
    p.changeDynamics(car, -1, lateralFriction=0)  # or the crate would carry a part of it
    for slider in SLIDERS:
        aim(car, 0, slider, force=2000, positionGain=0.01, velocityGain=0.1)
    m.drive(car, 3, 2, AXLES)
    travel = m.run(300, lambda: m.joints(car, SLIDERS)[0])
    assert travel == near(0, 1e-4)
    assert m.joints(car, SLIDERS)[2].sum() == pytest.approx(-20 * G, rel=1e-4 if pushes else 1e-6)
    if pushes:
        assert velocity(crate)[0] == near(0.3, 1e-3)
