"""The suite that every contact passes, on every kind of ground."""

import numpy as np
import pybullet as p
import pytest
from scipy.spatial.transform import Rotation
from worlds import G, position, rigid_body, rotation, spin, velocity

import nhcontact as nh
from nhcontact.dynamics import commands
from nhcontact.dynamics.workspace import Workspace
from nhcontact.model import kinds

OFFSET = (0.02, -0.01, 0.03)
AXLE = (0.1, 1.0, 0.2)
CONTACTS = {
    "skate": lambda b, g: nh.Skate(b, point=(0.1, 0, -0.2), direction=(1, 0.2, 0), ground=g),
    "supported-skate": lambda b, g: nh.Skate(
        b, point=(0.1, 0, -0.2), direction=(1, 0.2, 0), support=True, ground=g
    ),
    "disc": lambda b, g: nh.Disc(b, radius=0.2, axis=AXLE, center=OFFSET, ground=g),
    "crowned-disc": lambda b, g: nh.Disc(b, radius=0.2, axis=AXLE, crown=0.05, ground=g),
    "mecanum": lambda b, g: nh.OmniWheel(b, radius=0.2, axis=AXLE, roller_angle=0.7, ground=g),
    "ball": lambda b, g: nh.Ball(b, radius=0.2, center=OFFSET, ground=g),
    "point": lambda b, g: nh.Ball(b, radius=0, center=(0.05, 0, -0.2), ground=g),
    "glide": lambda b, g: nh.Glide(b, radius=0.2, center=OFFSET, ground=g),
    "ellipsoid": lambda b, g: nh.Ellipsoid(b, semi_axes=(0.3, 0.25, 0.2), center=OFFSET, ground=g),
    "planar": lambda b, g: nh.Planar(b, ground=g),
}
GROUNDS = ("plane", "free-plane", "sphere", "bowl", "free-sphere")
PAIRS = [(c, g) for c in CONTACTS for g in GROUNDS if c != "planar" or "plane" in g]
every_pair = pytest.mark.parametrize(("kind", "ground"), PAIRS)


def make_ground(name, turn):
    """Each ground passes through the origin, facing roughly along z before the turn."""
    if name == "plane":
        return nh.Plane(normal=turn.apply((0.1, -0.2, 1)))
    if name in ("sphere", "bowl"):
        center = turn.apply((0, 0, 1.5 if name == "bowl" else -1.5))
        return nh.SphereSurface(None, radius=1.5, inside=name == "bowl", center=center)
    carrier = rigid_body(5, (2, 3, 4), turn.apply((0.1, 0, -1)), turn)
    p.resetBaseVelocity(carrier, turn.apply((0.1, 0.2, 0)), turn.apply((0.3, -0.2, 0.5)))
    if name == "free-plane":
        return nh.Plane(carrier, point=(0, 0, 1))
    return nh.SphereSurface(carrier, radius=1.0)


def build(kind, ground, turn=None, **options):
    turn = turn or Rotation.identity()
    p.setGravity(*turn.apply((0, 0, -G)))
    surface = make_ground(ground, turn)
    attitude = turn * Rotation.from_rotvec((0.1, 0.2, 0.3))
    body = rigid_body(2, (0.03, 0.05, 0.04), turn.apply((0, 0, 0.2)), attitude, (0.01, 0.02, 0))
    p.resetBaseVelocity(body, turn.apply((0.5, 0.2, 0)), turn.apply((0.4, 2, 1)))
    scene = nh.Scene(**options)
    return scene, body, scene.add(CONTACTS[kind](body, surface))


def solved(scene):
    space = Workspace(scene.system()._parts[0].snapshot)
    space.run(commands.SOLVE, 0.0, 0.01)
    return space


def derivative(space, read, step=1e-4):
    """Of read(space) along q' at constant v, by fourth-order central differences."""
    space.run(commands.EVALUATE, 0.0)
    start, rates, values = space.q.copy(), space.arrays["by_coordinate"].copy(), {}
    for k in (-2, -1, 1, 2, 0):
        space.q[:] = start + k * step * rates
        space.run(commands.EVALUATE, 0.0)
        values[k] = read(space).copy()
    return (8 * (values[1] - values[-1]) - (values[2] - values[-2])) / (12 * step)


def off_the_constraints(scene):
    space = solved(scene)
    space.v[:] = np.random.default_rng(1).normal(size=len(space.v))
    return space


