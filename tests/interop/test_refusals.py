"""What cannot work raises an `nh.Error` that names the cause, and changes nothing."""

import math
from contextlib import contextmanager

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import RADIUS, close_to

import nhcontact as nh

NAN = math.nan


@contextmanager
def refused(error, cause):
    before = rigs.inventory()
    with pytest.raises(error, match=cause):
        yield
    assert rigs.inventory() == before


def wheel(body, link="left_wheel", **changes):
    return nh.Disc(body, link, **{"radius": RADIUS, "axis": (0, 1, 0), **changes})


def lifted_skids(body):
    """Four supports of which one cannot reach the ground."""
    corners = [(1, 1, -0.1), (1, -1, -0.1), (-1, 1, -0.1), (-1, -1, 0.1)]
    return [nh.Glide(body, center=corner) for corner in corners]


BAD_CONTACTS = {
    "body": (lambda _: [wheel(99)], nh.InputError, "no body 99.*'diff_drive'"),
    "link name": (lambda b: [wheel(b, "wheel")], nh.InputError, "'left_wheel', 1 'right_wheel'"),
    "link index": (lambda b: [wheel(b, 3)], nh.InputError, "no link 3.*2 'caster'"),
    "ground": (lambda b: [wheel(b, ground=99)], nh.InputError, "no body 99"),
    "ground link": (lambda b: [wheel(b, ground=nh.Plane(0, "top"))], nh.InputError, "no link"),
    "radius": (lambda b: [wheel(b, radius=-0.1)], nh.InputError, "radius must be positive"),
    "axis": (lambda b: [wheel(b, axis=(0, 0, 0))], nh.InputError, "axis is zero"),
    "nan radius": (lambda b: [wheel(b, radius=NAN)], nh.InputError, "radius must be a finite"),
    "nan centre": (lambda b: [wheel(b, center=(0, NAN, 0))], nh.InputError, "center must be"),
    "nan friction": (lambda b: [wheel(b, friction=NAN)], nh.InputError, "friction must be"),
    "blade": (
        lambda b: [nh.Skate(b, point=(0, 0, 0), direction=(0, 0, 1))],
        nh.SingularError,
        "blade points along the ground's normal",
    ),
    "flat disc": (lambda b: [wheel(b, axis=(0, 0, 1))], nh.SingularError, "lies flat"),
    "assembly": (lifted_skids, nh.AssemblyError, "cannot be assembled"),
    "twice": (lambda b: [wheel(b)] * 2, nh.InputError, "in a scene already"),
    "no contact": (lambda b: [b], nh.InputError, "takes contacts"),
}


@pytest.mark.parametrize(("make", "error", "cause"), BAD_CONTACTS.values(), ids=BAD_CONTACTS)
def test_a_bad_contact_is_refused_with_all_that_came_with_it(scene, make, error, cause):
    floor = rigs.floor()
    rolling = rigs.add_ball(scene, position=(0, 5, 0.1), velocity=(1, 0))
    cart, ball = rigs.load("diff_drive", (0, 0, 0.11)), rigs.load("ball", (0, 3, 0.11))
    good = nh.Glide(ball, radius=0.1)
    with refused(error, cause):
        scene.add(good, *make(cart))
    assert scene.contacts == (rolling,)
    scene.step(24)
    assert rolling.point == close_to((0.1, 5, 0), 1e-10)
    assert p.getContactPoints(cart, floor) and p.getContactPoints(ball, floor)
    assert scene.add(good) is good


def test_a_nan_state_is_refused_until_it_is_reset(scene):
    ball = rigs.add_ball(scene).body
    p.resetBaseVelocity(ball, (NAN, 0, 0))
    with refused(nh.InputError, "NaN"):
        scene.step()
    rigs.roll(ball, (1, 0))
    scene.step(24)
    assert rigs.position(ball)[0] == close_to(0.1, 1e-10)


