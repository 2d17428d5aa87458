"""Faces, seams, edges and corners of nh.World."""

import numpy as np
import pybullet as p
import pytest
from ground import world_rigs as rigs
from ground.world_rigs import G, K, R, place, scene, velocity  # noqa: F401

import nhcontact as nh

# ruff: noqa: F811


def tiles():
    for i in range(-1, 8):
        for j in range(-1, 5):
            rigs.box((0.25, 0.25, 0.125), (0.5 * i, 0.5 * j, -0.125))


FLATS = {
    "tiles": tiles,
    "field": lambda: rigs.field(lambda x, y: 0.0),
    "mesh": lambda: rigs.mesh(lambda x, y: 0.0),
    "plane": lambda: rigs.fixed(p.GEOM_PLANE),
    "drum": lambda: rigs.fixed(p.GEOM_CYLINDER, (0, 0, -0.5), radius=5, height=1),
}


def hills(x, y):
    return 0.06 * np.sin(2 * x) * np.cos(1.5 * y) + 0.02 * (x * x + y * y)


def thin_wheel(at, lean=0.0, yaw=0.0):
    turn = (np.pi / 2 - lean, 0, yaw)
    body = rigs.fixed(p.GEOM_CYLINDER, at, turn, mass=1, radius=R, height=0.02)
    p.changeDynamics(body, -1, localInertiaDiagonal=(R * R / 4, R * R / 4, R * R / 2))
    return body


def disc(scene, at, speed, yaw=0.0, **options):
    body = thin_wheel(at, yaw=yaw)
    ahead = speed * np.array([np.cos(yaw), np.sin(yaw), 0])
    p.resetBaseVelocity(body, ahead, np.cross((0, 0, 1 / R), ahead))
    return scene.add(nh.Disc(body, radius=R, axis=(0, 0, 1), ground=nh.World(), **options))


@pytest.mark.parametrize("flat", FLATS)
@pytest.mark.parametrize("yaw", [0, 0.4])
@pytest.mark.parametrize("friction", [None, 1.0])
def test_flat_seams_give_no_bump(scene, flat, yaw, friction):
    FLATS[flat]()
    ahead = 1.5 * np.array([np.cos(yaw), np.sin(yaw), 0])
    rollers = [
        rigs.ball(scene, (0, 0.25, R), ahead, friction),
        disc(scene, (0, -0.25, R), 1.5, yaw, friction=friction),
    ]
    for _ in range(400):
        scene.step()
        assert max(np.abs(velocity(each) - ahead).max() for each in rollers) < 1e-9


@pytest.mark.parametrize("angle", [0.02, 0.3])
@pytest.mark.parametrize("friction", [None, 10.0])
def test_a_crease_takes_the_physical_part_of_the_speed_at_its_instant(scene, angle, friction):
    rigs.field(lambda x, y: np.tan(angle) * np.maximum(x, 0))
    ball = rigs.ball(scene, (-0.5, 0.03, R), (2, 0, 0), friction)
    scene.step(96)
    since = 0.4 - (0.5 - R * np.tan(angle / 2)) / 2
    speed = 2 * (K + np.cos(angle)) / (1 + K) - G * np.sin(angle) / (1 + K) * since
    assert np.linalg.norm(velocity(ball)) == pytest.approx(speed, abs=1e-6)


def test_a_ball_pivots_round_an_edge_and_keeps_its_energy(scene):
    rigs.box((1, 1, 0.5), (-1, 0, -0.5))
    ball = rigs.ball(scene, (-0.0513, 0, R), (0.3, 0, 0), None)
    energy = rigs.energies(scene, 120)
    assert np.ptp(energy) < 1e-5
    assert place(ball)[2] < 0
    cosine = (2 + (1 + K) * 0.09 / (G * R)) / (3 + K)
    assert velocity(ball)[0] == pytest.approx(np.sqrt(G * R * cosine) * cosine, abs=1e-4)


def test_a_ball_pivots_round_a_corner(scene):
    rigs.box((1, 1, 0.5), (-1, -1, -0.5))
    ball = rigs.ball(scene, (-0.02, -0.02, R), (0.1, 0.1, 0))
    scene.step(96)
    assert place(ball)[0] > 0.02
    assert np.linalg.norm(place(ball)) == pytest.approx(R, abs=1e-9)


@pytest.mark.parametrize("kind", ["ball", "disc"])
def test_a_step_is_climbed_with_the_spin_that_the_impact_leaves(scene, kind):
    rigs.floor()
    rigs.box((2, 1, 0.01), (2.5, 0, 0.01))
    if kind == "ball":
        roller, k = rigs.ball(scene, velocity=(0.9, 0, 0)), K
    else:
        roller, k = disc(scene, (0, 0, R), 0.9, friction=10.0), 0.5
    scene.step(240)
    after = 0.9 * (1 + k - 0.02 / R) / (1 + k)
    assert velocity(roller)[0] == pytest.approx(np.sqrt(after**2 - 0.04 * G / (1 + k)), abs=1e-5)
    assert place(roller)[2] == pytest.approx(R + 0.02, abs=1e-9)


