"""Small motions and steady motions on cylinders, splines and the world's own shapes."""

import pickle

import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis.specimens import G
from worlds import load, position, rigid_body

import nhcontact as nh

R = 0.1  # of the ball


def heights(function, half=1.0):
    x = y = np.linspace(-half, half, 21)
    return nh.HeightSurface(x=x, y=y, heights=function(*np.meshgrid(x, y, indexing="ij")))


def assert_frequencies(linear, squares):
    """All other eigenvalues are zero."""
    found = linear.eigenvalues[np.abs(linear.eigenvalues) > 1e-6]
    assert found.real == pytest.approx(0, abs=1e-6)
    assert np.sort(found.imag**2) == pytest.approx(np.repeat(np.sort(squares), 2), rel=1e-6)


@pytest.mark.parametrize("friction", [None, 1.0])
@pytest.mark.parametrize("angle", [0, 0.5, np.pi / 2])
@pytest.mark.parametrize("speed", [0, 1.0])
def test_a_ball_rocks_in_a_pipe(scene, angle, speed, friction):
    """Along the pipe it is free, and its spin about the normal follows its rocking."""
    axis = np.array([np.cos(angle), np.sin(angle), 0])
    pipe = nh.CylinderSurface(radius=0.6, axis=axis, inside=True)
    ball, _ = make.ball(scene, (0, 0, R - 0.6), ground=pipe, friction=friction)
    p.resetBaseVelocity(ball, speed * axis, np.cross((0, 0, 1), axis) * speed / R)
    assert_frequencies(nh.linearize(scene), [G / (1.4 * 0.5)])


def test_a_ball_rolls_off_a_drum_at_the_rate_that_it_would_rock(scene):
    make.ball(scene, (0, 0, 0.5), ground=nh.CylinderSurface(radius=0.4, axis=(1, 2, 0)))
    assert nh.linearize(scene).eigenvalues.real.max() == pytest.approx(np.sqrt(G / 0.7), rel=1e-6)


def test_a_ball_rolls_steadily_along_a_turned_trough(scene):
    make.ball(scene, ground=heights(lambda x, y: (0.8 * y - 0.6 * x) ** 2))
    motion = nh.steady_motion(scene, hold={"x_rate": 1.0})
    assert motion.system.v[:3] == pytest.approx([0.8, 0.6, 0], abs=1e-7)
    assert_frequencies(nh.linearize(motion), [G / (1.4 * (0.5 - R))])


@pytest.mark.parametrize("radii", [(0.5, 0.5), (0.5, 1.5)])
def test_a_ball_rocks_in_a_paraboloid(scene, radii):
    make.ball(scene, ground=heights(lambda x, y: x**2 / (2 * radii[0]) + y**2 / (2 * radii[1])))
    assert_frequencies(nh.linearize(scene), G / (1.4 * (np.array(radii) - R)))


@pytest.mark.parametrize("middle", [(0, 0), (0.2, -0.13)])
@pytest.mark.parametrize("rolls", [False, True])
def test_a_ball_circles_in_a_paraboloid(scene, middle, rolls):
    """Without spin about the normal, v^2 = g rho tan(slope) / (1 + I / m r^2)."""
    bowl = heights(lambda x, y: 0.5 * ((x - middle[0]) ** 2 + (y - middle[1]) ** 2))
    slope = np.arctan(0.5)
    rho, height = 0.5 - R * np.sin(slope), 0.125 + R * np.cos(slope)
    ball = load("ball", (middle[0], middle[1] - rho, height))
    scene.add((nh.Ball if rolls else nh.Glide)(ball, radius=R, ground=bowl))
    speed = np.sqrt(G * rho * 0.5 / (1.4 if rolls else 1.0))
    hold = {"radius": rho} | ({"forward_speed": 1.2 * speed} if rolls else {})
    motion = nh.steady_motion(scene, hold=hold, guess={} if rolls else {"forward_speed": speed})
    q, v = motion.system.q, motion.system.v
    assert q[2] == pytest.approx(height, abs=1e-8)

    # A spin n about the normal takes over some of the turning.
    inward = np.append((middle - q[:2]) / rho, 0)
    normal = np.sin(slope) * inward + (0, 0, np.cos(slope))
    ahead = v[:3] @ np.cross(inward, (0, 0, 1))
    gyroscopic = 0.4 * R * (v[3:] @ normal) * np.tan(slope) if rolls else 0.0
    balance = (1.4 if rolls else 1.0) * ahead**2 + gyroscopic * ahead
    assert balance == pytest.approx(G * rho * 0.5, rel=1e-6)
    path = nh.simulate(motion.system, 1.0).q
    assert np.hypot(*(path[:, :2] - middle).T) == pytest.approx(rho, abs=1e-6)


