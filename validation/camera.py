"""Pictures of a pybullet world, taken without a screen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pybullet as p
from numpy.typing import ArrayLike
from pybullet_utils.bullet_client import BulletClient
from scipy.ndimage import gaussian_filter

WIDTH, HEIGHT = 1080, 720

_FIELD_OF_VIEW = 30.0  # degrees from bottom to top
_FLOOR_PIXEL = 2  # the faint floor is painted coarsely, for speed
_ON_SURFACE = 2e-4  # a trail this little behind a surface lies on it
_SHADE_TINT = np.array([1.15, 1.0, 0.8])  # shade takes more red than blue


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
    to_camera = _matrix(view)
    projection = _matrix(
        p.computeProjectionMatrixFOV(_FIELD_OF_VIEW, WIDTH / HEIGHT, distance / 20, distance * 20)
    )
    to_clip = projection @ to_camera
    image, depth = _render(bullet, to_camera, projection)
    empty = np.isinf(depth)
    image[empty] = 255
    if floor is not None:
        flat = _render(bullet, to_camera @ _onto_floor(floor), projection, _FLOOR_PIXEL)[1]
        shadow = gaussian_filter(1.0 * np.isfinite(flat), 1.5)
        shade = _chequer(to_camera, floor, distance) + 0.14 * shadow
        paint = (255 * (1 - shade[..., None] * _SHADE_TINT)).astype(np.uint8)
        paint = paint.repeat(_FLOOR_PIXEL, axis=0).repeat(_FLOOR_PIXEL, axis=1)
        image = np.where(empty[..., None], paint, image)
    return Picture(
        image,
        caption,
        [_visible_part(to_clip, trail, depth) for trail in trails],
        {text: _project(to_clip, point)[0, :2] for text, point in labels.items()},
    )


def _matrix(column_major: Sequence[float]) -> np.ndarray:
    return np.reshape(column_major, (4, 4)).T


def _render(
    bullet: BulletClient, to_camera: np.ndarray, projection: np.ndarray, pixel: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """The image, and each pixel's depth from 0 to 1, which is infinite where no body is."""
    width, height, colours, depth, bodies = bullet.getCameraImage(
        WIDTH // pixel,
        HEIGHT // pixel,
        to_camera.T.ravel().tolist(),
        projection.T.ravel().tolist(),
        lightDirection=(to_camera[2, :3] + (0.2, 0.1, 0.6)).tolist(),
        renderer=p.ER_TINY_RENDERER,
    )
    image = np.array(colours, dtype=np.uint8).reshape(height, width, 4)[..., :3]
    return image, np.where(np.ravel(bodies) >= 0, np.ravel(depth), np.inf).reshape(height, width)


def _onto_floor(floor: float) -> np.ndarray:
    """Flatten the world into its shadow, not quite fully, since the renderer inverts the matrix."""
    flatten = np.diag([1, 1, 1e-3, 1])
    flatten[2, 3] = floor * (1 - flatten[2, 2])
    return flatten


def _chequer(to_camera: np.ndarray, floor: float, distance: float) -> np.ndarray:
    """How much the floor's squares darken each pixel. They fade with distance."""
    to_world = np.linalg.inv(to_camera)
    eye = to_world[:3, 3]
    row, column = np.mgrid[:HEIGHT:_FLOOR_PIXEL, :WIDTH:_FLOOR_PIXEL]
    pixel = 2 * np.tan(np.radians(_FIELD_OF_VIEW / 2)) / HEIGHT
    in_camera = [(column - WIDTH / 2) * pixel, (HEIGHT / 2 - row) * pixel, -np.ones(row.shape)]
    rays = np.stack(in_camera, axis=-1) @ to_world[:3, :3].T
    depth = abs(eye[2] - floor) / np.maximum(-rays[..., 2], 1e-6)
    squares = np.floor((eye[:2] + depth[..., None] * rays[..., :2]) / (distance / 10))
    return (0.025 + 0.03 * (squares.sum(axis=-1) % 2)) * np.exp(-((depth / distance / 2.5) ** 2))


def _project(to_clip: np.ndarray, points: ArrayLike) -> np.ndarray:
    """Rows of pixel column, pixel row and depth. They are NaN behind the camera."""
    clip = np.array(points, dtype=float, ndmin=2) @ to_clip[:, :3].T + to_clip[:, 3]
    scale = np.where(clip[:, 3:] > 0, clip[:, 3:], np.nan)
    return (clip[:, :3] / scale * (1, -1, 1) + 1) * (WIDTH / 2, HEIGHT / 2, 0.5)


def _visible_part(to_clip: np.ndarray, trail: ArrayLike, depth: np.ndarray) -> np.ndarray:
    """A trail's pixels, with NaN where a body hides it."""
    corners = np.array(trail, dtype=float, ndmin=2)
    along = np.linspace(0, len(corners) - 1, max(2000, 2 * len(corners) - 1))
    points = np.column_stack([np.interp(along, range(len(corners)), x) for x in corners.T])
    projected = _project(to_clip, points)
    column, row = np.clip(np.nan_to_num(projected[:, :2]), 0, (WIDTH - 1, HEIGHT - 1)).astype(int).T
    projected[projected[:, 2] > depth[row, column] + _ON_SURFACE] = np.nan
    return projected[:, :2]