def test_a_ball_rests_in_the_corner_of_a_room(scene):
    p.setGravity(-3, -2, -9)
    rigs.floor()
    rigs.box((0.1, 2, 1), (-0.1, 0, 1))
    rigs.box((2, 0.1, 1), (0, -0.1, 1))
    ball = rigs.ball(scene, (0.3, 0.4, R), friction=0.3)
    scene.step(720)
    assert place(ball) == pytest.approx([R, R, R], abs=1e-6)
    assert ball.force == pytest.approx([3, 2, 9], abs=1e-6)


ROUNDS = {
    "sphere": {"kind": p.GEOM_SPHERE, "radius": 0.5},
    "capsule": {"kind": p.GEOM_CAPSULE, "radius": 0.5, "height": 1, "turn": (np.pi / 2, 0, 0)},
    "cylinder": {"kind": p.GEOM_CYLINDER, "radius": 0.5, "height": 1, "turn": (np.pi / 2, 0, 0)},
}


@pytest.mark.parametrize("shape", ROUNDS)
def test_round_shapes_have_no_margin_and_no_facets(scene, shape):
    rigs.fixed(**ROUNDS[shape])
    ball = rigs.ball(scene, (0, 0, 0.6), (0.4, 0, 0))
    assert np.ptp(rigs.energies(scene, 120)) < 1e-8
    assert np.linalg.norm(place(ball)) == pytest.approx(0.6, abs=1e-10)
    assert place(ball)[0] > 0.2


@pytest.mark.parametrize("kind", ["ball", "disc"])
def test_the_rim_of_a_drum_is_rolled_over(scene, kind):
    rigs.fixed(p.GEOM_CYLINDER, (0, 0, -0.5), radius=0.5, height=1)
    at = (0.45, 0.02, R)
    roller = (
        rigs.ball(scene, at, (0.3, 0, 0)) if kind == "ball" else disc(scene, at, 0.3, friction=10.0)
    )
    assert np.ptp(rigs.energies(scene, 70)) < 1e-7
    assert place(roller)[2] < R - 0.003
    assert roller.state == "gripping"
    assert np.hypot(*roller.point[:2]) == pytest.approx(0.5, abs=1e-9)


@pytest.mark.parametrize("ground", [rigs.field, rigs.mesh])
@pytest.mark.parametrize("kind", ["ball", "disc", "ellipsoid", "cart"])
def test_on_hills_nothing_gains_energy_or_sinks(scene, ground, kind):
    ground(hills)
    at = (0.3, 0.2, 0.17)
    if kind == "ball":
        roller = rigs.ball(scene, at, (1, 0.4, 0), 0.8)
    elif kind == "disc":
        roller = disc(scene, at, 1.5, 0.4, friction=0.8)
    elif kind == "cart":
        roller = rigs.cart(scene, at, (0, 0, 0.4), torque=0)
        p.resetBaseVelocity(roller.body, (1, 0.4, 0))
    else:
        body, axes = rigs.load("ball", at), (0.13, 0.1, 0.08)
        p.resetBaseVelocity(body, (1, 0.4, 0))
        roller = scene.add(nh.Ellipsoid(body, semi_axes=axes, ground=nh.World(), friction=0.8))
    energy = scene.energy()
    for _ in range(720):
        scene.step()
        assert scene.energy() < energy + 1e-4
        assert roller.gap > -1e-5
        energy = min(energy, scene.energy())
    assert roller.point[2] == pytest.approx(hills(*roller.point[:2]), abs=0.02)


@pytest.mark.parametrize("friction", [0.0, 0.2])
def test_a_point_slides_over_creases_and_off_the_end(scene, friction):
    rigs.mesh(lambda x, y: -0.1 * np.abs(np.abs(x) - 0.5), count=9)
    body = rigs.fixed(p.GEOM_SPHERE, (-0.9, 0.1, -0.04), mass=1, radius=0.01)
    p.resetBaseVelocity(body, (3.5, 0.3, 0))
    point = scene.add(nh.Ball(body, radius=0, ground=nh.World(), friction=friction))
    for _ in range(300):
        scene.step()
        x, _, z = place(point)
        assert x > 1 or z > -0.1 * abs(abs(x) - 0.5) - 1e-6
    assert z < -0.5


