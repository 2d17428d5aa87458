"""Small dense linear algebra, in place.

Of a symmetric matrix only the lower triangle counts. Its factor L, where matrix = L^T L, is kept
with the inverse of each diagonal entry, and with the rest of that row times the entry. It needs a
spare row below.
"""

import math

from . import short_loops
from .compiler import kernel
from .memory import BLOCK, Grid, Span
from .short_loops import PACK, is_blank, multiply_tile

inner, clear, multiply_entries = short_loops.inner, short_loops.clear, short_loops.multiply_entries
add_scaled, put_scaled = short_loops.add_scaled, short_loops.put_scaled


@kernel
def copy(to: Span[float], a: Span[float], count: int) -> None:
    put_scaled(to, 1.0, a, count)


@kernel
def multiply(matrix: Grid, x: Span[float], product: Span[float], count: int) -> None:
    """Multiply by a symmetric matrix that is given in full."""
    put_scaled(product, x[0], matrix[0], count)
    for i in range(1, count):
        add_scaled(product, x[i], matrix[i], count)


@kernel
def multiply_columns(to: Grid, a: Grid, b: Grid, count: int, height: int, width: int) -> None:
    """to := a^T b, over `count` rows of both. With no `width`, the product is symmetric."""
    for i in range(0, height, PACK):
        first, end = 0, count
        while first < end and is_blank(a[first], i):
            first += 1
        while first < end and is_blank(a[end - 1], i):
            end -= 1
        for j in range(0, width or i + 1, BLOCK):
            multiply_tile(to, a, b, i, j, first, end)


@kernel
def eliminate(matrix: Grid, count: int, least: float) -> bool:
    """Solve matrix (1, x) = 0, with x in place of column 0. Fail at a pivot below `least`."""
    for k in range(count - 1, -1, -1):
        matrix_row = matrix[k]
        if not matrix_row[k + 1] > least:
            return False
        for i in range(k):
            add_scaled(matrix[i], -matrix[i][k + 1] / matrix_row[k + 1], matrix_row, k + 1)
    for k in range(count):
        matrix_row = matrix[k]
        for i in range(k):
            matrix_row[0] += matrix_row[i + 1] * matrix[i][0]
        matrix_row[0] /= -matrix_row[k + 1]
    return True


@kernel
def factorise(matrix: Grid, count: int, least: float) -> int:
    """Return a pivot that has shrunk to the part `least` of itself, or -1.

    The unknown of such a pivot drops out of solutions. Going from the last row to the first keeps
    the zeros between a tree's branches, and they are skipped (Featherstone 2005).
    """
    lost, floors = -1, matrix[count]
    for k in range(count):
        floors[k] = least * matrix[k][k]
    for k in range(count - 1, -1, -1):
        matrix_row = matrix[k]
        if not matrix_row[k] > floors[k]:
            matrix_row[k], lost = 0.0, max(lost, k)
            continue
        inverse = 1.0 / matrix_row[k]
        for i in range(k - 1, -1, -1):
            if matrix_row[i] != 0.0:
                add_scaled(matrix[i], -matrix_row[i] * inverse, matrix_row, i + 1)
        matrix_row[k] = math.sqrt(inverse)
    return lost


@kernel
def whiten(factor: Grid, x: Span[float], count: int) -> None:
    """x := L^-T x. Inner products of whitened forces are those of the metric M^-1."""
    result = factor[count]
    for k in range(count - 1, -1, -1):
        matrix_row = factor[k]
        result[k] = x[k] * matrix_row[k]
        if x[k] != 0.0:
            add_scaled(x, -x[k] * (matrix_row[k] * matrix_row[k]), matrix_row, k)
    copy(x, result, count)


@kernel
def whiten_columns(factor: Grid, columns: Grid, count: int, width: int) -> None:
    for k in range(count - 1, -1, -1):
        matrix_row, own = factor[k], columns[k]
        put_scaled(own, matrix_row[k], own, width)
        for i in range(k - 1, -1, -1):
            if matrix_row[i] != 0.0:
                add_scaled(columns[i], -matrix_row[i] * matrix_row[k], own, width)


@kernel
def unwhiten(factor: Grid, x: Span[float], count: int) -> None:
    """x := L^-1 x, which turns a whitened force into an acceleration."""
    for k in range(count):
        # Loading a block that holds a number just written would stall the processor.
        matrix_row, older = factor[k], k - k % BLOCK
        total = inner(matrix_row, x, older) if older > 0 else 0.0
        for i in range(older, k):
            total += matrix_row[i] * x[i]
        x[k] = x[k] * matrix_row[k] - total * (matrix_row[k] * matrix_row[k])


@kernel
def solve_factored(factor: Grid, x: Span[float], first: int, count: int) -> None:
    """Solve with the rows from `first` on. The unknowns before them become zero."""
    whiten(factor, x, count)
    for k in range(first):
        x[k] = 0.0
    unwhiten(factor, x, count)
