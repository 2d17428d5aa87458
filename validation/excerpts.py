"""Lines of a case that the report quotes. They are read from the frame that runs them."""

import ast
import inspect
import textwrap
from dataclasses import dataclass
from functools import cache
from types import FrameType

import numpy as np

_MOST_NUMBERS = 4  # a longer array is left out of the values


@dataclass(frozen=True)
class Excerpt:
    """The body of a `with` statement, and the numbers that its names stood for in its first run."""

    code: str
    numbers: dict[str, str]


class Quotation:
    """Keeps the body of its `with` statement in `excerpts`, once that has run to its end."""

    def __init__(self, excerpts: dict[tuple[str, int], Excerpt]) -> None:
        self._excerpts = excerpts

    def __enter__(self) -> None:
        self._frame = inspect.currentframe().f_back  # type: ignore[union-attr]
        assert self._frame is not None
        self._place = self._frame.f_code.co_filename, self._frame.f_lineno

    def __exit__(self, error: type[BaseException] | None, *details: object) -> None:
        if error is None and self._frame is not None and self._place not in self._excerpts:
            self._excerpts[self._place] = _excerpt(self._frame, self._place[1])


def _excerpt(frame: FrameType, line: int) -> Excerpt:
    lines = inspect.findsource(frame)[0]
    block = _with_statements("".join(lines))[line]
    code = textwrap.dedent("".join(lines[block.body[0].lineno - 1 : block.end_lineno]))
    nodes = [node for statement in block.body for node in ast.walk(statement)]
    names = [node for node in nodes if isinstance(node, ast.Name)]
    defined = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    known = {k: v for k, v in (frame.f_globals | frame.f_locals).items() if k not in defined}
    uses = [node for node in nodes if isinstance(node, ast.Name | ast.Attribute)]
    uses.sort(key=lambda node: (node.lineno, node.col_offset))
    values = {ast.unparse(node): _numbers(_value(node, known)) for node in uses}
    return Excerpt(code.rstrip(), {name: text for name, text in values.items() if text})


@cache
def _with_statements(source: str) -> dict[int, ast.With]:
    return {node.lineno: node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.With)}


def _value(node: ast.expr, known: dict[str, object]) -> object:
    if isinstance(node, ast.Attribute):
        return getattr(_value(node.value, known), node.attr, None)
    return known.get(node.id) if isinstance(node, ast.Name) else None


def _numbers(value: object) -> str:
    """A float or a short vector as text. A lone integer is most often an id, and is left out."""
    if isinstance(value, float):
        return f"{value + 0.0:.4g}"
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(items, tuple | list) or not 0 < len(items) <= _MOST_NUMBERS:
        return ""
    if not all(isinstance(item, int | float) for item in items):
        return ""
    return "(" + ", ".join(f"{item + 0.0:.4g}" for item in items) + ")"
