"""A robot that was seen before is not surveyed again, unless it differs in more than its scale."""

from collections import OrderedDict

import pybullet as p
import pybullet_data
import pytest
from install import rigs

import nhcontact as nh
from nhcontact.program import choice
from nhcontact.wheels import declare

DATA = pybullet_data.getDataPath()
MODELS = [f"{DATA}/husky/husky.urdf", f"{DATA}/racecar/racecar.urdf", nh.urdf_path("diff_drive")]


def forget():
    choice._KNOWN._entries, declare._KNOWN._entries = OrderedDict(), OrderedDict()


@pytest.fixture
def surveys(monkeypatch):
    forget()
    made, survey = [], declare.survey
    for module in (choice, declare):
        monkeypatch.setattr(module, "survey", lambda *given: made.append(1) or survey(*given))
    return made


def shapes(load):
    def program():
        load()
        return [
            (type(x), x.link, [x.radius, *x.center, *sum(getattr(x, "profile", None) or (), ())])
            for x in nh.scene_of().contacts
        ]

    return rigs.run(program)


def assert_same(found, wanted):
    assert [each[:2] for each in found] == [each[:2] for each in wanted]
    for one, other in zip(found, wanted, strict=True):
        assert one[2] == pytest.approx(other[2], abs=2e-6)


@pytest.mark.parametrize("scale", [0.31, 1.0, 2.7])
@pytest.mark.parametrize("path", MODELS)
def test_another_scale_mass_and_heading_need_no_survey(surveys, path, scale):
    def load():
        robot = p.loadURDF(str(path), (1, 0, 0.5), (0, 0, 0.6, 0.8), globalScaling=scale)
        p.changeDynamics(robot, -1, mass=3)

    shapes(lambda: p.loadURDF(str(path), (0, 0, 0.5)))
    known = shapes(load)
    assert known and len(surveys) == 1
    forget()
    assert_same(known, shapes(load))


def test_a_robot_that_the_program_has_made_is_known_by_its_shapes(surveys):
    def load(scale, radius):
        ball = p.createCollisionShape(p.GEOM_SPHERE, radius=scale * radius)
        places = [(scale * x, scale * y, 0) for x in (0.3, -0.3) for y in (0.26, -0.26)]
        parts = {"linkCollisionShapeIndices": [ball] * 5, "baseCollisionShapeIndex": -1}
        rigs.rover(at=(0, 0, 1), linkPositions=[*places, (0, 0, scale)], **parts)

    for scale, radius, count in ((1, 0.1, 1), (1.7, 0.1, 1), (1, 0.1001, 2)):
        found = shapes(lambda a=scale, b=radius: load(a, b))
        assert [each[2][0] for each in found] == pytest.approx([scale * radius] * 4, abs=1e-12)
        assert len(surveys) == count


def test_a_mesh_that_was_rewritten_is_measured_again(surveys, tmp_path):
    def load(radius):
        p.setPhysicsEngineParameter(enableFileCaching=0)
        turns = [
            p.getMatrixFromQuaternion(p.getQuaternionFromEuler((0, 0, k * 0.19635)))
            for k in range(32)
        ]
        corners = [f"v {radius * x[0]} {y} {radius * x[3]}\n" for x in turns for y in (-0.02, 0.02)]
        faces = [f"f {k + 1} {k + 2} {k + 3}\n" for k in range(62)]
        (tmp_path / "tyre.obj").write_text("".join(corners + faces))
        parts = rigs.link_xml("base", 1)
        for name, y in (("left", 0.2), ("right", -0.2)):
            parts += rigs.link_xml(name, 1, rigs.shape_xml('<mesh filename="tyre.obj"/>'))
            parts += rigs.joint_xml("base", name, axis="0 1 0", inside=f'<origin xyz="0 {y} 0"/>')
        rigs.load_xml(tmp_path, parts, (0, 0, 0.2))

    for radius in (0.1, 0.101):
        assert shapes(lambda r=radius: load(r))[0][2][0] == pytest.approx(radius, rel=5e-4)


def test_a_wheel_that_was_raised_is_taken_once_it_is_down(surveys, tmp_path):
    def load(height):
        ball = rigs.shape_xml('<sphere radius="0.1"/>')
        parts = rigs.link_xml("base", 1) + rigs.link_xml("lift", 1)
        limit = '<limit lower="0" upper="0.5" effort="1" velocity="1"/>'
        parts += rigs.joint_xml("base", "lift", "prismatic", inside=limit)
        for k, at in enumerate(("0 0 0", ".4 .3 0", ".4 -.3 0", "-.4 .3 0", "-.4 -.3 0")):
            parts += rigs.link_xml(f"wheel{k}", 1, ball)
            parent, origin = "base" if k else "lift", f'<origin xyz="{at}"/>'
            parts += rigs.joint_xml(parent, f"wheel{k}", axis="0 1 0", inside=origin)
        p.resetJointState(rigs.load_xml(tmp_path, parts, (0, 0, 0.1)), 0, height)

    assert [len(shapes(lambda h=height: load(h))) for height in (0.4, 0.0, 0.4)] == [4, 5, 4]
    assert len(surveys) == 2
