"""A wheel with a profile touches as the solid of revolution that it stands for."""

import math
from itertools import pairwise

import numpy as np
import pybullet as p
import pytest
from ground import world_rigs as rigs
from ground.world_rigs import scene  # noqa: F401
from scipy.spatial.transform import Rotation

import nhcontact as nh

# ruff: noqa: F811

DRUM = [(-0.05, 0.1), (0.05, 0.1)]
CONE = [(-0.04, 0.11), (0.04, 0.08)]
FLANGED = [(-0.035, 0.12), (-0.025, 0.12), (-0.025, 0.1), (0.025, 0.1)]
PULLEY = [(-0.04, 0.1), (-0.03, 0.1), (0.0, 0.07), (0.03, 0.1), (0.04, 0.1)]
PROFILES = {"drum": DRUM, "cone": CONE, "flanged": FLANGED, "pulley": PULLEY}
INERTIA = (0.004, 0.005, 0.004)
plain = pytest.mark.parametrize("scene", [False], ids=["plain"], indirect=True)


def wheel(scene, profile, at, turn=(0, 0, 0), ground=None, friction=0.8, **options):
    body = p.createMultiBody(1, -1, -1, at, p.getQuaternionFromEuler(turn))
    p.changeDynamics(body, -1, localInertiaDiagonal=INERTIA)
    ground = ground or nh.World()
    options |= {"profile": profile, "ground": ground, "friction": friction}
    return scene.add(nh.Disc(body, axis=(0, 1, 0), **options))


def pose(contact):
    at, turn = p.getBasePositionAndOrientation(contact.body)
    return np.array(at), Rotation.from_quat(turn)


def surface_points(profile):
    corners = [(profile[0][0], 0), *profile, (profile[-1][0], 0)]
    y, r = np.vstack([np.linspace(a, b, 25) for a, b in pairwise(corners)]).T
    angles = np.linspace(0, 2 * np.pi, 90, endpoint=False)[:, None]
    return np.stack([r * np.cos(angles), y + 0 * angles, r * np.sin(angles)], -1).reshape(-1, 3)


def outside(excess):
    """The signed distance from a box or a drum, given that beyond each of its bounds."""
    return np.linalg.norm(np.maximum(excess, 0), axis=1) + np.minimum(excess.max(axis=1), 0)


def rubble(rng):
    rigs.floor()
    heights = [lambda x: x[:, 2]]
    for kind in (p.GEOM_BOX, p.GEOM_CYLINDER, p.GEOM_SPHERE) * 3:
        at, turn = (*rng.uniform(-0.25, 0.25, 2), 0), rng.choice([0, 0.7, np.pi / 2], 3)
        a, b, _ = half = rng.uniform(0.02, 0.09, 3)
        rigs.fixed(kind, at, turn, halfExtents=half, radius=a, height=2 * b)
        excess = {
            p.GEOM_BOX: lambda x, half=half: np.abs(x) - half,
            p.GEOM_CYLINDER: lambda x, a=a, b=b: np.c_[np.hypot(*x.T[:2]) - a, abs(x[:, 2]) - b],
            p.GEOM_SPHERE: lambda x, a=a: np.linalg.norm(x, axis=1, keepdims=True) - a,
        }[kind]
        axes = Rotation.from_euler("xyz", turn).as_matrix()
        heights.append(lambda x, f=excess, at=at, axes=axes: outside(f((x - at) @ axes)))
    return nh.World(), lambda x: min(height(x).min() for height in heights)


def pipe(_):
    ground = nh.CylinderSurface(radius=1, inside=True, axis=(1, 0, 0), center=(0, 0, 1))
    return ground, lambda x: 1 - np.hypot(x[:, 1], x[:, 2] - 1).max()


def waves(_):
    def height(x, y):
        return 0.04 * np.sin(4 * x) * np.cos(3 * y)

    grid = np.linspace(-3, 3, 121)
    ground = nh.HeightSurface(x=grid, y=grid, heights=height(grid[:, None], grid))
    return ground, lambda x: (x[:, 2] - height(x[:, 0], x[:, 1])).min()


@plain
@pytest.mark.parametrize("build", [rubble, pipe, waves])
@pytest.mark.parametrize(("seed", "name"), list(enumerate(PROFILES)))
def test_a_wheel_that_tumbles_neither_sinks_nor_hovers_nor_gains_energy(scene, build, seed, name):
    rng, points = np.random.default_rng(seed), surface_points(PROFILES[name])
    ground, clearance = build(rng)
    disc = wheel(scene, PROFILES[name], (0, 0, 0.35), rng.uniform(-3, 3, 3), ground)
    p.resetBaseVelocity(disc.body, rng.normal(0, 0.3, 3), rng.normal(0, 2, 3))
    energies, touching = [scene.energy()], []
    for _ in range(24):
        scene.step(12)
        at, turn = pose(disc)
        gap = clearance(turn.apply(points) + at)
        assert gap > -3e-4
        touching += [gap] * (disc.state != "airborne")
        energies.append(scene.energy())
    # A corner of the ground may be 4.6 mm from the nearest of the points.
    assert len(touching) > 8 and np.median(touching) < 1e-3 and max(touching) < 5e-3
    assert np.diff(energies).max() < 4e-3