@pytest.mark.parametrize("wall", ["thin box", "sheet", "pole"])
@pytest.mark.parametrize("start", [0.0, 0.04, 0.09])
def test_nothing_tunnels(scene, wall, start):
    rigs.floor()
    if wall == "sheet":
        corners = [(3, -9, -1), (3, 9, -1), (3, 0, 90)]
        rigs.fixed(p.GEOM_MESH, vertices=corners, indices=[0, 1, 2])
    elif wall == "pole":
        rigs.fixed(p.GEOM_CAPSULE, (3.005, 0, 0), radius=0.005, height=40)
    else:
        rigs.box((0.001, 5, 20), (3.001, 0, 0))
    ball = rigs.ball(scene, (start, 0, R), (30, 0, 0), 0.1)
    for _ in range(48):
        scene.step()
        assert place(ball)[0] < 3 - R + 1e-6


@pytest.mark.parametrize("ground", [rigs.field, rigs.mesh])
def test_a_fall_at_speed_ends_on_the_ground(scene, ground):
    ground(lambda x, y: 0.0)
    ball = rigs.ball(scene, (0.1, 0.2, 3), (1, 0, -30), rolls=False)
    scene.step(48)
    assert place(ball)[2] == pytest.approx(R, abs=1e-8)


@pytest.mark.parametrize("height", [0.03, 0.5])
@pytest.mark.parametrize("yaw", [0.0, 0.03, -0.2])
def test_a_wheels_side_stops_at_a_kerb_or_wall(scene, height, yaw):
    rigs.floor(friction=0.1)
    kerb = rigs.box((5, 0.5, height / 2), (0, 1, height / 2), friction=0.1)
    wheel = rigs.cart(scene, turn=(0, 0, yaw), torque=5)
    p.resetBaseVelocity(wheel.body, (0, 1, 0))
    nearest = []
    for _ in range(200):
        scene.step()
        nearest.append(
            min(x[8] for k in (0, 1) for x in p.getClosestPoints(wheel.body, kerb, 1, k))
        )
    assert abs(min(nearest)) < 2e-3


@pytest.mark.parametrize("width", [0.004, 0.02])
@pytest.mark.parametrize("yaw", [0.0, 0.05])
def test_a_wheel_bridges_a_narrow_slot(scene, width, yaw):
    for side in (-1, 1):
        rigs.box((9, 1, 0.5), (0, 0.2 + side * (1 + width / 2), -0.5))
    wheel = rigs.cart(scene, (0, -yaw, R), (0, 0, yaw), rates=(10, 10))
    scene.step(480)
    x, y, z = place(wheel)
    assert (y + yaw) / x == pytest.approx(np.tan(yaw), abs=1e-3)
    assert z == pytest.approx(R, abs=1e-4)


def test_a_coin_comes_to_rest_flat_across_seams(scene):
    rigs.field(lambda x, y: 0.0)
    body = thin_wheel((0, 0, 0.06), 1.0, 0.3)
    coin = scene.add(nh.Disc(body, radius=R, axis=(0, 0, 1), ground=nh.World(), friction=0.5))
    scene.step(480)
    assert place(coin)[2] == pytest.approx(0, abs=1e-4)
    assert np.abs(velocity(coin)).max() < 1e-6


@pytest.mark.parametrize(("kind", "crown"), [(nh.Disc, 0.01), (nh.OmniWheel, 0.0)])
def test_crowned_and_omni_wheels_climb_a_step_as_a_disc_does(scene, kind, crown):
    rigs.floor()
    rigs.box((2, 1, 0.01), (2.5, 0, 0.01))
    body = thin_wheel((0, 0, R))
    p.resetBaseVelocity(body, (0.9, 0, 0), (0, 0.9 / R, 0))
    wheel = kind(body, radius=R, axis=(0, 0, 1), crown=crown, ground=nh.World(), friction=10.0)
    scene.add(wheel)
    scene.step(240)
    after = 0.9 * (1.5 - 0.02 / R) / 1.5
    assert velocity(wheel)[0] == pytest.approx(np.sqrt(after**2 - 0.04 * G / 1.5), abs=1e-5)


def test_a_skate_keeps_the_part_of_its_speed_that_lies_along_a_ramp(scene):
    p.setGravity(0, 0, 0)
    rigs.field(lambda x, y: 0.25 * np.maximum(x, 0))
    body = rigs.fixed(p.GEOM_SPHERE, (-0.3, 0.03, 0), mass=1, radius=0.01)
    p.resetBaseVelocity(body, (1, 0, 0))
    blade = {"point": (0, 0, 0), "direction": (1, 0, 0), "support": True}
    skate = scene.add(nh.Skate(body, **blade, ground=nh.World(), friction=1.0))
    scene.step(120)
    assert velocity(skate) == pytest.approx(np.array([1, 0, 0.25]) / (1 + 0.25**2), abs=1e-8)
