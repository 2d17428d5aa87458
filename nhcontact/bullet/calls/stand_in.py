"""What takes the place of one of pybullet's functions."""

import ctypes
import sys
from collections.abc import Callable
from functools import partial
from types import BuiltinFunctionType
from typing import Any

_HAS_VECTORCALL = 1 << 11  # of a type's flags
_WORDS_BEFORE_FLAGS = 21  # in a PyTypeObject


class StandIn(partial):
    """Can be pointed at another function, wherever it was imported to, and costs almost nothing."""

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """BulletClient gives its client id only to what passes for a built-in function."""
        return BuiltinFunctionType

    def __get__(self, instance: object, owner: type | None = None) -> "StandIn":
        return self

    def __reduce__(self) -> str:
        return self.__name__  # type: ignore[attr-defined]

    def __repr__(self) -> str:
        return f"<built-in function {self.__name__}>"  # type: ignore[attr-defined]

    def point_at(self, function: Callable[..., Any]) -> None:
        self.__setstate__((function, (), {}, vars(self)))  # type: ignore[attr-defined]


def _inherit_fast_calls() -> None:
    """Python 3.12 does this by itself. Without it, each call builds and copies its keywords."""
    if sys.implementation.name == "cpython" and sys.version_info < (3, 12):
        address = id(StandIn) + _WORDS_BEFORE_FLAGS * ctypes.sizeof(ctypes.c_void_p)
        flags = ctypes.c_ulong.from_address(address)
        if flags.value == StandIn.__flags__:  # So this is the right place.
            flags.value |= partial.__flags__ & _HAS_VECTORCALL


_inherit_fast_calls()
