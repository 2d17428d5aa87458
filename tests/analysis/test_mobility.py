import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from worlds import rigid_body

import nhcontact as nh

X, Y, Z = np.eye(3)
SLIDES = [(p.JOINT_PRISMATIC, axis) for axis in (X, Y, Z)]


def upright_wheel(scene, *joints):
    """The joints hold it at the height of its radius, and the last is its axle."""
    joints = [*joints, (p.JOINT_REVOLUTE, Y)]
    body = make.chain(joints, [1.0] * len(joints), position=(0, 0, 0.3))
    scene.add(nh.Disc(body, len(joints) - 1, radius=0.3, axis=Y))


def particle(scene, rows):
    scene.add(nh.Pfaffian(make.chain(SLIDES, [1.0] * 3), rows))


def turning_body(scene, rows):
    """Its rows are for the angular velocity."""
    body = rigid_body(1, (1, 2, 2.5), (0, 0, 0))
    scene.add(nh.Pfaffian(body, lambda q, t: np.hstack([np.zeros(3), rows(q)])))


def own_axis(q):
    return np.reshape(p.getMatrixFromQuaternion(q[3:]), (3, 3))[:, 2]


def ball_in_a_socket(scene):
    body = make.chain([(p.JOINT_SPHERICAL, Z)], [1.0])
    scene.add(nh.Pfaffian(body, lambda q, t: [0, 0, 1]))


def pivot(scene):
    scene.add(nh.Ball(rigid_body(1, (1, 1, 1), (0, 0, 0), mass_center=(0, 0, 0.2)), radius=0))


# Coordinates, velocities, redundant rows, and whether the constraints are integrable
CASES = {
    "sleigh": (lambda s: make.sleigh(s, 1, 1), (3, 2, 0, False)),
    "massless ezyroller": (make.massless_ezyroller, (4, 2, 0, False)),
    "disc": (make.wobbling_disc, (5, 3, 0, False)),
    "wheel on a rail": (lambda s: upright_wheel(s, SLIDES[0]), (2, 1, 2, True)),
    "upright wheel": (
        lambda s: upright_wheel(s, *SLIDES[:2], (p.JOINT_REVOLUTE, Z)),
        (4, 2, 1, False),
    ),
    "with its heading locked": (lambda s: upright_wheel(s, *SLIDES[:2]), (3, 1, 1, True)),
    "ball": (make.ball, (5, 3, 0, False)),
    "ball on a turntable": (lambda s: make.ball(s, ground=make.turntable(2)), (5, 3, 0, False)),
    "ball in the air": (lambda s: make.ball(s, (0, 0, 2), friction=0.5), (5, 3, 0, False)),
    "pivot": (pivot, (5, 3, 0, True)),
    "bicycle": (make.bicycle, (7, 3, 0, False)),
    "bicycle on tyres": (lambda s: make.bicycle(s, nh.LinearSlip(1e4)), (7, 3, 0, False)),
    "differential drive": (make.cart, (5, 2, 1, False)),
    "resistance is no constraint": (
        lambda s: make.cart(s, friction=nh.Coulomb(1, rolling=0.01, spinning=0.01)),
        (5, 2, 1, False),
    ),
    "husky, which cannot turn": (make.husky, (7, 1, 3, True)),
    "snake": (make.snake, (10, 2, 0, False)),
    "ballbot": (make.ballbot, (11, 6, 0, False)),
    "two bodies": (lambda s: (make.sleigh(s, 0, 0), make.ball(s)), (8, 5, 0, False)),
    "no contact": (make.slider, (1, 1, 0, True)),
    "z' = y x'": (lambda s: particle(s, lambda q, t: [-q[1], 0, 1]), (3, 2, 0, False)),
    "z = x y": (lambda s: particle(s, lambda q, t: [-q[1], -q[0], 1]), (3, 2, 0, True)),
    "with a factor": (
        lambda s: particle(s, lambda q, t: np.exp(q[0] - q[2]) * np.array([-q[1], -q[0], 1])),
        (3, 2, 0, True),
    ),
    "z' = y^2 x', whose bracket vanishes here": (
        lambda s: particle(s, lambda q, t: [-(q[1] ** 2), 0, 1]),
        (3, 2, 0, False),
    ),
    "z = t x": (lambda s: particle(s, lambda q, t: ([-t, 0, 1], -q[0])), (3, 2, 0, True)),
    "z' = t x'": (lambda s: particle(s, lambda q, t: [-t, 0, 1]), (3, 2, 0, False)),
    "no spin about the vertical": (lambda s: turning_body(s, lambda q: Z), (6, 5, 0, False)),
    "an axis that stays level": (
        lambda s: turning_body(s, lambda q: np.cross(own_axis(q), X)),
        (6, 5, 0, True),
    ),
    "no spin about its own axis": (ball_in_a_socket, (3, 2, 0, False)),
}


@pytest.mark.parametrize("name", CASES)
def test_freedoms_and_integrability(scene, name):
    build, expected = CASES[name]
    build(scene)
    found = nh.mobility(scene)
    assert (found.coordinates, found.velocities, found.redundant, found.integrable) == expected
    assert not found.singular


def test_a_pose_that_allows_more_than_its_neighbours_is_singular(scene):
    particle(scene, lambda q, t: [[1, 0, 0], [1, q[2], 0]])
    found = nh.mobility(scene)
    assert (found.velocities, found.redundant, found.singular) == (2, 1, True)
    assert "singular" in str(found)


def test_it_reads_as_a_sentence_and_leaves_the_body_in_the_air(scene):
    body, _ = make.ball(scene, (0, 0, 2), friction=0.5)
    before = make.pybullet_state(body)
    assert str(nh.mobility(scene)).splitlines() == [
        "5 coordinates and 3 velocities: nonholonomic (2 velocity constraints, not integrable).",
        "3 constraint rows, none redundant.",
    ]
    assert make.pybullet_state(body) == before


@pytest.mark.parametrize("analyse", [nh.mobility, nh.linearize, nh.steady_motion])
def test_a_body_id_is_no_scene(analyse):
    with pytest.raises(nh.InputError, match=r"Expected an nh\.Scene"):
        analyse(0)
