"""Changes in a live scene: they equal a robot built so, and touch only their own system."""

import gc

import numpy as np
import pybullet as p
import pytest
from install import rigs
from install.rigs import FLOOR, RADIUS, TURRET, WHEELS, crate, drive, load_xml, rover, state, step

import nhcontact as nh
from nhcontact.coupling.island import Island

pytestmark = pytest.mark.filterwarnings("ignore:The wheels on .* share an axle")

CART = {
    "mass": 8.0,
    "inertia": (0.2, 0.3, 0.4),
    "center_of_mass": (0.0, 0.0, 0.0),
    "origin": (0.3, 0.25, 0.0),
    "joint_damping": 0.0,
    "radius": 0.1,
    "friction": 0.8,
}
OTHER = {
    "mass": (-1, 14.0),
    "inertia": (-1, (0.5, 0.6, 0.9)),
    "center_of_mass": (-1, (0.1, -0.05, 0.08)),
    "origin": (0, (0.4, 0.3, 0.0)),
    "joint_damping": (0, 0.05),
    "radius": (0, 0.103),
    "friction": (0, 0.15),
}


def words(values):
    return " ".join(map(str, values))


def link(name, mass, inertia, centre=(0, 0, 0), more=""):
    moments = 'ixx="{}" iyy="{}" izz="{}" ixy="0" ixz="0" iyz="0"'.format(*inertia)
    inertial = f'<origin xyz="{words(centre)}"/><mass value="{mass}"/><inertia {moments}/>'
    return f'<link name="{name}"><inertial>{inertial}</inertial>{more}</link>'


def cart(folder, **values):
    """On four balls. The values are those of its base, or of its first wheel."""
    own = CART | values
    parts = link("base", own["mass"], own["inertia"], own["center_of_mass"])
    places = own["origin"], (0.3, -0.25, 0), (-0.3, 0.25, 0), (-0.3, -0.25, 0)
    for k, place in enumerate(places):
        wheel = CART if k else own
        more = rigs.shape_xml(f'<sphere radius="{wheel["radius"]}"/>')
        more += f'<contact><lateral_friction value="{wheel["friction"]}"/></contact>'
        inside = f'<origin xyz="{words(place)}"/><dynamics damping="{wheel["joint_damping"]}"/>'
        parts += link(f"wheel{k}", 1, (0.004,) * 3, more=more)
        parts += rigs.joint_xml("base", f"wheel{k}", axis="0 1 0", inside=inside)
    return load_xml(folder, parts, (0, 0, 0.104), flags=p.URDF_USE_INERTIA_FROM_FILE)


def skid(robot, stepping=step):
    """Return where its base's URDF frame ends, and its wheels' angles."""
    p.setJointMotorControlArray(robot, WHEELS, p.VELOCITY_CONTROL, [0] * 4, [12, 4, 12, 4], [3] * 4)
    stepping(150)
    centre, turn = p.getBasePositionAndOrientation(robot)
    offset = np.reshape(p.getMatrixFromQuaternion(turn), (3, 3)) @ p.getDynamicsInfo(robot, -1)[3]
    return [*(centre - offset), *turn, *(x[0] for x in p.getJointStates(robot, WHEELS))]


@pytest.fixture
def builds(monkeypatch):
    """The movers of each system that is built."""
    made, build = [], Island.__init__

    def counted(self, client, scenery, movers, *others, **named):
        made.append([body.id for body in movers])
        build(self, client, scenery, movers, *others, **named)

    monkeypatch.setattr(Island, "__init__", counted)
    return made


@pytest.mark.parametrize("is_rebuilt", [False, True])
@pytest.mark.parametrize("name", OTHER)
def test_a_changed_robot_moves_as_one_that_was_built_so(tmp_path, builds, name, is_rebuilt):
    where, value = OTHER[name]

    def changed():
        robot, scene = cart(tmp_path), nh.scene_of()
        builds.clear()
        scene.change(robot, where, **{name: value})
        if is_rebuilt:
            scene.refresh()
        found = skid(robot)
        assert len(builds) == is_rebuilt
        assert nh.Plant(scene, [nh.JointTorque(robot, 0)], 0.1).parameters[
            robot, where, name
        ] == pytest.approx(value)
        return found

    built = rigs.run(lambda: skid(cart(tmp_path, **{name: value})))
    assert rigs.run(changed) == pytest.approx(built, abs=2e-5)
    assert rigs.run(lambda: skid(cart(tmp_path))) != pytest.approx(built, abs=1e-3)