@rigs.both_laws
def test_a_nan_force_is_refused_and_the_body_stays_where_it_was(scene, friction):
    ball = rigs.add_ball(scene, friction, velocity=(1, 0)).body
    p.applyExternalForce(ball, -1, (NAN, 0, 0), (0, 0, 0), p.LINK_FRAME)
    before = rigs.state(ball)
    with pytest.raises(nh.Error, match="not finite"):
        scene.step()
    assert (rigs.state(ball) == before).all()
    scene.step(24)
    assert rigs.position(ball)[0] == close_to(0.1, 1e-10)


@pytest.mark.parametrize("client_id", [0, 7, -1, 10**12, "GUI", 1.5, True])
def test_a_scene_needs_a_connected_client(client_id):
    with pytest.raises(nh.InputError, match="client"):
        nh.Scene(client_id)


def test_a_disconnected_scene_says_so_and_closes_quietly(scene):
    contact = rigs.add_ball(scene)
    p.disconnect()
    new = nh.Ball(0, radius=0.1)
    uses = [scene.step, scene.energy, scene.refresh, scene.draw, lambda: contact.force]
    for use in [*uses, lambda: scene.add(new), lambda: scene.remove(contact)]:
        with pytest.raises(nh.InputError, match="not connected"):
            use()
    scene.close()


def test_a_scene_leaves_alone_a_new_connection_with_its_old_id(scene):
    rigs.floor()
    rigs.add_cart(scene)
    scene.step()
    p.disconnect()
    p.connect(p.DIRECT)
    for _ in range(3):
        rigs.load("ball", (0, 0, 1))
    before = rigs.inventory()
    scene.close()
    assert rigs.inventory() == before


@pytest.mark.parametrize(
    ("change", "undo", "cause"),
    [
        (
            lambda: p.setPhysicsEngineParameter(numSubSteps=4),
            lambda: p.setPhysicsEngineParameter(numSubSteps=0),
            "numSubSteps",
        ),
        (lambda: p.setRealTimeSimulation(1), lambda: p.setRealTimeSimulation(0), "real-time mode"),
        (lambda: p.setGravity(0, 0, NAN), lambda: p.setGravity(0, 0, -1), "gravity"),
    ],
    ids=["substeps", "real time", "gravity"],
)
def test_a_setting_is_refused_by_name_until_it_is_undone(scene, change, undo, cause):
    ball = rigs.add_ball(scene, velocity=(1, 0)).body
    change()
    for use in (scene.step, scene.step, nh.Scene):
        with pytest.raises(nh.Error, match=cause):
            use()
    undo()
    scene.step(24)
    assert rigs.position(ball)[0] == close_to(0.1, 1e-10)


def test_one_bullet_sub_step_is_an_ordinary_step(scene):
    p.setPhysicsEngineParameter(numSubSteps=1)
    cart = rigs.add_cart(scene)
    rigs.drive(cart, 100, 100, torque=0.2)
    scene.step(24)
    assert rigs.velocity(cart)[0] == close_to(0.4 / rigs.CART_INERTIA, 1e-6)


@pytest.mark.parametrize("name", ["ball", "diff_drive"])
def test_maximal_coordinates_are_refused_by_name(scene, name):
    body = rigs.load(name, (0, 0, 0.1), useMaximalCoordinates=True)
    with pytest.raises(nh.UnsupportedError, match="maximal coordinates"):
        scene.add(nh.Ball(body, radius=0.1))


def test_a_planar_joint_is_refused_by_name(scene, tmp_path):
    body = rigs.load_changed(tmp_path, "diff_drive", '"fixed">', '"planar">', (0, 0, RADIUS))
    with pytest.raises(nh.UnsupportedError, match="'caster_mount' of body 0 is planar"):
        scene.add(wheel(body))


def test_a_massless_moving_link_is_named_with_the_fix(scene):
    cart = rigs.add_cart(scene)
    p.changeDynamics(cart, 1, mass=0, localInertiaDiagonal=(0, 0, 0))
    with refused(nh.UnsupportedError, "'right_wheel'.*Give it a small mass"):
        scene.step()
    p.changeDynamics(cart, 1, mass=0.1, localInertiaDiagonal=(0.0005,) * 3)
    rigs.drive(cart, 5, 5)
    scene.step(60)
    assert rigs.velocity(cart)[0] == close_to(0.5, 1e-5)


