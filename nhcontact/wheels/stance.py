"""How a robot would stand on level ground, wherever it is now."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..model.solids import Solid, perpendiculars
from .robot import Robot

_LARGEST_SLOPE = 0.3  # How far a robot may tip as it settles. A bicycle would never stop.
_ITERATIONS = 6


@dataclass(frozen=True, eq=False)
class Floor:
    """The plane up . x = height, on which the lowest of some solids rests."""

    up: np.ndarray
    height: float

    def clearance(self, solid: Solid) -> float:
        return -solid.extent(-self.up) - self.height


@dataclass(frozen=True, eq=False)
class Stance:
    """The floor under a robot that is held level, and under one that has settled.

    If its hitches, rockers and swing arms are free as well, each part has a floor of its own.
    """

    level: Floor
    settled: Floor
    jointed: dict[int, Floor] = field(default_factory=dict)

    def clearance(self, solid: Solid, part: int) -> float:
        floors = self.level, self.settled, self.jointed.get(part, self.level)
        return min(abs(floor.clearance(solid)) for floor in floors)


class _Tilt(NamedTuple):
    """A small turn of some parts, which lowers their point x by slope * across . (x - pivot)."""

    parts: list[int]
    pivot: np.ndarray
    across: np.ndarray
    largest: float = _LARGEST_SLOPE


Solids = dict[int, list[Solid]]  # by part


def stand(robot: Robot, solids: Solids, up: np.ndarray) -> Stance:
    every = [solid for own in solids.values() for solid in own]
    normal = _settle(robot, solids, up, [])[-1].up
    return Stance(_floor_under(every, up), _floor_under(every, normal))


def settle_joints(robot: Robot, solids: Solids, stance: Stance) -> Stance:
    """Let the joints between the base and the wheels settle too."""
    up, tilts = stance.level.up, []
    for part in sorted({x for end in solids for x in robot.ancestors(end)}):
        joint = robot.links[part]
        axes = {"revolute": [joint.axis], "spherical": list(perpendiculars(up))}
        moving, largest = [part, *robot.descendants(part)], min(joint.travel, _LARGEST_SLOPE)
        for axis in axes.get(joint.joint, ()):
            if np.linalg.norm(across := np.cross(axis, up)) > 0.5:
                tilts.append(_Tilt(moving, joint.pose.position, across, largest))
    return replace(stance, jointed=_settle(robot, solids, up, tilts)) if tilts else stance


def _floor_under(solids: list[Solid], up: np.ndarray) -> Floor:
    return Floor(up, min(-solid.extent(-up) for solid in solids))


def _settle(robot: Robot, solids: Solids, up: np.ndarray, joints: list[_Tilt]) -> dict[int, Floor]:
    """Return each part's floor, when the whole and its joints have tilted to the least energy."""
    from scipy.optimize import linprog

    centre, parts = robot.mass_centre(), list(robot.members)
    tilts = [_Tilt(parts, centre, across) for across in perpendiculars(up)] + joints
    acts = np.array([[part in tilt.parts for tilt in tilts] for part in parts])
    across = np.array([tilt.across for tilt in tilts])
    offsets = np.array([tilt.across @ (tilt.pivot - centre) for tilt in tilts])

    def drops(k: int, points: np.ndarray) -> np.ndarray:
        """How far the points of part k fall for a unit of each slope, and of the whole's drop."""
        return np.column_stack([acts[k] * (points @ across.T - offsets), np.ones(len(points))])

    links = [(k, robot.links[x]) for k, part in enumerate(parts) for x in robot.members[part]]
    masses = np.array([link.mass for _, link in links])
    falls = np.vstack([drops(k, link.mass_centre[None] - centre) for k, link in links])
    gains = np.average(falls, axis=0, weights=masses if masses.any() else None)
    limits = [*((-tilt.largest, tilt.largest) for tilt in tilts), (None, None)]
    normals = np.tile(up, (len(parts), 1))
    # Round solids touch at points that move as the floor tilts, so repeat until it stops.
    for _ in range(_ITERATIONS):
        feet = [
            (k, solid.outline(-normals[k]) - centre)
            for k, part in enumerate(parts)
            for solid in solids.get(part, ())
        ]
        rows, heights = np.vstack([drops(*x) for x in feet]), np.vstack([x for _, x in feet]) @ up
        *slopes, drop = linprog(-gains, rows, heights, bounds=limits).x
        previous, normals = normals, up - (acts * slopes) @ across
        sizes = np.linalg.norm(normals, axis=1)
        normals /= sizes[:, None]
        if np.linalg.norm(normals - previous, axis=1).max() < 1e-6:
            break
    levels = normals @ centre + (drop - (acts * slopes) @ offsets) / sizes
    return {part: Floor(normals[k], float(levels[k])) for k, part in enumerate(parts)}


def ways_up(base_rotation: np.ndarray, ground_normal: np.ndarray) -> list[np.ndarray]:
    """Return the directions in which a robot may have its top, the likeliest first."""
    x, y, z = base_rotation.T
    axes = [z, y, x, -z, -y, -x]
    nearest = max(axes, key=lambda axis: axis @ ground_normal)
    ways: list[np.ndarray] = []
    for way in (nearest, ground_normal, *axes):
        if all(way @ other < 1 - 1e-9 for other in ways):
            ways.append(way)
    return ways


def likely_ways_up(base_rotation: np.ndarray, ground_normal: np.ndarray) -> list[np.ndarray]:
    """Return the ways up that its pose suggests, and the model's own z axis."""
    return [ways_up(base_rotation, ground_normal)[0], ground_normal, base_rotation[:, 2]]