def test_a_ball_circles_a_post_that_it_is_bound_to(scene):
    p.setGravity(0, 0, 0)
    post = nh.CylinderSurface(radius=0.4, center=(1, 2, 0))
    make.ball(scene, (1.5, 2, 0), ground=post)
    motion = nh.steady_motion(scene, hold={"forward_speed": 2.0})
    assert motion["radius"] == pytest.approx(0.5, abs=1e-8)
    # It weaves up and down at sqrt(2/7) of its rate of turning.
    assert_frequencies(nh.linearize(motion), [2 / 7 * 4.0**2])


def wheeled(scene, **options):
    p.createMultiBody(0, p.createCollisionShape(p.GEOM_BOX, halfExtents=(9, 9, 1)), -1, (0, 0, -1))
    scene.add_wheels(load("diff_drive", (0, 0, R)), **options)
    return scene.system()


@pytest.mark.parametrize("friction", [None, "pybullet", nh.Coulomb(1, rolling=1e-3, spinning=1e-3)])
def test_a_flat_world_gives_the_system_of_a_plane(client, friction):
    def analyse(ground):
        p.resetSimulation()
        p.setGravity(0, 0, -G)
        with nh.Scene() as scene:
            system = wheeled(scene, ground=ground, friction=friction)
        solution, rates = system.solve(), np.sort(np.abs(nh.linearize(system).eigenvalues))
        return (system.rows, nh.mobility(system)), [*solution.multipliers, *rates]

    (ours, numbers), (planes, expected) = analyse(None), analyse(nh.Plane())
    assert ours == planes
    assert numbers == pytest.approx(expected, abs=1e-6)


def test_a_wall_has_rows_only_while_it_is_touched(scene):
    slab = p.createCollisionShape(p.GEOM_BOX, halfExtents=(1, 1, 1))
    for place in ((0, 0, -1), (1.5, 0, 0)):
        p.createMultiBody(0, slab, -1, place)
    p.setGravity(2, 0, -G)
    ball = rigid_body(1, (0.004,) * 3, (0, 0, R))
    scene.add(nh.Ball(ball, radius=R, friction=0.5, ground=nh.World()))
    free = scene.system()
    cornered = free.with_state((0.4, 0, R, 0, 0, 0, 1))
    assert (len(free.rows), len(cornered.rows)) == (3, 6)
    assert (nh.mobility(free).velocities, nh.mobility(cornered).velocities) == (3, 1)
    terms, (_, accelerations, forces) = cornered.equations(), cornered.solve()
    assert terms.M @ accelerations == pytest.approx(terms.forces + terms.A.T @ forces, abs=1e-9)


@pytest.mark.parametrize("smooth", [False, True])
def test_a_pickled_system_takes_its_ground_along(scene, smooth):
    slab = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.3, 1, 1))
    if not smooth:
        p.createMultiBody(0, slab, -1, (0, 0, -1))
    ground = heights(lambda x, y: -(x**2)) if smooth else nh.World()
    ball, _ = make.ball(scene, velocity=(1, 0, 0), ground=ground, friction=1)
    copy = pickle.loads(pickle.dumps(scene.system()))
    scene.step(180)
    end = nh.simulate(copy, 0.75).q[-1]
    assert end[2] < 0 and end[:3] == pytest.approx(position(ball), abs=1e-6)
