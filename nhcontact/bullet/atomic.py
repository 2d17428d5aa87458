"""Calls whose result Ctrl-C cannot lose.

Python runs a signal's handler between two of its own instructions, as right after a call returns.
These functions make the call and update the list within one instruction.
"""

from collections.abc import Callable
from itertools import starmap
from typing import Any


def call_into(results: list[Any], function: Callable[..., Any], *arguments: Any) -> Any:
    """Call the function, append its result to `results`, and return that result."""
    results.extend(starmap(function, (arguments,)))
    return results[-1]


def remove_last(ids: list[Any], remove: Callable[[int, int], None], client: int) -> None:
    list(map(remove, map(ids.pop, (-1,)), (client,)))
