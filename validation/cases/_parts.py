"""Bodies and shapes that several cases share."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..bodies import BLUE, GREY, Link, Shape
from ..world import BulletWorld, StockWorld

AXLE_ALONG_Y = (np.pi / 2, 0.0, 0.0)  # roll, pitch and yaw for a cylinder


def block(world: BulletWorld, position: ArrayLike, colour: ArrayLike = BLUE) -> int:
    """A 1 kg block with its mass centre and origin in its underside, so friction cannot tip it."""
    box = Shape("box", (0.4, 0.3, 0.2), at=(0, 0, 0.1), colour=colour, solid=True)
    with world.shown():
        body = world.build(Link("block", 1, 0.02, [box]), position=position)
    return body


def scenery(world: BulletWorld, *shapes: Shape) -> int:
    """A fixed body at the origin."""
    return world.build(Link("scenery", 0, 0, shapes), fixed=True)


def coil(start: ArrayLike, end: ArrayLike, radius: float, turns: int = 9) -> list[Shape]:
    """A spring between two points in a plane of constant y, drawn as a zigzag of bars."""
    corners = np.linspace(np.asarray(start), np.asarray(end), 2 * turns + 2)
    x, _, z = (corners[-1] - corners[0]) / np.linalg.norm(corners[-1] - corners[0])
    corners[1:-1] += radius * np.outer([1, -1] * turns, (-z, 0, x))
    return [
        Shape(
            "box",
            (float(np.linalg.norm(bar)), radius / 4, radius / 4),
            at=corner + bar / 2,
            rpy=(0, -np.arctan2(bar[2], bar[0]), 0),
            colour=GREY,
        )
        for corner, bar in zip(corners[:-1], np.diff(corners, axis=0), strict=True)
    ]


@contextmanager
def revolved(profile: Sequence[tuple[float, float]], sides: int = 72) -> Iterator[str]:
    """Yield the path of a mesh: (radius, z) points, listed anticlockwise, turned about z."""
    angles = np.arange(sides) * 2 * np.pi / sides
    lines = [f"v {r * np.cos(a)} {r * np.sin(a)} {z}" for r, z in profile for a in angles]
    for ring in range(len(profile) - 1):
        for side in range(sides):
            a, b = (1 + ring * sides + i % sides for i in (side, side + 1))
            lines += [f"f {a} {b} {b + sides}", f"f {a} {b + sides} {a + sides}"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "revolved.obj")
        path.write_text("\n".join(lines), encoding="ascii")
        yield str(path)


@contextmanager
def bowl(radius: float, colour: ArrayLike) -> Iterator[Shape]:
    """Yield the lower half of a thin spherical shell of this outer radius."""
    arc = [(np.sin(a), -np.cos(a)) for a in np.linspace(0, np.pi / 2, 19)]
    with revolved(arc + [(0.96 * r, 0.96 * z) for r, z in reversed(arc)]) as mesh:
        yield Shape(mesh, (radius,) * 3, colour=colour)


def slides() -> list[Link]:
    """A stand and three nearly massless slides, on which stock pybullet moves a link unturned."""
    axes = zip("xyz", np.eye(3), strict=True)
    free = [Link(name, 1e-6, 1e-6, joint="prismatic", axis=axis) for name, axis in axes]
    return [Link("stand", 0, 0), *free]


def foot(name: str, parent: str, x: float, y: float = 0.0) -> Link:
    """A small massless ball under a link whose origin is on the floor, for stock pybullet."""
    ball = Shape("sphere", (0.01,), solid=True)
    return Link(name, 0, 0, [ball], joint="fixed", at=(x, y, 0.01), parent=parent)


def sharpen(world: StockWorld, body: int, skates: Sequence[str], skids: Sequence[str]) -> None:
    """Make feet into stock pybullet's best skates, which grip along y alone, or into skids."""
    world.bullet.setPhysicsEngineParameter(enableConeFriction=0)
    for name in skates:
        world.bullet.changeDynamics(
            body, world.link_index(body, name), anisotropicFriction=(0, 1, 0)
        )
    for name in skids:
        world.bullet.changeDynamics(body, world.link_index(body, name), lateralFriction=0)


def replace_floor(world: StockWorld, ground: int, link: int = -1) -> None:
    """Let another body take the place of the stock world's floor, and its friction."""
    friction = world.bullet.getDynamicsInfo(world.floor, -1)[1]
    world.bullet.removeBody(world.floor)
    world.bullet.changeDynamics(ground, link, lateralFriction=friction)
