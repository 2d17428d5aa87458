"""Pictures of a pybullet world, taken without a screen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pybullet as p
from numpy.typing import ArrayLike
from pybullet_utils.bullet_client import BulletClient

WIDTH, HEIGHT = 1080, 720

_FIELD_OF_VIEW = 30.0  # degrees from bottom to top
_SKY = (255, 255, 255)
_FLOOR = (241, 243, 246)


@dataclass(frozen=True)
class Picture:
    """An RGB image, with lines and named points to draw over it, in pixels."""

    image: np.ndarray
    caption: str
    trails: list[np.ndarray]
    labels: dict[str, np.ndarray]


def photograph(
    bullet: BulletClient,
    view: Sequence[float],
    distance: float,
    caption: str,
    floor: float | None,
    trails: Sequence[ArrayLike],
    labels: Mapping[str, ArrayLike],
) -> Picture:
    """Render the world through a view matrix. The floor is painted, so the world is untouched."""
    projection = p.computeProjectionMatrixFOV(
        _FIELD_OF_VIEW, WIDTH / HEIGHT, distance / 20, distance * 20
    )
    to_clip = np.reshape(projection, (4, 4)).T @ np.reshape(view, (4, 4)).T
    towards_camera = np.reshape(view, (4, 4))[:3, 2]
    _, _, colours, _, bodies = bullet.getCameraImage(
        WIDTH,
        HEIGHT,
        view,
        projection,
        lightDirection=towards_camera + np.array([0.2, 0.1, 0.8]),
        renderer=p.ER_TINY_RENDERER,
    )
    image = np.array(colours, dtype=np.uint8).reshape(HEIGHT, WIDTH, 4)[..., :3]
    empty = np.reshape(bodies, (HEIGHT, WIDTH)) < 0
    image[empty] = _SKY if floor is None else _FLOOR
    return Picture(
        image,
        caption,
        [_pixels(to_clip, trail) for trail in trails],
        {text: _pixels(to_clip, point)[0] for text, point in labels.items()},
    )


def _pixels(to_clip: np.ndarray, points: ArrayLike) -> np.ndarray:
    clip = np.array(points, dtype=float, ndmin=2) @ to_clip[:, :3].T + to_clip[:, 3]
    depth = np.where(clip[:, 3:] > 0, clip[:, 3:], np.nan)  # hide what is behind the camera
    return (clip[:, :2] / depth * (1, -1) + 1) * (WIDTH / 2, HEIGHT / 2)
