"""Compare nh.linearize's eigenvalues with a reference's, over a range of speeds."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import brentq

from ...lab import Lab
from ...plots import Curve, guide, reference, simulated, stable
from .._signals import crossings, paired

TOLERANCE = 1e-5  # 1/s

Spectrum = Callable[[float], np.ndarray]  # from the speed


def moving(eigenvalues: np.ndarray) -> np.ndarray:
    """Without the exact zeros, such as that of the forward speed."""
    return eigenvalues[eigenvalues != 0.0]


def check_eigenvalues(lab: Lab, label: str, found: np.ndarray, exact: np.ndarray) -> None:
    lab.check(label, paired(found, exact), exact, TOLERANCE, "1/s")


def check_spectra(
    lab: Lab, label: str, found: Spectrum, exact: Spectrum, speeds: Sequence[float]
) -> None:
    """Also plot the largest real part. It must be below zero in one range of the speeds."""
    theirs = np.array([exact(speed) for speed in speeds])
    ours = np.array([paired(found(v), row) for v, row in zip(speeds, theirs, strict=True)])
    label = f"{label} from {speeds[0]:g} to {speeds[-1]:g} m/s"
    lab.check(label, ours, theirs, TOLERANCE, "1/s")
    fine = np.linspace(speeds[0], speeds[-1], 100)
    growth = np.array([exact(speed).real.max() for speed in fine])
    lab.plot(
        label,
        "speed V (m/s)",
        "largest real part (1/s)",
        _stable_range(fine, growth),
        reference(fine, growth),
        simulated(speeds, ours.real.max(axis=1), marker="o"),
        guide(fine[[0, -1]], 0),
    )


def _stable_range(speeds: np.ndarray, growth: np.ndarray) -> Curve:
    """Shade the speeds without growth, over the curve's height."""
    ends = [*crossings(speeds, growth), *speeds[[0, -1]][growth[[0, -1]] < 0]]
    (slow, fast), low, high = sorted(ends), growth.min(), growth.max()
    return stable([slow, fast, fast, slow], [low, low, high, high])


def check_boundary(lab: Lab, label: str, found: Spectrum, exact: float) -> None:
    """The speed, within a tenth of `exact`, at which stability is lost or gained."""
    speed = brentq(lambda v: found(v).real.max(), 0.9 * exact, 1.1 * exact, xtol=1e-7)
    lab.check(label, speed, exact, 1e-5, "m/s")
