"""Small changes of a state, with a rotation vector in place of each quaternion."""

import numpy as np

from ...model.arrays import Array
from ..system.catalogue import Catalogue


class Deviations:
    """A deviation has an entry for each velocity's displacement, velocity and internal state.

    So a base turns in world axes, and a spherical joint in its link's.
    """

    def __init__(self, catalogue: Catalogue, internal: int) -> None:
        nq, nv = len(catalogue.coordinates), len(catalogue.velocities)
        self.size = 2 * nv + internal
        self._turns: list[tuple[slice, slice, bool]] = []  # state's, deviation's slice; is local
        for body in catalogue.bodies.values():
            for joint in (x for x in body.joints if x.kind in ("free", "spherical")):
                q, v = catalogue.entries(body.id, joint.number)
                self._turns.append(
                    (slice(q.stop - 4, q.stop), slice(v.stop - 3, v.stop), joint.number >= 0)
                )
        self._plain = np.delete(
            np.arange(nq + nv + internal),
            [k for q, _, _ in self._turns for k in range(q.start, q.stop)],
        )
        self._own = np.delete(
            np.arange(self.size), [k for _, v, _ in self._turns for k in range(v.start, v.stop)]
        )

    def between(self, later: Array, earlier: Array) -> Array:
        later, earlier = np.broadcast_arrays(later, earlier)
        deviation = np.empty((*later.shape[:-1], self.size))
        deviation[..., self._own] = (later - earlier)[..., self._plain]
        for q, v, is_local in self._turns:
            back = earlier[..., q] * (-1.0, -1.0, -1.0, 1.0)
            turn = _product(back, later[..., q]) if is_local else _product(later[..., q], back)
            vector, scalar = turn[..., :3], turn[..., 3:]
            sine = np.linalg.norm(vector, axis=-1, keepdims=True)
            angle = np.copysign(2.0 * np.arctan2(sine, np.abs(scalar)), scalar)
            deviation[..., v] = vector * (angle / np.maximum(sine, 1e-300))
        return deviation

    def displaced(self, state: Array, deviation: Array) -> Array:
        shape = np.broadcast_shapes(state.shape[:-1], deviation.shape[:-1])
        moved = np.array(np.broadcast_to(state, (*shape, state.shape[-1])))
        moved[..., self._plain] += deviation[..., self._own]
        for q, v, is_local in self._turns:
            half = 0.5 * np.linalg.norm(deviation[..., v], axis=-1, keepdims=True)
            turn = np.concatenate(
                [0.5 * np.sinc(half / np.pi) * deviation[..., v], np.cos(half)], -1
            )
            moved[..., q] = (
                _product(state[..., q], turn) if is_local else _product(turn, state[..., q])
            )
        return moved


def _product(a: Array, b: Array) -> Array:
    """The quaternion product. Unlike scipy's Rotation, it passes on a diverged run's NaN."""
    u, s, v, t = a[..., :3], a[..., 3:], b[..., :3], b[..., 3:]
    scalar = s * t - (u * v).sum(-1, keepdims=True)
    return np.concatenate([s * v + t * u + np.cross(u, v), scalar], -1)
