"""A robot moves the same whether it is stepped alone or together with Bullet."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import AXLES, SLIDERS, near
from worlds import position, spin, velocity


def springs(car):
    for slider in SLIDERS:
        gains = {"positionGain": 0.01, "velocityGain": 0.1}
        p.setJointMotorControl2(car, slider, p.POSITION_CONTROL, 0.02, force=500, **gains)


def stops(car):
    m.drive(car, 0, 0, SLIDERS)


def motors_against_stops(car):
    m.drive(car, 2, 5, SLIDERS)


def gears(car):
    m.drive(car, 0, 0, AXLES[2:])
    m.gear(car, AXLES[0], AXLES[2], -1)
    m.gear(car, AXLES[1], AXLES[3], -1, force=0.01)


def joint_damping(car):
    for axle in AXLES:
        p.changeDynamics(car, axle, jointDamping=0.1)


def body_damping(car):
    p.changeDynamics(car, -1, linearDamping=0.5, angularDamping=0.5)


def top_speed(car):
    p.changeDynamics(car, -1, maxJointVelocity=2)


def sub_steps(car):
    p.setPhysicsEngineParameter(numSubSteps=3)


def burnout(car):
    p.changeDynamics(m.FLOOR, -1, lateralFriction=0.05)


@pytest.mark.parametrize(
    "fit",
    [
        *(springs, stops, motors_against_stops, gears),
        *(joint_damping, body_damping, top_speed, sub_steps, burnout),
    ],
)
def test_bullets_step_changes_nothing(fit, bullet_steps):
    def motion(with_bullet):
        m.new_world()
        car = m.on_wheels(m.car(sprung=True))
        if with_bullet:
            m.bring_bullet_in(car)
        m.drive(car, 0, 1000, SLIDERS)
        m.drive(car, 5, 1, AXLES)
        fit(car)

        def push():
            p.applyExternalForce(car, -1, (5, 0, 0), (0, 0, 0), p.LINK_FRAME)
            m.twist(car, 0.1, AXLES[0])

        def state():
            angles, rates, _ = m.joints(car, range(8))
            return np.concatenate([position(car), velocity(car), spin(car), angles, rates])

        return m.run(96, state, push)

    alone = motion(False)
    assert len(bullet_steps) == (fit is gears)  # Bullet has to step a new gear once.
    assert np.abs(motion(True) - alone).max() == near(0, 1e-5)
    assert len(bullet_steps) >= 96
