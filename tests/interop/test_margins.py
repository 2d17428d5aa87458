"""The margin that Bullet puts round a hull does not lift a robot off its wheels."""

from contextlib import nullcontext

import pybullet as p
import pytest
from interop import rigs
from interop.rigs import close_to
from motors import machines as m

import nhcontact as nh

RADIUS = 0.02


@pytest.fixture(params=[False, True], ids=["plain", "installed"])
def world(request):
    with nh.install(wheels=False) if request.param else nullcontext():
        m.new_world()
        with nh.Scene() as scene:
            yield scene
        p.disconnect()


def puck(scene, clearance):
    """Two wheels under the middle of a drum, which Bullet makes a hull of."""
    drum = f'<cylinder radius="0.035" length="{2 * (RADIUS - clearance)}"/>'
    parts = [m.link("base", 0.1, 5e-5, drum).replace(' rpy="1.5707963267948966 0 0"', "")]
    for name, y in (("left", 0.037), ("right", -0.037)):
        parts += [m.link(name, 0.02, 4e-6, f'<cylinder radius="{RADIUS}" length="0.002"/>')]
        parts += [m.joint("base", name, at=f"0 {y} 0", axis="0 1 0")]
    body = m.assemble(parts, (0, 0, RADIUS))
    scene.add_wheels(body)
    return body


@pytest.mark.parametrize("clearance", [3e-4, 7e-4])
def test_a_robot_drives_with_less_clearance_than_the_margin(world, clearance):
    robot = puck(world, clearance)
    m.drive(robot, 5, 0.01)
    world.step(240)
    assert rigs.position(robot)[0] == close_to(5 * RADIUS, 0.01)
    assert rigs.position(robot)[2] == close_to(RADIUS, 1e-6)


def test_a_belly_bears_on_its_true_surface(world):
    robot = puck(world, -2e-3)
    world.step(120)
    assert rigs.position(robot)[2] == close_to(RADIUS + 2e-3, 5e-5)
