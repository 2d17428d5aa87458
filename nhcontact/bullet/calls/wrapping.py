"""Put our functions in the pybullet module, and take them out again."""

import gc
import inspect
import sys
from collections.abc import Callable
from functools import partial
from types import BuiltinFunctionType
from typing import Any

import pybullet

from ..stock import p
from ..watched import LOCK

Function = Callable[..., Any]

# Our functions by name: those that are always in place, and those that only a live scene needs.
ALWAYS: dict[str, Function] = {}
WHILE_BUSY: dict[str, Function] = {}


class Builtin(partial):
    """Stands for one of pybullet's functions, wherever it was imported to, at almost no cost."""

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """BulletClient gives its client id only to what passes for a built-in function."""
        return BuiltinFunctionType

    def __get__(self, instance: object, owner: type | None = None) -> "Builtin":
        return self

    def __reduce__(self) -> str:
        return self.__name__  # type: ignore[attr-defined]

    def __repr__(self) -> str:
        return f"<built-in function {self.__name__}>"  # type: ignore[attr-defined]

    def point_at(self, function: Function) -> None:
        self.__setstate__((function, (), {}, vars(self)))  # type: ignore[attr-defined]


_STAND_INS: dict[str, Builtin] = {}
_busy: set[object] = set()


def is_wrapped() -> bool:
    return vars(p) is not vars(pybullet)


def wrap() -> None:
    p.__dict__ = dict(vars(pybullet))
    for name, function in vars(p).items():
        if inspect.isroutine(function):
            stand_in = _STAND_INS.setdefault(name, Builtin(function))
            vars(stand_in).update(
                __name__=name, __qualname__=name, __module__="pybullet", __doc__=function.__doc__
            )
            setattr(pybullet, name, stand_in)
    _point_all()


def unwrap() -> None:
    """A stand-in that the program has kept goes on as pybullet's own function."""
    for name, stand_in in _STAND_INS.items():
        stand_in.point_at(partial(_call_stock, name))
        if getattr(pybullet, name, None) is stand_in:
            setattr(pybullet, name, getattr(p, name))
    _busy.clear()
    p.__dict__ = vars(pybullet)


def set_busy(owner: object, busy: bool) -> None:
    """While any scene drives a body, the getters tell of it, and every call takes the lock."""
    was_busy = bool(_busy)
    (_busy.add if busy else _busy.discard)(owner)
    if bool(_busy) != was_busy and is_wrapped():
        _point_all()


def _point_all() -> None:
    for name, stand_in in _STAND_INS.items():
        function = ALWAYS.get(name) or getattr(p, name)
        stand_in.point_at(_locked(WHILE_BUSY.get(name, function)) if _busy else function)


def _locked(function: Function) -> Function:
    def locked(*args: Any, **kwargs: Any) -> Any:
        with LOCK:
            return function(*args, **kwargs)

    return locked


def _call_stock(name: str, /, *args: Any, **kwargs: Any) -> Any:
    return getattr(p, name)(*args, **kwargs)


def find_escaped() -> list[str]:
    """Before `wrap`: the functions that we need to see, and that someone already holds."""
    if not _escaped():
        return []
    gc.collect()  # A BulletClient's calls may linger in garbage.
    return _escaped()


def _escaped() -> list[str]:
    """Nothing but the module refers to a function that was never imported by name."""
    names = [name for name, each in vars(pybullet).items() if type(each) is BuiltinFunctionType]
    counts = {name: sys.getrefcount(getattr(pybullet, name)) for name in names}
    least = min(counts.values())
    if _was_star_imported(min(counts, key=counts.__getitem__)):
        least -= 1
    return [name for name in ALWAYS | WHILE_BUSY if counts.get(name, 0) > least]


def _was_star_imported(name: str) -> bool:
    """Then all counts are alike, but the functions are in a namespace of Python code."""
    holders = gc.get_referrers(getattr(pybullet, name))
    return any(isinstance(each, dict) and "__builtins__" in each for each in holders)
