"""Checks of the user's arguments."""

import inspect
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ..dynamics.solver.integrate import MOST_SUBSTEPS
from ..errors import InputError
from ..model.arrays import Triple
from ..text import quoted

LARGEST_INTEGER = 2**63 - 1  # the largest that numpy and the compiled code can hold


def number(name: str, value: Any) -> float:
    try:
        result = math.nan if isinstance(value, str | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{name} must be a finite number, not {quoted(value)}.")
    return result


def non_negative(name: str, value: Any) -> float:
    if number(name, value) < 0.0:
        raise InputError(f"{name} must be zero or positive, not {quoted(value)}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0.0:
        raise InputError(f"{name} must be positive, not {quoted(value)}.")
    return float(value)


def integer(name: str, value: Any, least: int, meaning: str = "") -> int:
    try:
        result = None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        result = None
    if result is None or result < least:
        wanted = meaning or f"an integer, {least} or more"
        raise InputError(f"{name} must be {wanted}, not {quoted(value)}.")
    if result > LARGEST_INTEGER:
        raise InputError(f"{name} must be {meaning or 'less than 2**63'}, not {quoted(value)}.")
    return result


def substeps(value: Any) -> int:
    if integer("substeps", value, 1) > MOST_SUBSTEPS:
        raise InputError(f"substeps must be at most {MOST_SUBSTEPS:,}, not {quoted(value)}.")
    return operator.index(value)


def takes_arguments(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # Some built-in functions have no signature.
        pass
    return True


def body_id(value: Any) -> int:
    return integer("body", value, 0, "a pybullet body id, as loadURDF returns it")


def link_key(value: Any) -> int | str:
    if isinstance(value, str | bytes):
        return value if isinstance(value, str) else value.decode()
    return integer("link", value, -1, "a link's name or index, or -1 for the base")


def vector(name: str, value: Any) -> Triple:
    try:
        x, y, z = (number(name, entry) for entry in value)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be three finite numbers, not {quoted(value)}.") from None
    return x, y, z


def direction(name: str, value: Any) -> Triple:
    """A vector of any length but zero, as a unit vector."""
    given = vector(name, value)
    length = math.hypot(*given)
    if length == math.inf:
        return direction(name, np.divide(given, 2.0))
    if length < 1e-12:
        raise InputError(f"{name} is zero. Give a direction, such as (0, 0, 1).")
    x, y, z = given
    return x / length, y / length, z / length
