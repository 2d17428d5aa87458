"""Casters that are drawn flush with the wheels hang clear in pybullet, whose tyres are padded."""

import pybullet as p
import pytest
from install.rigs import both, joint_xml, link_xml, load_xml, position, shape_xml, step

SHAPES = {"box": '<box size=".05 .05 .05"/>', "ball": '<sphere radius=".025"/>'}
TYRE = '<collision><origin rpy="1.5707963 0 0"/><geometry>{}</geometry></collision>'


def cart(folder, shape, gap, is_in_base):
    places = [f"{x} 0 {gap - 0.075}" for x in (0.09, -0.09)]
    casters = [shape_xml(SHAPES[shape], at=at) for at in places]
    body = shape_xml('<box size=".3 .3 .1"/>') + "".join(casters) * is_in_base
    parts = link_xml("base", 10, body)
    for name, y in (("left", 0.17), ("right", -0.17)):
        parts += link_xml(name, 2, TYRE.format('<cylinder radius=".05" length=".025"/>'))
        parts += joint_xml("base", name, axis="0 1 0", inside=f'<origin xyz="0 {y} -.05"/>')
    for name, caster in () if is_in_base else zip(("front", "back"), casters, strict=True):
        parts += link_xml(name, 1, caster) + joint_xml("base", name, "fixed")
    return load_xml(folder, parts, (0, 0, 0.1))


def ways(folder, shape, gap, is_in_base):
    def program():
        robot = cart(folder, shape, gap, is_in_base)
        p.setJointMotorControlArray(robot, (0, 1), p.VELOCITY_CONTROL, targetVelocities=(10, 10))
        step(240)
        return position(robot)[0]

    return both(program)


@pytest.mark.parametrize("is_in_base", [False, True])
@pytest.mark.parametrize("gap", [-5e-4, 0, 5e-5, 1e-3])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_wheels_bear_as_in_stock(tmp_path, shape, gap, is_in_base):
    assert ways(tmp_path, shape, gap, is_in_base) == pytest.approx((0.47, 0.47), abs=0.03)


def test_casters_below_the_padding_lift_the_wheels_in_both(tmp_path):
    assert ways(tmp_path, "ball", -2e-3, False) == pytest.approx((0, 0), abs=2e-3)