@pytest.mark.parametrize("ground", [nh.World(), nh.Plane()], ids=["world", "plane"])
@pytest.mark.parametrize(("lean", "height"), [(0.4, 0.1), (-0.4, 0.1), (0.5, 0.05), (-1.5, 0.05)])
def test_a_drum_falls_back_on_its_tread_or_over_on_its_side(scene, ground, lean, height):
    """It balances on an edge at a lean of atan(1/2) = 0.464."""
    rigs.floor()
    start = 0.1 * math.cos(lean) + 0.05 * abs(math.sin(lean))
    disc = wheel(scene, DRUM, (0, 0, start), (lean, 0, 0), ground)
    scene.step(360)
    assert pose(disc)[0][2] == pytest.approx(height, abs=1e-9)
    assert disc.force == pytest.approx((0, 0, rigs.G), abs=1e-6) and disc.state == "gripping"


@plain
@pytest.mark.parametrize("ground", [nh.World(), nh.Plane()], ids=["world", "plane"])
def test_a_flat_tread_turns_as_it_rolls_without_scrubbing(scene, ground):
    rigs.floor()
    disc = wheel(scene, DRUM, (0, 0, 0.1), ground=ground)
    p.resetBaseVelocity(disc.body, (0.5, 0, 0), (0, 5, 1))
    energy = scene.energy()
    scene.step(240)
    assert pose(disc)[0] == pytest.approx(
        (0.5 * math.sin(1), 0.5 - 0.5 * math.cos(1), 0.1), abs=1e-8
    )
    assert scene.energy() == pytest.approx(energy, abs=1e-9) and disc.state == "gripping"
    assert disc.point == pytest.approx((*pose(disc)[0][:2], 0), abs=1e-9)


@plain
def test_a_cone_that_lies_on_a_plane_rolls_about_its_apex(scene):
    slope = math.atan(0.03 / 0.08)
    apex = 0.095 / math.tan(slope)
    turn = Rotation.from_euler("x", -slope)
    start = -turn.apply((0, apex, 0))
    disc = wheel(scene, CONE, start, (-slope, 0, 0), nh.Plane())
    p.resetBaseVelocity(disc.body, np.cross((0, 4, 0), start), (0, 4, 0))
    scene.step(240)
    at, turn = pose(disc)
    assert at + turn.apply((0, apex, 0)) == pytest.approx((0, 0, 0), abs=1e-7)
    assert math.dist(at, start) > 0.3


@plain
@pytest.mark.parametrize("across", [True, False])
def test_a_drum_rolls_on_a_round_bar_across_it_or_along_it(scene, across):
    """Along the bar it touches between its rings. Across it, it touches along a line."""
    turn = (0, np.pi / 2, 0) if not across else (np.pi / 2, 0, 0)
    rigs.fixed(p.GEOM_CYLINDER, (0, 0, -0.3), turn, radius=0.3, height=4)
    disc = wheel(scene, DRUM, (0, 0, 0.1), friction=None)
    p.resetBaseVelocity(disc.body, (0.1, 0, 0), (0, 1, 0))
    scene.step(120)
    x, y, z = pose(disc)[0]
    fall = 0.4 * (1 - math.cos(math.asin(x / 0.4))) if across else 0
    speed = math.sqrt(0.01 + 2 * rigs.G * fall / 1.5)
    assert (y, z) == pytest.approx((0, 0.1 - fall), abs=1e-8) and x >= 0.05 - 1e-9
    assert np.linalg.norm(p.getBaseVelocity(disc.body)[0]) == pytest.approx(speed, rel=1e-6)


@plain
@pytest.mark.parametrize("offset", [0, 0.002])
def test_a_pulley_rolls_on_both_edges_of_its_rail(scene, offset):
    rigs.box((2, 0.01, 0.05), (0, 0, -0.05))
    disc = wheel(scene, PULLEY, (0, offset, 0.0801 + offset), friction=0.8 * (not offset))
    p.setGravity(1, 0, -rigs.G)
    scene.step(60)
    speed = 0.25 / (1 + INERTIA[1] / 0.08**2 * (not offset))
    assert p.getBaseVelocity(disc.body)[0][0] == pytest.approx(speed, rel=2e-2)
    assert pose(disc)[0][2] == pytest.approx(0.08, abs=1e-3)


