"""A tyre on a joint of short travel, which a shaft on the same axle turns."""

import pybullet as p
import pytest
from install.rigs import joint_xml, link_xml, load_xml, position, shape_xml, step, taken

import nhcontact as nh

DRUM = (
    '<collision><origin rpy="1.5707963267949 0 0"/>'
    '<geometry><cylinder radius="{}" length=".02"/></geometry></collision>'
)
LIMIT = '<limit lower="-{0}" upper="{0}" effort="1" velocity="1"/>'
SHAFTS, TYRES = (0, 2, 4, 6), (1, 3, 5, 7)


def drive_cart(folder, shaft="continuous", shaft_limit=""):
    parts = link_xml("base", 2, shape_xml('<box size=".3 .2 .05"/>'))
    for k, at in enumerate((".1 .13 0", ".1 -.13 0", "-.1 .13 0", "-.1 -.13 0")):
        parts += link_xml(f"shaft{k}", 0.1, DRUM.format(0.02))
        parts += joint_xml(
            "base", f"shaft{k}", shaft, "0 1 0", f'<origin xyz="{at}"/>{shaft_limit}'
        )
        parts += link_xml(f"tyre{k}", 0.1, DRUM.format(0.05))
        parts += joint_xml(f"shaft{k}", f"tyre{k}", "revolute", "0 1 0", LIMIT.format(0.03))
    robot = load_xml(folder, parts, (0, 0, 0.05))
    p.setJointMotorControlArray(robot, TYRES, p.VELOCITY_CONTROL, forces=[0] * 4)
    p.setJointMotorControlArray(robot, SHAFTS, p.VELOCITY_CONTROL, [0] * 4, [5] * 4, [0.05] * 4)
    step(240)
    return robot


def test_it_rolls_by_the_sum_of_both_joints(installed, tmp_path):
    robot = drive_cart(tmp_path)
    assert len(nh.scene_of().contacts) == 4
    turn = sum(state[0] for state in p.getJointStates(robot, (0, 1)))
    assert turn > 4
    assert position(robot)[0] == pytest.approx(0.05 * turn, abs=1e-4)


def test_a_driven_shaft_that_cannot_turn_round_is_told_of(installed, tmp_path):
    with pytest.warns(nh.NhcontactWarning, match="'tyre0' looks like a wheel, but its joint's"):
        drive_cart(tmp_path, "revolute", LIMIT.format(1))
    assert not taken()
