"""Put our functions in the pybullet module, and take them out again."""

import gc
import inspect
import sys
from collections.abc import Callable
from types import BuiltinFunctionType
from typing import Any, TypeVar

import pybullet

from ..connections import exposed, put_beneath
from ..stock import p
from ..watched import LOCK
from .stand_in import StandIn

Function = Callable[..., Any]
F = TypeVar("F", bound=Function)

# Our functions by name: those that are always in place, and those that only a live scene needs.
ALWAYS: dict[str, Function] = {}
WHILE_BUSY: dict[str, Function] = {}


def always(function: F) -> F:
    """Register a function to replace pybullet's function of the same name."""
    ALWAYS[function.__name__] = function
    return function


def while_busy(function: F) -> F:
    """Register a replacement that is used only while a scene drives a body."""
    WHILE_BUSY[function.__name__] = function
    return function


_SELF_LOCKING = {"stepSimulation", "getJointState", "getJointStates"}
_STAND_INS: dict[str, StandIn] = {}
_PATCHES: dict[str, object] = {}  # a program's own patches over our stand-ins, at the last unwrap
_TARGETS: dict[str, tuple[Function, Function]] = {}  # of each stand-in: while idle, and while busy
_busy: set[object] = set()


def is_wrapped() -> bool:
    return vars(p) is not vars(pybullet)


def wrap() -> None:
    p.__dict__ = {name: exposed(each) for name, each in vars(pybullet).items()}
    for name, function in vars(p).items():
        stand_in = _STAND_INS.get(name)
        if stand_in and (function is stand_in or function is _PATCHES.get(name)):
            setattr(p, name, stand_in.func)  # Otherwise our own calls would recurse.
        elif inspect.isroutine(function):
            stand_in = _STAND_INS.setdefault(name, StandIn(function))
            vars(stand_in).update(
                __name__=name, __qualname__=name, __module__="pybullet", __doc__=function.__doc__
            )
            put_beneath(name, stand_in)
    for name in _STAND_INS:
        function = ALWAYS.get(name) or getattr(p, name)
        busy = WHILE_BUSY.get(name, function)
        _TARGETS[name] = function, busy if name in _SELF_LOCKING else _locked(busy)
    _point_all()


def unwrap() -> None:
    """Restore pybullet. A stand-in that the program still holds calls the original function."""
    _PATCHES.clear()
    for name, stand_in in _STAND_INS.items():
        stand_in.point_at(getattr(p, name))
        if (found := exposed(getattr(pybullet, name))) is stand_in:
            put_beneath(name, getattr(p, name))
        elif found is not getattr(p, name):
            _PATCHES[name] = found
    _busy.clear()
    _TARGETS.clear()  # `find_imported_by_name` counts references to each function.
    p.__dict__ = vars(pybullet)


def set_busy(owner: object, busy: bool) -> None:
    """While any scene drives a body, the getters are wrapped, and every call takes the lock."""
    was_busy = bool(_busy)
    (_busy.add if busy else _busy.discard)(owner)
    if bool(_busy) != was_busy and is_wrapped():
        _point_all()


def _point_all() -> None:
    is_busy = bool(_busy)
    for name, stand_in in _STAND_INS.items():
        stand_in.point_at(_TARGETS[name][is_busy])


def _locked(function: Function) -> Function:
    def locked(*args: Any, **kwargs: Any) -> Any:
        with LOCK:
            return function(*args, **kwargs)

    return locked


def find_imported_by_name() -> list[str]:
    """Before `wrap`, list the functions that we need to see but others have already imported."""
    if not _imported_by_name():
        return []
    gc.collect()  # An uncollected BulletClient may still refer to them.
    return _imported_by_name()


def _imported_by_name() -> list[str]:
    """Nothing but the module refers to a function that was never imported by name."""
    names = [name for name, each in vars(pybullet).items() if type(each) is BuiltinFunctionType]
    counts = {name: _count_holders(name) for name in names}
    least = min(counts.values())
    if _was_star_imported(min(counts, key=counts.__getitem__)):
        least -= 1
    return [name for name in ALWAYS | WHILE_BUSY if counts.get(name, 0) > least]


def _count_holders(name: str) -> int:
    is_ours = name in _STAND_INS and _STAND_INS[name].func is getattr(pybullet, name)
    return sys.getrefcount(getattr(pybullet, name)) - is_ours


def _was_star_imported(name: str) -> bool:
    """After a star import all counts are equal, so look for a Python namespace that holds it."""
    holders = gc.get_referrers(getattr(pybullet, name))
    return any(isinstance(each, dict) and "__builtins__" in each for each in holders)
