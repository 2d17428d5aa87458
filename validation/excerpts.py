"""Lines of a case that the report quotes. They are read from the frame that runs them."""

import ast
import inspect
import textwrap
from dataclasses import dataclass
from functools import cache
from types import FrameType

import numpy as np

from .bodies import Shape

_MOST_ITEMS = 4  # a longer array is left out of the values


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
    known = {k: v for k, v in {**frame.f_globals, **frame.f_locals}.items() if k not in defined}
    uses = [node for node in nodes if isinstance(node, ast.Name | ast.Attribute)]
    uses.sort(key=lambda node: (node.lineno, node.col_offset))
    values = {ast.unparse(node): _value(node, known) for node in uses}
    # A lone integer is most often an id.
    texts = {name: _text(value) for name, value in values.items() if not isinstance(value, int)}
    return Excerpt(code.rstrip(), {name: text for name, text in texts.items() if text})


@cache
def _with_statements(source: str) -> dict[int, ast.With]:
    """By each line of their heads, since Python's versions differ in which one a frame is at."""
    nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.With)]
    return {
        line: node
        for node in nodes
        for line in range(node.lineno, node.items[-1].context_expr.lineno + 1)
    }


def _value(node: ast.expr, known: dict[str, object]) -> object:
    if isinstance(node, ast.Attribute):
        owner = _value(node.value, known)
        return None if owner is np else getattr(owner, node.attr, None)
    return known.get(node.id) if isinstance(node, ast.Name) else None


def _text(value: object) -> str:
    """Numbers and solid shapes, alone or a few together. Anything else gives no text."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, int | float):
        return f"{float(f'{value:.4g}') + 0.0:g}"
    if isinstance(value, Shape) and value.solid and value.kind.isalpha():
        given = {"size": value.size, "at": value.at, "rpy": value.rpy}
        fields = [f"{name}={_text(field)}" for name, field in given.items() if np.any(field)]
        return f"{value.kind}({', '.join(fields)})"
    is_record = hasattr(value, "_fields")  # Its fields are given by name, where they are used.
    if isinstance(value, tuple | list) and not is_record and 0 < len(value) <= _MOST_ITEMS:
        items = [_text(item) for item in value]
        return f"({', '.join(items)})" if all(items) else ""
    return ""
