"""numSubSteps divides a step, as in stock."""

import numpy as np
import pybullet as p
import pytest
from install.rigs import DT, MASS, RADIUS, G, both, crate, drive, position, rover, run, state, step

INERTIA = MASS + 4 * 0.4  # with that of the rolling wheels, in kg


def divide(count, time_step=DT):
    p.setPhysicsEngineParameter(fixedTimeStep=time_step, numSubSteps=count)


@pytest.mark.parametrize("count", [1, 4, 20])
def test_a_motor_gives_the_whole_steps_impulse_in_each_part(count):
    def program():
        divide(count)
        drive(body := rover(), 50, 0.4 / count)
        step(60)
        return p.getBaseVelocity(body)[0][0]

    ours, stock = both(program)
    assert ours == pytest.approx(4 * 0.4 / RADIUS / INERTIA * 60 * DT, rel=1e-9)
    assert stock == pytest.approx(ours, rel=0.02)


@pytest.mark.parametrize("company", [False, True])
def test_forces_last_for_the_whole_step(company):
    def program():
        divide(5)
        drive(body := rover(), force=0)
        bodies = [body, *([crate(y=3, z=9)] if company else [])]
        for _ in range(24):
            p.setJointMotorControl2(body, 0, p.TORQUE_CONTROL, force=0.2)
            for each in bodies:
                p.applyExternalForce(each, -1, (8, 0, 0), (0, 0, 0), p.LINK_FRAME)
            p.stepSimulation()
        step(2)
        return [p.getBaseVelocity(each)[0][0] for each in bodies]

    ours, stock = both(program)
    assert ours[0] == pytest.approx(stock[0], rel=0.01)
    assert ours[1:] == pytest.approx(stock[1:], rel=1e-9)


def test_other_bodies_move_as_in_stock():
    def program():
        divide(8, 1 / 60)
        drive(rover())
        box = crate(y=3, z=0.3)
        p.resetBaseVelocity(box, (1, 0, 0))
        step(40)
        return state(box)

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=1e-6)


def test_pushing_a_crate_is_the_same_as_with_short_steps():
    def program(count, steps):
        divide(count, count * DT)
        drive(body := rover(), force=2 / count)
        box = crate(0.6)
        step(steps)
        return np.array([position(body), position(box)])

    ours, stock = both(lambda: program(10, 24))
    assert ours == pytest.approx(run(lambda: program(1, 240)), abs=1e-6)
    assert ours == pytest.approx(stock, abs=5e-3) and ours[1, 0] > 0.9


def test_the_settings_and_forces_are_reported_truly(installed):
    divide(20, 1 / 60)
    before = p.getPhysicsEngineParameters()
    drive(body := rover(), 50, 0.01)
    crate(0.55)
    step(3)
    assert p.getPhysicsEngineParameters() == before
    assert p.getJointState(body, 0)[3] == pytest.approx(20 * 0.01)
    load = sum(point[9] for point in p.getContactPoints(body, 0))
    assert load == pytest.approx(MASS * G, rel=0.01)
