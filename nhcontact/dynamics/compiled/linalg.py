"""Small dense linear algebra, in place."""

import math

from . import short_loops
from .compiler import kernel
from .memory import Grid, Span

inner, add_scaled, copy = short_loops.inner, short_loops.add_scaled, short_loops.copy


@kernel
def clear(a: Span[float]) -> None:
    for i in range(len(a)):
        a[i] = 0.0


@kernel
def cholesky(matrix: Grid, count: int) -> None:
    """Turn the lower triangle into C, where matrix = C C^T, with the diagonal inverted.

    A pivot that is lost in rounding drops its unknown from the solution.
    """
    for i in range(count):
        line = matrix[i]
        for j in range(i):
            line[j] = (line[j] - inner(line, matrix[j], j)) * matrix[j][j]
        pivot = line[i] - inner(line, line, i)
        line[i] = 1.0 / math.sqrt(pivot) if pivot > 1e-15 * line[i] else 0.0


@kernel
def cholesky_solve(factor: Grid, x: Span[float], count: int) -> None:
    """Solve with the leading `count` rows of a factor."""
    for i in range(count):
        x[i] = (x[i] - inner(factor[i], x, i)) * factor[i][i]
    for i in range(count - 1, -1, -1):
        x[i] *= factor[i][i]
        add_scaled(x, -x[i], factor[i], i)


@kernel
def multiply(matrix: Grid, x: Span[float], product: Span[float], count: int) -> None:
    """By a symmetric matrix, of which the lower triangle is given."""
    for i in range(count):
        product[i] = inner(matrix[i], x, i + 1)
        add_scaled(product, x[i], matrix[i], i)


@kernel
def eliminate(matrix: Grid, x: Span[float], count: int, least: float) -> bool:
    """Solve a square system, and spoil its matrix. Return False at a pivot below `least`."""
    for k in range(count - 1, -1, -1):
        line = matrix[k]
        if not line[k] > least:
            return False
        line[k] = 1.0 / line[k]
        for i in range(k):
            factor = -matrix[i][k] * line[k]
            add_scaled(matrix[i], factor, line, k)
            x[i] += factor * x[k]
    for k in range(count):
        x[k] = (x[k] - inner(matrix[k], x, k)) * matrix[k][k]
    return True


@kernel
def factor_tree(matrix: Grid, original: Grid, count: int) -> int:
    """Turn the lower triangle into L, where matrix = L^T L, with the diagonal inverted.

    Going from the leaves to the root keeps the zeros between a tree's branches, and they are
    skipped (Featherstone 2005). Returns the index of a pivot that vanishes, or -1.
    """
    for k in range(count - 1, -1, -1):
        line = matrix[k]
        if not line[k] > 1e-14 * original[k][k]:
            return k
        line[k] = 1.0 / math.sqrt(line[k])
        for i in range(k):
            line[i] *= line[k]
        for i in range(k):
            if line[i] != 0.0:
                add_scaled(matrix[i], -line[i], line, i + 1)
    return -1


@kernel
def whiten(factor: Grid, x: Span[float], count: int) -> None:
    """x := L^-T x. Inner products of whitened forces are those of the metric M^-1."""
    for k in range(count - 1, -1, -1):
        if x[k] != 0.0:
            x[k] *= factor[k][k]
            add_scaled(x, -x[k], factor[k], k)


@kernel
def unwhiten(factor: Grid, x: Span[float], count: int) -> None:
    """x := L^-1 x, which turns a whitened force into an acceleration."""
    for k in range(count):
        x[k] = (x[k] - inner(factor[k], x, k)) * factor[k][k]
