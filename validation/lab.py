"""What a running case works with: worlds to simulate in, and a record of what it found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nhcontact.errors import InputError

from .camera import Picture, photograph
from .excerpts import Excerpt
from .plots import Curve, Plot, error_plot
from .sketches import Animation, Sketch
from .world import GRAVITY, BulletWorld, StockWorld, World

DEFAULT_DT = 1 / 240


@dataclass(frozen=True)
class Settings:
    """The user's --dt and --substeps."""

    dt: float = DEFAULT_DT
    substeps: int | None = None

    def __post_init__(self) -> None:
        if not 1e-6 <= self.dt <= 1:
            raise InputError(
                f"--dt must be a positive number of seconds, from 1e-6 to 1, not {self.dt:g}."
            )
        if self.substeps is not None and not 1 <= self.substeps <= 10_000:
            raise InputError(f"--substeps must be 1 or more, up to 10000, not {self.substeps}.")


@dataclass(frozen=True)
class Check:
    """An error against its tolerance. A yes-or-no check has neither."""

    label: str
    passed: bool
    error: float | None = None
    tolerance: float | None = None
    unit: str = ""
    measured: float | None = None
    expected: float | None = None
    stock_error: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Table:
    """Figures to read beside the plots."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class Lab:
    """Passed to a case's `run`. What it recorded before a crash is still reported."""

    def __init__(self, settings: Settings) -> None:
        self.dt = settings.dt
        self.substeps = settings.substeps
        self.checks: list[Check] = []
        self.plots: list[Plot] = []
        self.error_plots: list[Plot] = []
        self.pictures: list[Picture] = []
        self.sketches: list[Sketch] = []
        self.animations: list[Animation] = []
        self.excerpts: dict[tuple[str, int], Excerpt] = {}
        self.tables: list[Table] = []
        self.notes: list[str] = []

    def world(
        self, gravity: ArrayLike = GRAVITY, *, dt: float | None = None, substeps: int | None = None
    ) -> World:
        """Open a pybullet world with an nhcontact scene. Use it in a `with` statement."""
        world = World(gravity, dt or self.dt, substeps or self.substeps)
        world.excerpts = self.excerpts
        return world

    def stock_world(
        self, gravity: ArrayLike = GRAVITY, *, friction: float = 1.0, dt: float | None = None
    ) -> StockWorld:
        """Open a world of pybullet alone, tuned for accuracy, with a floor of this friction."""
        return StockWorld(gravity, dt or self.dt, friction)

    def check(
        self,
        label: str,
        measured: ArrayLike,
        expected: ArrayLike,
        tolerance: float,
        unit: str = "",
        *,
        relative: bool = False,
        stock: ArrayLike | None = None,
        note: str = "",
        time: ArrayLike | None = None,
    ) -> None:
        """Check the largest difference between `measured` and `expected`.

        With `relative` it is divided by the largest expected magnitude. `stock` is what pybullet
        alone measured; its error is shown and not judged. `note` gives a tolerance's derivation.
        Given the `time` of each row of samples, the errors are plotted too.
        """
        ours = _differences(measured, expected, relative)
        theirs = None if stock is None else _differences(stock, expected, relative)
        error, unit = float(ours.max()), "relative" if relative else unit
        single = np.size(measured) == 1 and np.any(expected)
        if time is not None:
            self.error_plots.append(error_plot(label, unit, time, ours, theirs, tolerance))
        self.checks.append(
            Check(
                label,
                passed=bool(error <= tolerance),  # false for NaN
                error=error,
                tolerance=float(tolerance),
                unit=unit,
                measured=float(np.ravel(measured)[0]) if single else None,
                expected=float(np.ravel(expected)[0]) if single else None,
                stock_error=None if theirs is None else float(theirs.max()),
                note=note,
            )
        )

    def confirm(self, label: str, holds: bool | np.bool_, *, note: str = "") -> None:
        """Check a statement that is true or false."""
        self.checks.append(Check(label, bool(holds), note=note))

    def plot(self, title: str, x_label: str, y_label: str, *curves: Curve, **options: Any) -> None:
        """Add a plot. Labels end in their unit, as in "time (s)". `options` are those of `Plot`."""
        self.plots.append(Plot(title, x_label, y_label, curves, **options))

    def picture(
        self,
        world: BulletWorld,
        caption: str,
        *,
        target: ArrayLike,
        distance: float,
        yaw: float = 35.0,
        pitch: float = -25.0,
        floor: float | None = 0.0,
        trails: Sequence[ArrayLike] = (),
        labels: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        """Photograph the world as it stands, from `distance` metres and angles in degrees.

        `floor` is the height of a drawn floor, or None. `trails` are (n, 3) paths to draw and
        `labels` name points, all in world coordinates.
        """
        view = world.bullet.computeViewMatrixFromYawPitchRoll(
            np.asarray(target, dtype=float), distance, yaw, pitch, 0, 2
        )
        self.pictures.append(
            photograph(world.bullet, view, distance, caption, floor, trails, labels or {})
        )

    def sketch(self, sketch: Sketch) -> None:
        """Add a line drawing that defines the case's axes, angles and symbols."""
        self.sketches.append(sketch)

    def animate(self, animation: Animation) -> None:
        """Add two recorded motions, to be played side by side."""
        self.animations.append(animation)

    def table(self, title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Add a table of formatted figures."""
        self.tables.append(Table(title, tuple(header), tuple(tuple(row) for row in rows)))

    def note(self, text: str) -> None:
        """Add a paragraph, such as how stock pybullet was tuned or why it is absent."""
        self.notes.append(text)


def _differences(measured: ArrayLike, expected: ArrayLike, relative: bool) -> np.ndarray:
    got, wanted = np.asarray(measured), np.asarray(expected)
    # Broadcasting a row over samples is fine, but (n,) against (n, 1) compares the wrong pairs.
    if got.size == 0 or np.broadcast_shapes(got.shape, wanted.shape) != got.shape:
        raise ValueError(f"Cannot check shape {got.shape} against shape {wanted.shape}.")
    scale = float(np.max(np.abs(wanted))) if relative else 1.0
    if scale == 0:
        raise ValueError("A relative check needs an expected value that is not zero.")
    return np.abs(got - wanted) / scale
