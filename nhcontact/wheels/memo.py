"""Caches the results of surveys, as programs load the same robot for every episode.

A robot counts as seen at any scale, with any masses and at any heading. It is surveyed again if its
shapes differ, if it lies another way up, if a joint that carries a wheel stands elsewhere, or if a
link's friction has become zero.
"""

import math
from collections import OrderedDict, deque
from collections.abc import Callable, Collection, Hashable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..bullet.fingerprint import Fingerprint
from ..model.arrays import Array

T = TypeVar("T")

MOST_BUILDS, MOST_VARIANTS = 128, 8
_NEARLY_UPRIGHT = 0.9  # the least cosine at which one of a base's axes counts as up
_SAME_POSITION = 1e-6  # m or rad


class _Entry(NamedTuple):
    body: Fingerprint
    joints: Collection[int]
    is_scalable: bool
    answer: object

    def fits(self, body: Fingerprint) -> bool:
        own = self.body
        return (
            (self.is_scalable or body.unit == own.unit)
            and all(
                math.dist(body.positions[k], own.positions[k]) < _SAME_POSITION for k in self.joints
            )
            and body.is_like(own)
        )


class Memo(Generic[T]):
    """`scaled` gives the answer for a body that is so many times as large."""

    def __init__(self, scaled: Callable[[T, float], T]) -> None:
        self._scaled: Callable = scaled
        self._entries: OrderedDict[Hashable, deque[_Entry]] = OrderedDict()

    def get(self, body: Fingerprint, up: Array, options: Hashable = None) -> T | None:
        key = _key(body, up, options)
        for entry in self._entries.get(key, ()):
            if entry.fits(body):
                self._entries.move_to_end(key)
                return self._scaled(entry.answer, body.unit / entry.body.unit)
        return None

    def put(
        self,
        body: Fingerprint,
        up: Array,
        options: Hashable,
        answer: T,
        joints: Collection[int],
        is_scalable: bool,
    ) -> None:
        """Cache an answer, which holds only while these joints keep their present positions."""
        entries = self._entries.setdefault(_key(body, up, options), deque(maxlen=MOST_VARIANTS))
        entries.append(_Entry(body, joints, is_scalable, answer))
        if len(self._entries) > MOST_BUILDS:
            self._entries.popitem(last=False)


def _key(body: Fingerprint, up: Array, options: Hashable) -> Hashable:
    own = up @ body.rotation
    is_upright = np.abs(own).max() > _NEARLY_UPRIGHT
    return body.build, options, *own.round(0 if is_upright else 6).tolist()
