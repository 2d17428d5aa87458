"""The kernels' linear algebra against numpy's, at sizes on both sides of a block's end."""

from functools import cache

import numpy as np
import pytest

from nhcontact.dynamics.compiled import linalg
from nhcontact.dynamics.compiled.compiler import compile_entry
from nhcontact.dynamics.compiled.memory import Block, Grid, Span, struct_at


class Operands:
    size: int
    width: int
    matrix: Grid
    columns: Grid
    gram: Grid
    x: Span[float]
    product: Span[float]
    square: float


operands_at = struct_at(Operands)


def _compute(address, first, unused, span):
    o = operands_at(address)
    linalg.multiply(o.matrix, o.x, o.product, o.size)
    o.square = linalg.inner(o.x, o.x, o.size - 1)
    lost = linalg.factorise(o.matrix, o.size, 1e-14)
    linalg.whiten_columns(o.matrix, o.columns, o.size, o.width)
    linalg.multiply_columns(o.gram, o.columns, o.columns, o.size, o.width, 0)
    linalg.solve_factored(o.matrix, o.x, first, o.size)
    return lost


@cache
def entry():
    return compile_entry(_compute, "the linear algebra", ("dynamics/compiled",))


def compute(matrix, columns, x, first=0):
    """Whatever lies beyond the arrays' ends is NaN, and must not show."""
    (size, width), block = columns.shape, Block(Operands)
    given = {"matrix": np.vstack([matrix, x]), "columns": columns, "x": x, "product": x}
    for name, values in (given | {"gram": np.zeros((width, width))}).items():
        block.allocate(**{name: values.shape})
        block.arrays[name].base[:], block.arrays[name][:] = np.nan, values
    block.record["size"], block.record["width"] = size, width
    return entry().run(block.address, first, 0.0, 0.0), block


@pytest.mark.parametrize("width", [1, 4, 5, 12, 13, 26])
@pytest.mark.parametrize("size", [1, 2, 7, 11, 12, 13, 24, 25, 40])
def test_products_and_solutions_agree_with_numpy(size, width):
    random = np.random.default_rng(size)
    root, columns = (
        random.normal(size=(size, count)) * (random.random((size, count)) < 0.4)
        for count in (size, width)
    )
    matrix, x, first = root @ root.T + np.eye(size), random.normal(size=size), width % size
    lost, block = compute(matrix, columns, x, first)
    assert lost == -1
    assert block.record["square"] == pytest.approx(x[:-1] @ x[:-1])
    assert block.arrays["product"] == pytest.approx(matrix @ x)
    gram = columns.T @ np.linalg.solve(matrix, columns)
    assert np.tril(block.arrays["gram"]) == pytest.approx(np.tril(gram))
    solution = np.linalg.solve(matrix[first:, first:], x[first:])
    assert block.arrays["x"] == pytest.approx(np.pad(solution, (first, 0)))


def test_a_lost_pivot_is_named_and_drops_its_unknown():
    matrix = np.array([[2.0, 0, 0], [0, 1, 1], [0, 1, 1]])
    lost, block = compute(matrix, np.ones((3, 1)), np.array([4.0, 3, 3]))
    assert lost == 1
    assert block.arrays["x"] == pytest.approx([2, 0, 3])


def test_an_array_without_room_for_its_last_block_is_refused():
    with pytest.raises(TypeError, match="allocate"):
        Block(Operands).bind(x=np.zeros(5))