@pytest.mark.parametrize("name", ["mass", "inertia", "radius", "friction"])
def test_the_same_in_a_scene_without_a_record(client, tmp_path, builds, name):
    where, value = OTHER[name]
    ends = []
    for values in ({name: value}, {}):
        p.resetSimulation()
        rigs.furnish()
        with nh.Scene() as scene:
            scene.add_wheels(robot := cart(tmp_path, **values))
            builds.clear()
            scene.change(robot, where, **({} if values else {name: value}))
            ends.append(skid(robot, scene.step))
            assert not builds
    assert ends[1] == pytest.approx(ends[0], abs=2e-4)


def test_pybullet_and_the_contact_tell_of_the_change(installed):
    robot, scene = rover(), nh.scene_of()
    inertia = p.getDynamicsInfo(robot, 0)[2]
    scene.change(robot, "link1", mass=2, friction=0.3, radius=0.11)
    assert p.getDynamicsInfo(robot, 0)[:3] == (2, 0.3, inertia)
    assert (scene.contacts[0].radius, scene.contacts[0].friction.static) == (0.11, 0.3)


def test_a_law_and_a_spring_change_in_place(installed):
    def end(cornering, stiffness, is_changed):
        p.resetSimulation()
        rigs.furnish()
        robot, scene = rover(), nh.Scene()
        first = (900.0, 1.0) if is_changed else (cornering, stiffness)
        law = nh.LinearSlip(500, first[0])
        wheels = [nh.Disc(robot, k, radius=RADIUS, axis=(0, 1, 0), friction=law) for k in WHEELS]
        *_, spring = scene.add(*wheels, nh.Spring(robot, TURRET, stiffness=first[1], rest=0.5))
        p.setJointMotorControl2(robot, TURRET, p.VELOCITY_CONTROL, force=0)
        for wheel in WHEELS if is_changed else ():
            scene.change(robot, wheel, cornering=cornering)
        scene.change(robot, TURRET, stiffness=stiffness)
        assert (wheels[0].friction.cornering, spring.stiffness) == (cornering, stiffness)
        skid(robot)
        scene.close()
        return state(robot)

    assert end(100.0, 3.0, True) == pytest.approx(end(100.0, 3.0, False), abs=1e-9)


@pytest.mark.parametrize(
    ("link", "values", "complaint"),
    [
        (-1, {"mass": 3, "mas": 1}, "no parameter 'mas' of"),
        (-1, {"radius": 0.1}, "These links have it"),
        (0, {"mass": 3, "radius": -1}, "radius of link 'link1' of body 1 must be"),
        (0, {"mass": 3, "friction": float("nan")}, "friction of"),
        (0, {"radius": 0.2, "inertia": (1, 1, 5)}, "inertia of"),
        (0, {"mass": "heavy"}, "must be a number"),
        (9, {"mass": 1}, "has no link 9"),
    ],
)
def test_a_refused_change_changes_nothing(link, values, complaint):
    def program(tries):
        robot = rover()
        if tries:
            with pytest.raises(nh.InputError, match=complaint):
                nh.scene_of().change(robot, link, **values)
        return skid(robot), p.getDynamicsInfo(robot, 0)

    assert rigs.run(lambda: program(True)) == rigs.run(lambda: program(False))


def test_what_pybullet_cannot_move_is_refused_without_a_record(client):
    rigs.furnish()
    with nh.Scene() as scene, pytest.raises(nh.UnsupportedError, match=r"nh\.install"):
        scene.add_wheels(robot := rover())
        scene.change(robot, -1, center_of_mass=(0.1, 0, 0))


def test_a_load_can_be_changed_before_it_is_touched(installed):
    rover()
    nh.scene_of().change(load := crate(3.0), -1, mass=4)
    assert p.getDynamicsInfo(load, -1)[0] == 4
    with pytest.raises(nh.InputError, match="no body 7"):
        nh.scene_of().change(7, -1, mass=4)


