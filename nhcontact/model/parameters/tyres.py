"""The values of tyre laws, read from their touch and written to it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import kinds
from ..touches import TouchSpec
from .records import altered

Demands = Iterator[tuple[Any, str]]

ADDITIONS = ("camber", "trail", "relaxation")  # Each needs extra rows or states unless it is 0.


def value_of(spec: TouchSpec, name: str) -> Any:
    """A tyre's value, or None unless its law has it and it can act on this shape."""
    tyre, is_round = spec.tyre, spec.steering == kinds.BY_GROUND
    if not tyre or name not in tyre.names:
        return None
    if is_round and name in (*ADDITIONS, "cornering"):
        return None
    if name in ("camber", "trail") and not any(row.partner for row in spec.rows):
        return None
    value = tyre.values[tyre.names.index(name)]
    follows_friction = name == "sliding" and np.all(np.isinf(value))
    return None if follows_friction or (name == "pressure" and not np.any(value)) else value


def with_value(spec: TouchSpec, name: str, value: Any) -> TouchSpec:
    if not (tyre := spec.tyre):
        return spec
    is_round = spec.steering == kinds.BY_GROUND and name == "longitudinal"
    names = (name, "cornering") if is_round else (name,)
    values = (value if k in names else x for k, x in zip(tyre.names, tyre.values, strict=True))
    return altered(spec, tyre=altered(tyre, values=tuple(values)))


def moment_demands(spec: TouchSpec, value: Any) -> Demands:
    yield value >= 0.0, "zero or positive"
    if not any(row.is_tyre and row.kind not in kinds.LINEAR for row in spec.rows):
        yield value == 0.0, _kept("0", "neither camber nor trail")


def relaxation_demands(spec: TouchSpec, value: Any) -> Demands:
    if spec.tyre and spec.tyre.relaxes:
        yield value > 0.0, _kept("positive", "relaxation")
    else:
        yield value == 0.0, _kept("0", "no relaxation")


def _kept(value: str, cause: str) -> str:
    return f"{value} for a tyre that was built with {cause} (scene.change can alter that)"


def sliding_demands(spec: TouchSpec, value: Any) -> Demands:
    yield value > 0.0, "positive"
    yield slides_lower(spec), "no more than its friction"


def slides_lower(spec: TouchSpec) -> Any:
    """Whether sliding friction is at most the static. A friction that follows pybullet caps it."""
    if not spec.tyre or spec.surface or "sliding" not in spec.tyre.names:
        return True
    sliding = spec.tyre.values[spec.tyre.names.index("sliding")]
    return np.isinf(sliding) | (sliding <= spec.rows[1].forward)
