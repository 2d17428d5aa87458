"""A tensor-product spline through a grid of heights, in the form that kernels evaluate."""

import math
import weakref

import numpy as np

from ...model.arrays import Array
from ...model.terrain import Heights
from ..compiled.memory import view_of

# The equations hold the surface's second derivatives, and RK4's order needs two more.
DEGREE = 5

_FITTED: "weakref.WeakKeyDictionary[Heights, tuple[Array, ...]]" = weakref.WeakKeyDictionary()


def fill_spline(spline: np.void, heights: Heights) -> None:
    """The record points into arrays that live as long as `heights`."""
    if heights not in _FITTED:
        *along_x, weights = _fit(heights.x, heights.z)
        *along_y, weights = _fit(heights.y, weights.T)
        _FITTED[heights] = tuple(map(np.ascontiguousarray, (*along_x, *along_y, weights.T)))
    *axes, weights = _FITTED[heights]
    for name, (breaks, basis) in (("x", axes[:2]), ("y", axes[2:])):
        spline[name] = view_of(breaks), (basis.ctypes.data, basis.size), basis.shape[-1]
    spline["weights"] = view_of(weights)


def _fit(places: Array, values: Array) -> tuple[Array, Array, Array]:
    """The breaks, the basis polynomials of each interval, and the weights."""
    from scipy.interpolate import BSpline, make_interp_spline

    degree = min(DEGREE, len(places) - 1)
    fitted = make_interp_spline(places, values, k=degree)
    breaks, order = np.unique(fitted.t), degree + 1
    # An interval has one basis function of each residue modulo the order.
    combs = BSpline(fitted.t, np.eye(order)[np.arange(len(places)) % order], degree)
    powers = np.stack([combs(breaks[:-1], k) / math.factorial(k) for k in range(order)], -1)
    intervals = np.arange(len(breaks) - 1)[:, None]
    return breaks, powers[intervals, (intervals + np.arange(order)) % order], fitted.c
