"""Questions leave the world as it is, and get the answers of stock pybullet."""

import pybullet as p
import pytest
from install import rigs
from install.rigs import block, both, crate, drive, rover, state, step

UPRIGHT = (0, 0, 0, 1)


def least_distances(robot):
    found = {}
    for point in p.getContactPoints(robot):
        found[point[2], point[3]] = min(point[8], found.get((point[2], point[3]), 1.0))
    return found


@pytest.mark.parametrize("wall_is_near", [True, False])
@pytest.mark.parametrize("place", [(0, 1.465, 0.1), (0, 0, 0.07), (0, 0, 0.5), (3, 0, 0.1)])
def test_a_planner_places_a_robot_and_asks(wall_is_near, place):
    def program():
        block(0, (2, 0.2, 0.5), (0, 2, 0.5))
        robot = rover(at=(0, 1.4 if wall_is_near else -3, 0.1))
        step(5)
        p.resetBasePositionAndOrientation(robot, place, UPRIGHT)
        before, stale = state(robot), set(least_distances(robot))
        p.performCollisionDetection()
        found = least_distances(robot)
        assert state(robot) == before
        return stale, found

    (stale, ours), (stock_stale, stock) = both(program)
    assert stale == stock_stale and ours == pytest.approx(stock, abs=1e-4)


def test_a_planner_places_a_wall_and_the_wheels_keep_their_forces():
    def program():
        wall, robot = block(0, (2, 0.2, 0.5), (0, 0.6, 0.5)), rover()
        step(30)
        p.resetBasePositionAndOrientation(wall, (0, 0.54, 0.5), UPRIGHT)
        p.performCollisionDetection()
        load = sum(point[9] for point in p.getContactPoints(robot, rigs.FLOOR))
        return min(point[8] for point in p.getContactPoints(robot, wall)), load

    assert both(program)[0] == pytest.approx((-0.02, rigs.MASS * rigs.G), rel=1e-4)


def test_the_points_of_a_removed_body_are_gone(installed):
    drive(robot := rover(), 5, 2)
    load = crate(0.56)
    step(30)
    assert p.getContactPoints(robot, load)
    p.removeBody(load)
    assert {point[2] for point in p.getContactPoints(robot)} == {rigs.FLOOR}
    p.removeBody(rigs.FLOOR)
    assert p.getContactPoints() == ()


def test_asking_between_a_programs_changes_does_not_change_the_run():
    def program(asks):
        drive(robot := rover(), 5, 2)
        crate(0.6)
        for k in range(60):
            if k % 20 == 10:
                p.resetBasePositionAndOrientation(robot, (0.07, 0, 0.09), UPRIGHT)
                p.changeDynamics(robot, -1, mass=8 + k)
            if asks:
                p.getContactPoints()
                p.getJointStates(robot, rigs.WHEELS)
                p.removeState(p.saveState())
            if k % 20 == 10:
                p.resetBasePositionAndOrientation(robot, (0, 0, 0.1), UPRIGHT)
            step(1)
        return state(robot)

    assert rigs.run(lambda: program(True)) == rigs.run(lambda: program(False))
