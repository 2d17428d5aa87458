"""How a robot would stand on level ground, wherever it is now."""

from dataclasses import dataclass

import numpy as np

from ..model.solids import Solid, perpendiculars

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
    """The floor under a robot that is held level, and under one that has been let go."""

    level: Floor
    settled: Floor

    def clearance(self, solid: Solid) -> float:
        return min(abs(self.level.clearance(solid)), abs(self.settled.clearance(solid)))


def stand(solids: list[Solid], up: np.ndarray, mass_centre: np.ndarray) -> Stance:
    return Stance(_floor_under(solids, up), _settled_floor(solids, up, mass_centre))


def _floor_under(solids: list[Solid], up: np.ndarray) -> Floor:
    return Floor(up, min(-solid.extent(-up) for solid in solids))


def _settled_floor(solids: list[Solid], up: np.ndarray, mass_centre: np.ndarray) -> Floor:
    """Return the floor that the solids tip onto together: the nearest to `mass_centre`."""
    from scipy.optimize import linprog

    level = perpendiculars(up)
    normal = up
    # Round solids touch at points that move as the floor tilts, so repeat until it stops.
    for _ in range(_ITERATIONS):
        points = np.vstack([solid.outline(-normal) for solid in solids]) - mass_centre
        rows = np.column_stack([points @ level.T, np.ones(len(points))])
        limits = [(-_LARGEST_SLOPE, _LARGEST_SLOPE)] * 2 + [(None, None)]
        slope = linprog([0, 0, -1], rows, points @ up, bounds=limits).x[:2]
        previous, normal = normal, up - slope @ level
        normal = normal / np.linalg.norm(normal)
        if np.linalg.norm(normal - previous) < 1e-6:
            break
    return _floor_under(solids, normal)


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
    """Return those that its pose suggests, and the model's own z axis."""
    return [ways_up(base_rotation, ground_normal)[0], ground_normal, base_rotation[:, 2]]
