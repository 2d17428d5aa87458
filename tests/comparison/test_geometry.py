"""The comparison's own geometry agrees with pybullet's, and its scenes start cleanly."""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pybullet as p
import pytest
from scipy.spatial.transform import Rotation

from comparison.checks import parting
from comparison.gaps import Solid, gap
from comparison.grounds import ground_of
from comparison.motion import Motion
from comparison.run import run
from comparison.scenario import CHOICES, Scenario, draw
from comparison.shapes import Box, Cylinder, Sphere

# So large that pybullet's rounded edges do not count
SHAPES = {
    Box((3, 2, 1)): {"shapeType": p.GEOM_BOX, "halfExtents": (3, 2, 1)},
    Box((9, 9, 1)): {"shapeType": p.GEOM_BOX, "halfExtents": (9, 9, 1)},
    Cylinder(2, 1.5): {"shapeType": p.GEOM_CYLINDER, "radius": 2, "height": 1.5},
    Sphere(1.5): {"shapeType": p.GEOM_SPHERE, "radius": 1.5},
}


@pytest.mark.parametrize("shapes", list(combinations_with_replacement(SHAPES, 2)))
def test_pybullets_distance_is_between_the_bounds_of_a_gap(client, shapes):
    random, count = np.random.default_rng(0), 60
    bodies = [p.createMultiBody(1, p.createCollisionShape(**SHAPES[each])) for each in shapes]
    centres = random.uniform(-3.5, 3.5, (2, count, 3)) * shapes[0].bound / 3
    turns = [Rotation.from_quat(random.normal(size=(count, 4))) for _ in shapes]
    theirs = np.empty(count)
    for k in range(count):
        for body, at, turn in zip(bodies, centres, turns, strict=True):
            p.resetBasePositionAndOrientation(body, at[k], turn[k].as_quat())
        theirs[k] = min(point[8] for point in p.getClosestPoints(*bodies, 99))
    still = np.zeros((count, 3))
    poses = zip(shapes, centres, turns, strict=True)
    found = gap(*(Solid(shape, at, turn.as_matrix(), still, still) for shape, at, turn in poses))
    is_apart = theirs > 0
    assert is_apart.any() and not is_apart.all()
    assert (found.least[is_apart] < theirs[is_apart] + 0.01).all()
    assert (found.least[~is_apart] < 0.01).all()
    # pybullet's depth of one cylinder in another is rough.
    assert (theirs < np.maximum(found.most, -0.2) + 0.01).all()
    assert (found.most[theirs < -0.5] < 0).all()
    assert found.most[found.is_flat] == pytest.approx(theirs[found.is_flat], abs=0.01)


@pytest.mark.parametrize("kind", CHOICES["ground"])
def test_each_ground_is_where_pybullet_has_it(client, kind):
    ground = ground_of(Scenario(3, ground=kind))
    ground.build()
    places = np.random.default_rng(0).uniform(-1.2, 1.2, (200, 2))
    hits = p.rayTestBatch([(*xy, 2) for xy in places], [(*xy, -2) for xy in places])
    points = np.array([hit[3] for hit in hits])
    on_floor = np.array([hit[0] == 0 for hit in hits])
    assert on_floor.all() == (not ground.blocks)
    assert np.abs(ground.gaps(points[on_floor])).max(initial=0) < 1.1e-3
    low, high = (ground.heights(points, within) for within in (-2e-3, 2e-3))
    assert ((low - 1.1e-3 < points[:, 2]) & (points[:, 2] < high + 1.1e-3)).all()


def test_no_scene_starts_with_an_overlap_or_an_open_loop():
    for seed in range(30):
        trace = run(replace(draw(seed), seconds=0.1, rate=50), "stock")
        start = Motion(replace(trace, states=trace.states[:1]))
        assert min(pair.gap.most[0] for pair in start.pairs) > -1e-3 * start.radius, seed
        assert parting(start) < 1e-5, seed