@pytest.mark.parametrize(("yaw", "aside"), [(0.0, 0.0), (0.7, 0.013), (0.0, 0.04)])
@pytest.mark.parametrize(("radius", "height"), [(0.01, 0.01), (0.03, 0.02), (0.15, 0.015)])
def test_a_wide_tread_climbs_a_puck_that_lies_between_its_edges(scene, yaw, radius, height, aside):
    """The puck's edge is parallel to the axle where they meet, so its curve fixes the point."""
    turn = Rotation.from_euler("z", yaw)
    at = turn.apply((0.1 + radius, aside, 0))
    rigs.floor()
    rigs.fixed(p.GEOM_CYLINDER, at, (0, 0, 0), radius=radius, height=2 * height)
    disc = wheel(scene, DRUM, (0, 0, 0.1), (0, 0, yaw))
    p.resetBaseVelocity(disc.body, turn.apply((1, 0, 0)), turn.apply((0, 10, 0)))
    points, energy, highest = surface_points(DRUM), scene.energy(), 0.0
    for _ in range(70):
        scene.step()
        centre, axes = pose(disc)
        x = centre + axes.apply(points) - at
        assert outside(np.c_[np.hypot(*x.T[:2]) - radius, abs(x[:, 2]) - height]).min() > -2e-4
        assert scene.energy() < energy + 1e-6
        highest = max(highest, centre[2])
    assert highest > 0.1 + 0.5 * height


@plain
def test_a_drum_rides_a_belt_and_a_loose_plank(scene):
    disc = wheel(scene, DRUM, (0, 3, 0.1), ground=nh.Plane(surface_velocity=(0.3, 0, 0)))
    rigs.floor(friction=0)
    plank = rigs.box((2, 0.5, 0.02), (0, 0, 0.02), mass=2)
    other = wheel(scene, DRUM, (0, 0, 0.141), ground=nh.World(plank))
    p.resetBaseVelocity(other.body, (1, 0, 0), (0, 0, 0))
    scene.step(120)
    speeds = [p.getBaseVelocity(body)[0][0] for body in (disc.body, other.body, plank)]
    assert speeds == pytest.approx([0.1, 1 - 1 / 3.5, 0.5 / 3.5], abs=2e-4)


@plain
@pytest.mark.parametrize("method", ["exact", "implicit"])
@pytest.mark.parametrize("slope", [0.1, 0.4])
def test_the_edges_of_a_flat_tread_are_one_tyre(scene, slope, method):
    """Across a slope it drifts at the angle that one tyre needs, however they share its load."""
    p.setGravity(0, slope * rigs.G, -rigs.G)
    disc = wheel(
        scene,
        [(-0.1, 0.1), (0.1, 0.1)],
        (0, 0, 0.1),
        friction=nh.LinearSlip(200),
        ground=nh.Plane(),
    )
    p.resetBaseVelocity(disc.body, (1, 0, 0), (0, 10, 0))
    run = nh.simulate(scene, 0.5, method=method)
    axle = Rotation.from_quat(run.q[-1, 3:]).apply((0, 1, 0))
    along, across = np.linalg.norm(run.v[-1, :3]), run.v[-1, :2] @ axle[:2]
    assert across / along == pytest.approx(slope * rigs.G / 200, rel=2e-3)


@plain
def test_with_a_crown_the_corners_are_round(scene):
    disc = wheel(scene, DRUM, (0, 0, 0.2), (1.4, 0, 0), nh.Plane(), crown=0.02)
    scene.step(240)
    assert pose(disc)[0][2] == pytest.approx(0.07, abs=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"profile": "bullet"}, "must be None"),
        ({"profile": []}, "must be None"),
        ({"profile": [0.1, 0.2]}, "must be None"),
        ({"profile": [(0, 0.1, 0)]}, "must be None"),
        ({"profile": [(0, math.nan)]}, "radius must be a finite number"),
        ({"profile": [(0, -0.1), (0.1, 0.1)]}, "zero or positive"),
        ({"profile": [(0, 0), (0.1, 0)]}, "no radius above zero"),
        ({"profile": [(0, 0.1), (0.2, 0.1), (0.1, 0.05)]}, "turns back"),
        ({"profile": [(0, 0.1), (0.1, 0.1), (0.1, 0.2), (0.1, 0.1), (0.2, 0.1)]}, "no thickness"),
        ({"profile": [(k, 1 + k % 2) for k in range(65)]}, "may have 64 points"),
        ({"profile": [(0, 1e308)]}, "may reach"),
        ({"profile": DRUM, "radius": 0.2}, "nowhere on the profile"),
        ({"profile": CONE, "crown": 0.09}, "least radius"),
        ({"profile": "pybullet", "crown": 0.01}, "measures the crown"),
        ({}, "radius must be"),
    ],
)
def test_a_bad_profile_is_refused(arguments, message):
    with pytest.raises(nh.InputError, match=message):
        nh.Disc(0, axis=(0, 1, 0), **arguments)


def test_a_profile_may_run_either_way_and_gives_the_radius():
    disc = nh.Disc(0, axis=(0, 1, 0), profile=np.array(FLANGED[::-1]))
    assert (disc.profile, disc.radius) == (tuple(FLANGED), 0.12)
