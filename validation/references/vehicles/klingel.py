"""A coned wheelset hunts along two sharp rails, by rolling alone.

It has the radius r, the half gauge b and the conicity c. At y to one side it also leans, which
takes its treads k y over the rails, with k = b / (b - r c). The radii then differ by 2 c k y, so
its heading changes by -c k y / (r b) for each metre. The same lean moves its centre back, so that y
changes by the heading over k. So k drops out, and Klingel's wavelength holds at any conicity.
"""

import numpy as np

RADIUS, HALF_GAUGE = 0.45, 0.75


def wavelength(conicity: float) -> float:
    return float(2 * np.pi * np.sqrt(RADIUS * HALF_GAUGE / conicity))


def lean(conicity: float, offset: float) -> float:
    """At which it stands on both rails, to first order."""
    return conicity * offset / (HALF_GAUGE - RADIUS * conicity)


def sway(conicity: float, offset: float, distance: np.ndarray) -> np.ndarray:
    return offset * np.cos(2 * np.pi * distance / wavelength(conicity))