def test_a_fixed_base_cannot_roll(scene):
    ball = rigs.load("ball", (0, 0, 0.1), useFixedBase=True)
    with refused(nh.InputError, "base is fixed"):
        scene.add(nh.Ball(ball, radius=0.1))


def test_a_mass_that_is_not_a_number_is_refused_until_it_is_mended(scene):
    other = rigs.add_ball(scene, position=(0, 3, 0.1)).body
    ball = rigs.add_ball(scene, velocity=(1, 0)).body
    p.removeBody(other)
    p.changeDynamics(ball, -1, localInertiaDiagonal=(NAN, 1, 1))
    for _ in range(2):
        with refused(nh.InputError, "must be finite"):
            scene.step()
    p.changeDynamics(ball, -1, mass=1)
    scene.step(24)
    assert [contact.point[0] for contact in scene.contacts] == close_to([0.1], 1e-10)


def test_a_step_warns_once_of_a_body_that_is_in_another_scene(scene):
    rigs.add_ball(scene)
    with nh.Scene() as second:
        rigs.add_ball(second, position=(0, 3, 0.1))
        with pytest.warns(nh.NhcontactWarning, match="Body 0 is in another scene"):
            second.step()
        rigs.floor()
        second.step()


def long_snake(links):
    shape = rigs.box_shape(0.08, 0.04, 0.02)
    hinge = p.JOINT_REVOLUTE, (0, 0, 1)
    tail = [(0.1, shape, (-0.1, 0, 0), (0, 0, 0), k - 1, *hinge) for k in range(links - 1)]
    snake = rigs.chain(0.1, shape, (0, 0, 0.01), tail)
    blade = {"point": (-0.05, 0, 0), "direction": (1, 0, 0)}
    return snake, [nh.Planar(snake), *(nh.Skate(snake, k, **blade) for k in range(-1, links - 1))]


def test_a_snake_of_a_hundred_links_glides(scene):
    snake, contacts = long_snake(100)
    p.resetBaseVelocity(snake, (1, 0, 0))
    scene.add(*contacts)
    scene.step(3)
    assert rigs.position(snake) == close_to((3 * rigs.DT, 0, 0.01), 1e-9)


def test_a_system_beyond_the_size_limit_is_refused(scene):
    tray = rigs.box(5, (9, 9, 0.1), (0, 0, -0.05))
    balls = [rigs.load("ball", (0.3 * x, 0.3 * y, 0.1)) for x, y in np.ndindex(6, 7)]
    with refused(nh.UnsupportedError, "258 velocities.*limits are 256"):
        scene.add(*(nh.Ball(ball, radius=0.1, ground=nh.Plane(tray)) for ball in balls))


def test_a_body_with_more_links_than_pybullet_can_report_is_refused(scene, tmp_path):
    inertial = '<inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1"/></inertial>'
    beads = "".join(
        f'<link name="bead{k}">{inertial}</link><joint name="mount{k}" type="fixed">'
        f'<parent link="ball"/><child link="bead{k}"/></joint>\n'
        for k in range(128)
    )
    ball = rigs.load_changed(tmp_path, "ball", "</robot>", f"{beads}</robot>", (0, 0, 0.1))
    with pytest.raises(nh.UnsupportedError, match="128 links, and the limit is 127"):
        scene.add(nh.Ball(ball, radius=0.1))


@pytest.mark.parametrize("steps", [-1, 0.5, "2", None, True])
def test_a_number_of_steps_must_be_whole(scene, steps):
    with refused(nh.InputError, "steps must be"):
        scene.step(steps)


def test_only_what_is_in_a_scene_can_be_removed(scene):
    ball = rigs.add_ball(scene).body
    for stranger in (nh.Ball(ball, radius=0.1), ball, "ball", np.zeros(3)):
        with refused(nh.InputError, "not in this scene"):
            scene.remove(stranger)


def test_a_dc_motor_needs_a_record(client):
    body, scene = p.loadURDF(nh.urdf_path("diff_drive")), nh.Scene()
    with refused(nh.UnsupportedError, r"needs a record.*nh\.install"):
        scene.add(nh.DCMotor(body, 0, stall_torque=1, free_speed=10))
