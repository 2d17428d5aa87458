"""A sprung caster whose tyre relaxes, with a point contact (after Somieski, 1997).

I psi'' + d psi' + k psi = -(e + t) F,        sigma F' + V F = C (V psi + e psi')
"""

import numpy as np

INERTIA, SPRING, DAMPER = 1.0, 1e5, 10.0  # about the swivel
CASTER, TRAIL = 0.1, 0.1
CORNERING, RELAXATION = 180_000.0, 0.3
RADIUS, SPIN_INERTIA, LONGITUDINAL = 0.2, 0.5, 100_000.0


def state_matrix(speed: float) -> np.ndarray:
    """For (psi, psi', F)."""
    swivel = -np.array([SPRING, DAMPER, CASTER + TRAIL]) / INERTIA
    tyre = np.array([CORNERING * speed, CORNERING * CASTER, -speed]) / RELAXATION
    return np.array([(0.0, 1.0, 0.0), swivel, tyre])


def eigenvalues(speed: float) -> np.ndarray:
    """Those of the swivel, and the two of the wheel's spin on its carcass."""
    spin = np.roots([RELAXATION, speed, LONGITUDINAL * RADIUS**2 / SPIN_INERTIA])
    return np.append(np.linalg.eigvals(state_matrix(speed)), spin)


def onset_speed() -> float:
    """By Hurwitz: a2 a1 = a3 a0, where each coefficient of the cubic is a polynomial in V."""
    speed, moment = np.polynomial.Polynomial([0.0, 1.0]), CORNERING * (CASTER + TRAIL)
    a3, a2 = INERTIA * RELAXATION, INERTIA * speed + DAMPER * RELAXATION
    a1, a0 = DAMPER * speed + SPRING * RELAXATION + moment * CASTER, (SPRING + moment) * speed
    return float((a2 * a1 - a3 * a0).roots().min())
