"""What takes the place of one of pybullet's functions."""

from collections.abc import Callable
from functools import partial
from types import BuiltinFunctionType
from typing import Any


class StandIn(partial):
    """A wrapper that can be retargeted after it has been imported by name, at almost no cost."""

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """BulletClient adds its client id only to what looks like a built-in function."""
        return BuiltinFunctionType

    def __get__(self, instance: object, owner: type | None = None) -> "StandIn":
        return self

    def __reduce__(self) -> str:
        return self.__name__  # type: ignore[attr-defined]

    def __repr__(self) -> str:
        return f"<built-in function {self.__name__}>"  # type: ignore[attr-defined]

    def point_at(self, function: Callable[..., Any]) -> None:
        self.__setstate__((function, (), {}, vars(self)))  # type: ignore[attr-defined]
