"""Central differences of functions that are smooth, or smooth but for a term in h |h|.

A brush tyre has such a term at zero slip, which would leave any usual rule with first order.
"""

import numpy as np

from ...model.arrays import Array

OFFSETS = np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0])
STEP = 3e-3  # relative to each variable's scale


def _rule(*powers: int) -> Array:
    """The weights that give the slope at 0 of any sum of h and some sgn(h) |h|^power."""
    count = len(powers) + 1
    half = np.zeros(3)
    half[:count] = np.linalg.inv(OFFSETS[3 : 3 + count, None] ** np.array([1, *powers]))[0] / 2.0
    return np.concatenate([-half[::-1], half])


WEIGHTS = _rule(3, 5)  # of sixth order
_RULES = np.array([WEIGHTS, _rule(2, 3)])
# Each rule's difference from the rule of the next lower order, and the order of that difference
_EXCESSES, _ORDERS = _RULES - [_rule(3), _rule(2)], np.array([4.0, 2.0])
# For h |h|, the first rule's error is this many times that difference.
_UNDERSTATED = abs((WEIGHTS @ (OFFSETS * abs(OFFSETS))) / (_EXCESSES[0] @ (OFFSETS * abs(OFFSETS))))


def slopes_of(values: Array, weights: Array, is_smooth: bool) -> tuple[Array, Array, Array]:
    """`values` has the axes offset, variable and function, and `weights` scale the functions.

    For each variable: its slopes per step by the better rule, a bound on their error, its order.
    """
    errors = np.abs(np.tensordot(_EXCESSES, values, 1) * weights).max(axis=2)
    errors[0] *= 1.0 if is_smooth else _UNDERSTATED
    best = ((errors[1] < errors[0]) & (not is_smooth)).astype(int)
    slopes = np.einsum("vo,ovf->vf", _RULES[best], values)
    return slopes, errors[best, np.arange(len(best))], _ORDERS[best]
