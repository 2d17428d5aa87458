"""One ball on one ground, with nhcontact or without."""

from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np
import pybullet as p
from numpy.typing import ArrayLike

import nhcontact as nh

from ...bodies import GREY, Link, Shape
from ...references.grounds.ball import RADIUS
from ...world import BulletWorld, StockWorld, World
from .._parts import replace_floor

SMOOTH, ACROSS_IMPACTS = 1e-8, 1e-5  # the tolerances
ROUGH = 10.0  # the most friction that pybullet allows
STOCK_NOTE = "Stock pybullet has the same boxes, and its highest friction, which is 10."


def slab(size: Sequence[float], at: ArrayLike, rpy: ArrayLike = (0, 0, 0)) -> Shape:
    return Shape("box", size, at, rpy, colour=GREY, solid=True)


def lay_slabs(world: BulletWorld, slabs: Sequence[Shape]) -> int:
    with world.shown():
        ground = world.build(Link("ground", 0, 0, slabs), fixed=True)
    return ground


def launch(world: BulletWorld, position: ArrayLike, velocity: ArrayLike, spin: ArrayLike) -> int:
    with world.shown():
        ball = world.load("ball", position)
        world.launch(ball, velocity, spin)
    return ball


def follow(world: BulletWorld, ball: int, duration: float) -> SimpleNamespace:
    log = world.record(
        duration,
        every=2,
        centre=lambda: world.position(ball),
        velocity=lambda: world.velocity(ball),
        spin=lambda: world.spin(ball),
    )
    log.path = log.centre[:, ::2]  # x and z
    return log


def roll(
    world: BulletWorld, slabs: Sequence[Shape], start: ArrayLike, speed: float, duration: float
) -> SimpleNamespace:
    """Set the ball rolling along x from the point (x, z), on slabs that grip without limit."""
    ground = lay_slabs(world, slabs)
    ball = launch(world, np.insert(start, 1, 0), (speed, 0, 0), (0, speed / RADIUS, 0))
    if isinstance(world, World):
        with world.shown():
            world.scene.add(nh.Ball(ball, radius=RADIUS, ground=nh.World()))
    elif isinstance(world, StockWorld):
        replace_floor(world, ground)
    return follow(world, ball, duration)


def facets(grid: np.ndarray) -> dict[str, list]:
    """pybullet's arguments for a mesh through an (n, m, 3) grid of points."""
    index = np.arange(grid[..., 0].size).reshape(grid.shape[:2])
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    corners = np.stack([a, b, c, a, c, d], axis=-1)
    return {"vertices": grid.reshape(-1, 3).tolist(), "indices": corners.ravel().tolist()}


def lay_mesh(world: StockWorld, grid: np.ndarray) -> None:
    """Stock pybullet's nearest thing to a smooth, hollow ground."""
    shape = world.bullet.createCollisionShape(p.GEOM_MESH, **facets(grid))
    replace_floor(world, world.bullet.createMultiBody(0, shape))


def draw_mesh(world: BulletWorld, grid: np.ndarray) -> None:
    """It is seen from the side from which its first and second directions turn anticlockwise."""
    normals = np.cross(np.gradient(grid, axis=0), np.gradient(grid, axis=1)).reshape(-1, 3)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    look = world.bullet.createVisualShape(
        p.GEOM_MESH, **facets(grid), normals=normals.tolist(), rgbaColor=(*GREY, 1)
    )
    world.bullet.createMultiBody(0, -1, look)