@every_pair
def test_normal_rows_are_the_rate_of_the_gap(client, kind, ground):
    space = off_the_constraints(build(kind, ground)[0])
    rates = derivative(space, lambda s: s.arrays["touches"]["gap"])
    rows, slips = space.arrays["rows"], space.arrays["jacobian"] @ space.v
    normal = rows["kind"] == kinds.NORMAL
    assert normal.any() == (kind != "skate")
    assert slips[normal] == pytest.approx(rates[rows["touch"][normal]], abs=1e-9)


@every_pair
def test_rows_are_the_relative_velocity_of_the_touching_points(client, kind, ground):
    scene, body, contact = build(kind, ground)
    space = off_the_constraints(scene)
    space.run(commands.EVALUATE, 0.0)
    rows, touches = space.arrays["rows"], space.arrays["touches"]

    def material_points(s, link):
        origin, attitude = s.link_pose(*link)
        return origin + local[link] @ attitude.T

    links = [(body, -1)] + ([(contact.ground.body, -1)] if "free" in ground else [])
    local = {k: (touches["point"] - space.link_pose(*k)[0]) @ space.link_pose(*k)[1] for k in links}
    rates = [derivative(space, lambda s, k=k: material_points(s, k)) for k in links]
    relative = rates[0] - sum(rates[1:])
    expected = np.sum(rows["linear"] * relative[rows["touch"]], axis=1)
    assert space.arrays["jacobian"] @ space.v == pytest.approx(expected, abs=1e-9)
    assert rows["slip"] == pytest.approx(expected, abs=1e-9)


@every_pair
def test_convective_terms_are_the_rate_of_the_rows(client, kind, ground):
    space = off_the_constraints(build(kind, ground)[0])
    expected = derivative(space, lambda s: s.arrays["jacobian"] @ s.v)
    assert np.abs(expected).max() > 1e-3
    assert space.arrays["rows"]["bias"] == pytest.approx(expected, abs=1e-8)


@every_pair
def test_the_contact_does_no_work(client, kind, ground):
    scene, body, contact = build(kind, ground)
    scene.step(20)
    power = 0.0
    for each, sign in [(body, 1)] + ([(contact.ground.body, -1)] if "free" in ground else []):
        at_point = velocity(each) + np.cross(spin(each), contact.point - position(each))
        power += sign * (contact.force @ at_point + contact.torque @ spin(each))
    assert np.linalg.norm(contact.force) > 1e-3
    assert abs(power) < 1e-9
    assert np.linalg.norm(contact.slip) < 1e-10


@every_pair
def test_energy_is_conserved(client, kind, ground):
    scene, *_ = build(kind, ground)
    start = scene.energy()
    scene.step(60)
    assert scene.energy() == pytest.approx(start, abs=1e-7)


@every_pair
def test_the_force_is_the_change_of_momentum(client, kind, ground):
    scene, body, contact = build(kind, ground)
    p.setTimeStep(1e-5)
    before = velocity(body)
    scene.step()
    force = contact.force
    scene.step()
    assert 2 * ((velocity(body) - before) / 2e-5 + (0, 0, G)) == pytest.approx(force, abs=1e-5)


@every_pair
def test_turning_the_whole_scene_turns_the_motion(client, kind, ground):
    ends = []
    for turn in (Rotation.identity(), Rotation.from_rotvec((1.1, -0.7, 2.0))):
        p.resetSimulation()
        scene, body, contact = build(kind, ground, turn, substeps=2)
        scene.step(60)
        vectors = [position(body), velocity(body), spin(body), contact.point, contact.force]
        ends.append(turn.inv().apply([*vectors, rotation(body).apply((1, 0, 0))]))
    assert ends[1] == pytest.approx(ends[0], abs=1e-9)


def test_a_ball_rolls_right_round_the_inside_of_a_sphere(client):
    p.setGravity(0, 0, 0)
    ball = rigid_body(1, (0.004,) * 3, (0, 0, -0.9))
    p.resetBaseVelocity(ball, (2, 0, 0), (0, 20, 0))
    scene = nh.Scene()
    scene.add(nh.Ball(ball, radius=0.1, ground=nh.SphereSurface(None, radius=1, inside=True)))
    scene.step(720)
    angle = 2 * 3 / 0.9
    assert position(ball) == pytest.approx([0.9 * np.sin(angle), 0, -0.9 * np.cos(angle)], abs=1e-7)