EDITS = {  # At a friction near 1 the crate would tip, and small differences would grow.
    "wheel": lambda robot, load, k: p.changeDynamics(robot, 0, lateralFriction=0.5 - 0.003 * k),
    "floor": lambda robot, load, k: p.changeDynamics(FLOOR, -1, lateralFriction=1 - 0.006 * k),
    "chassis": lambda robot, load, k: p.changeDynamics(robot, -1, mass=8 + 0.1 * k),
    "crate's mass": lambda robot, load, k: p.changeDynamics(load, -1, mass=1 + 0.1 * k),
    "crate's friction": lambda robot, load, k: p.changeDynamics(
        load, -1, lateralFriction=0.5 + 0.003 * k
    ),
    "damping": lambda robot, load, k: p.changeDynamics(robot, 1, jointDamping=0.002 * k),
}


@pytest.mark.parametrize("edit", EDITS)
def test_change_dynamics_before_each_step_builds_nothing_and_equals_reading_anew(builds, edit):
    def program(way):
        robot, load = rover(), crate(0.551)
        drive(robot, 10, 1.0)
        step(30)
        builds.clear()
        for k in range(100):
            if way != "unchanged":
                EDITS[edit](robot, load, k)
            if way == "anew":
                nh.scene_of().refresh()
            step(1)
        assert bool(builds) == (way == "anew")
        return [*rigs.position(robot), *rigs.position(load), p.getJointState(robot, 0)[0] * RADIUS]

    ours, anew, unchanged = (rigs.run(lambda w=x: program(w)) for x in ("", "anew", "unchanged"))
    assert np.abs(np.subtract(ours, anew)).max() < 0.02 * np.abs(np.subtract(ours, unchanged)).max()


@pytest.mark.parametrize("is_of_floor", [False, True])
def test_friction_that_goes_to_zero_and_back_acts(installed, is_of_floor):
    robot = rover()
    step(2)
    for friction, moves in ((0.0, False), (0.5, True)):
        if is_of_floor:
            p.changeDynamics(FLOOR, -1, lateralFriction=friction)
        for wheel in () if is_of_floor else WHEELS:
            nh.scene_of().change(robot, wheel, friction=friction)
        drive(robot)
        step(60)
        assert (rigs.position(robot)[0] > 1e-6) == moves


def test_a_change_touches_only_its_own_system(installed, builds):
    one, other = rover(), rover(at=(0, 3, RADIUS))
    step(2)
    assert builds == [[one], [other]]
    builds.clear()
    p.removeBody(crate(5.0))
    step(1)
    crate(5.0)
    rigs.block(0, (0.1,) * 3, (-5, 0, 0))
    third = rover(at=(0, -3, RADIUS))
    step(1)
    p.changeDynamics(other, -1, linearDamping=0.1)
    step(1)
    assert builds == [[third], [other]]


@pytest.mark.parametrize("mass", [0, 50])
def test_a_body_that_is_added_under_way_is_met(installed, mass):
    drive(robot := rover(), force=1.0)
    step(10)
    p.removeBody(crate(5.0))
    step(1)
    slab = rigs.block(mass, (1, 1, 0.005), (1.45, 0, 0.005))
    step(480)
    assert rigs.position(robot)[2] == pytest.approx(RADIUS + 0.01, abs=1e-4)
    p.removeBody(slab)
    step(60)
    assert rigs.is_exact(robot)


def test_episodes_leave_nothing_behind(installed):
    def objects_after(episodes):
        for k in range(episodes):
            p.resetSimulation()
            rigs.furnish()
            p.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1), globalScaling=1 - 1e-3 * k)
            crate(0.39)
            step(3)
        gc.collect()
        return len(gc.get_objects())

    first = objects_after(10)
    assert objects_after(30) - first < 30 * 10


@pytest.mark.parametrize("ground", [nh.Plane, nh.World])
def test_a_floor_that_is_far_behind_can_be_removed_with_other_edits(installed, ground):
    tile = rigs.block(0, (0.5, 0.5, 0.1), (0, 0, -0.1))
    p.changeDynamics(tile, -1, lateralFriction=1)
    robot, scene = rover(), nh.Scene()
    scene.add_wheels(robot, ground=ground())
    step(2)
    p.resetBasePositionAndOrientation(robot, (8, 0, RADIUS), (0, 0, 0, 1))
    step(2)
    crate(-8.0)
    p.removeBody(tile)
    step(2)
    p.changeDynamics(robot, 0, lateralFriction=0.3)
    step(2)
    assert rigs.is_exact(robot)
