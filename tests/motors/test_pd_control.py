"""PD_CONTROL, beside stock pybullet's plugin and the damped oscillator."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import ROTOR, near
from worlds import position


def servo(body, target, speed, force, kp, kd, joint=0):
    p.setJointMotorControl2(body, joint, p.PD_CONTROL, target, speed, force, kp, kd)


def swing(law, before=lambda body: None, brake=0, kind="continuous", extra=""):
    def program(take):
        body = take(m.pendulum(kind, extra))
        m.drive(body, 0, brake, [0])
        m.run(2)  # The system has to gain a row.
        before(body)
        servo(body, *law)
        return m.run(180, lambda: m.joints(body)[:, 0])

    return program


def sub_steps(body):
    p.setPhysicsEngineParameter(numSubSteps=4)


PROGRAMS = {
    "plain": swing((1, 0, 100, 10, 0.5)),
    "at its limit": swing((1, 0, 1, 10, 0.5)),
    "undamped": swing((0.5, 0, 100, 10, 0)),
    "a speed": swing((0, 3, 100, 0, 2)),
    "against a brake": swing((1, 0, 100, 10, 0.5), brake=2),
    "sliding": swing((0.3, 0, 100, 100, 10), kind="prismatic", extra=m.limit(-1, 1)),
    "beyond a stop": swing((1, 0, 100, 10, 2), kind="revolute", extra=m.limit(-1, 0.3)),
    "sub-steps": swing((1, 0, 100, 10, 0.5), sub_steps),
    "sub-steps, at its limit": swing((1, 0, 0.5, 10, 0.5), sub_steps),
    "switched off": swing((1, 0, 0, 10, 0.5), lambda x: (servo(x, 1, 0, 9, 9, 1), m.run(24))),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_moves_a_pendulum_as_in_stock(name, bullet_steps):
    """Bullet's positions lead the true ones by half a step. Neither reports it as a motor's."""
    stock, ours = m.in_stock_and_ours(PROGRAMS[name])
    assert np.ptp(ours[:, 0]) > 0.2
    assert ours[:, 0] == near(stock[:, 0], np.abs(stock[:, 1]).max() / 240)
    assert ours[-1, 2] == near(stock[-1, 2], 0.02)
    assert not bullet_steps


def test_an_undamped_swing_keeps_its_frequency_and_its_amplitude():
    rotor, frequency = m.rotors(), 10
    servo(rotor, 1, 0, 100, ROTOR * frequency**2, 0)
    angles = m.run(960, lambda: m.joints(rotor)[0, 0])
    assert angles == near(1 - np.cos(frequency * m.times(960)), 0.005)


def test_a_damping_gain_that_is_unstable_in_stock_only_slows_the_joint():
    rotor, kp, kd = m.rotors(), 200, 60
    servo(rotor, 1, 0, 1000, kp, kd)
    angles = m.run(240, lambda: m.joints(rotor)[0, 0])
    assert angles == near(1 - np.exp(-kp / kd * m.times(240)), 0.01)


@pytest.mark.parametrize("before", [lambda body: None, sub_steps])
@pytest.mark.parametrize("force", [100, 1])
def test_it_does_not_act_twice_in_a_step_with_bullet(before, force, bullet_steps):
    law = 1, 0, force, 10, 0.5
    alone = m.in_stock_and_ours(swing(law, before))[1]
    both = m.in_stock_and_ours(swing(law, lambda x: (before(x), m.bring_bullet_in(x))))[1]
    assert bullet_steps
    assert both == near(alone, 1e-6)


def test_it_drives_a_cart_to_its_wheels_targets(bullet_steps):
    cart = m.cart()
    start = position(cart)
    m.drive(cart, 0, 0)
    p.setJointMotorControlArray(cart, (0, 1), p.PD_CONTROL, *([x] * 2 for x in (3, 0, 0.4, 2, 0.6)))
    m.run(720)
    assert position(cart) - start == near((3 * m.RADIUS, 0, 0), 1e-3)
    assert not bullet_steps
