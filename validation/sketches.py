"""Line drawings as plain data: still ones that define symbols, and ones that replay a motion."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Stroke = Literal["body", "bar", "thin", "dashed", "arrow", "span", "dot"]

_HANDLE = 4 * (np.sqrt(2) - 1) / 3  # of the cubic Bézier curve nearest a quarter circle


@dataclass(frozen=True)
class View:
    """A parallel projection. At no yaw x points right, and a pitch of 90 degrees looks down."""

    yaw: float = 0.0
    pitch: float = 90.0

    def project(self, points: ArrayLike) -> np.ndarray:
        """Turn the last axis, x, y and z, into right and up."""
        yaw, pitch = np.radians([self.yaw, self.pitch])
        right = np.cos(yaw), np.sin(yaw), 0
        up = -np.sin(yaw) * np.sin(pitch), np.cos(yaw) * np.sin(pitch), np.cos(pitch)
        return np.asarray(points, dtype=float) @ np.transpose([right, up])


@dataclass(frozen=True)
class Part:
    """A filled outline or a bar, in the frame of a link. The base is link 0.

    The points of a `curved` one are the controls of cubic Bézier curves, which any view keeps true.
    """

    points: ArrayLike
    stroke: Literal["body", "bar"] = "bar"
    link: int = 0
    curved: bool = False

    def placed(self, poses: np.ndarray) -> np.ndarray:
        """Its points in the world, for one sample of `world.poses` or for many."""
        frame = poses[..., self.link, :, :]
        points = np.asarray(self.points, dtype=float)
        return points @ frame[..., :3].swapaxes(-1, -2) + frame[..., None, :, 3]


def ellipse(centre: ArrayLike, first: ArrayLike, second: ArrayLike, link: int = 0) -> Part:
    """A filled ellipse with these two semi-axes."""
    quarter = np.array([1, 1 + _HANDLE * 1j, _HANDLE + 1j])
    unit = np.append(np.outer([1, 1j, -1, -1j], quarter), 1)
    return Part(_in_plane(unit, centre, first, second), "body", link, curved=True)


def arc(centre: ArrayLike, first: ArrayLike, second: ArrayLike, *angles: float) -> np.ndarray:
    """Points between two angles in radians, which turn from the radius `first` toward `second`."""
    return _in_plane(np.exp(1j * np.linspace(angles[0], angles[1], 60)), centre, first, second)


def _in_plane(
    unit: np.ndarray, centre: ArrayLike, first: ArrayLike, second: ArrayLike
) -> np.ndarray:
    """Points of the complex plane, whose 1 and i become the vectors `first` and `second`."""
    return np.add(centre, np.column_stack([unit.real, unit.imag]) @ np.array([first, second]))


@dataclass
class Sketch:
    """Lines and symbols, given in space and kept as `view` sees them. Later ones lie on top."""

    caption: str
    view: View
    lines: list[tuple[Stroke, np.ndarray, bool]] = field(default_factory=list)
    labels: list[tuple[str, np.ndarray, tuple[float, float]]] = field(default_factory=list)

    def draw(
        self, stroke: Stroke, points: ArrayLike, label: str = "", side: tuple[float, float] = (0, 1)
    ) -> None:
        """Draw through points. The label goes by an arrow's tip, or else by the line's middle."""
        given = np.array(points, dtype=float, ndmin=2)
        self.lines.append((stroke, self.view.project(given), False))
        if label:
            middle = (given[len(given) // 2] + given[(len(given) - 1) // 2]) / 2
            self.label(label, given[-1] if stroke == "arrow" else middle, side)

    def label(self, text: str, at: ArrayLike, side: tuple[float, float] = (0, 0)) -> None:
        """Write text, with mathtext between dollar signs, a little right of and above a point."""
        self.labels.append((text, self.view.project(at), side))

    def body(self, parts: Sequence[Part], poses: np.ndarray) -> None:
        """Draw the parts of a body whose links have these poses."""
        for part in parts:
            self.lines.append((part.stroke, self.view.project(part.placed(poses)), part.curved))

    def axes(self, origin: ArrayLike, length: float, names: str = "xyz") -> None:
        """Draw some of the world's axes."""
        for name in names:
            along = np.eye(3)["xyz".index(name)]
            right, up = self.view.project(along) / np.linalg.norm(self.view.project(along))
            self.draw(
                "arrow", np.add(origin, np.outer((0, length), along)), f"${name}$", (right, up)
            )


@dataclass(frozen=True)
class Animation:
    """One body's recorded motion with nhcontact and with stock pybullet, as one camera sees both.

    `ours` and `theirs` hold `world.poses` at each of the evenly spaced `time`s. `traced` is the
    point of the base whose path is drawn, and `reference` is that path as theory gives it.
    `width` is how many metres a panel shows. The camera stands still unless it `follows` the base.
    """

    caption: str
    parts: Sequence[Part]
    time: np.ndarray
    ours: np.ndarray
    theirs: np.ndarray
    view: View
    width: float
    grid: float  # m, between the floor's lines
    traced: tuple[float, float, float] = (0.0, 0.0, 0.0)
    reference: np.ndarray | None = None
    follows: bool = False
    speed: float = 1.0  # simulated seconds in each second
