"""Find a call's arguments by name, however they were passed."""

from collections.abc import Callable, Collection, Iterator
from copy import deepcopy
from functools import cache, partial
from typing import Any

from ..atomic import call_into
from ..record.record import Arguments, Record
from ..stock import p
from ..watched import LOCK, WATCHED, Watched
from .wrapping import ALWAYS, WHILE_BUSY

# The parameter names before physicsClientId, in order. For a call with two signatures, a function
# that picks the names from the arguments.
Parameters = str | Callable[[tuple], str]
Call = Callable[[], Any]
Handler = Callable[[Watched, Arguments, Call], Any]
Note = Callable[[Record, Arguments, Any], None]


def handles(
    name: str, parameters: Parameters = "", busy: bool = False, iterated: Collection[str] = ()
) -> Callable[[Handler], Handler]:
    """Register handler(client, arguments, call), which makes the call and returns its result.

    The `iterated` parameters may be iterators, which pybullet would exhaust, so they are copied.
    """
    names_in = parameters if callable(parameters) else lambda args: parameters

    def register(handler: Handler) -> Handler:
        def wrapper(*args: Any, **kwargs: Any) -> Any:
            if iterated:
                args, kwargs = _with_lists(_listed(names_in(args)), iterated, args, kwargs)
            arguments = dict(zip(_listed(names_in(args)), args, strict=False), **kwargs)
            with LOCK:  # No other thread may step between a call and its recording.
                watched = find(arguments.get("physicsClientId", 0))
                if watched is None:
                    return getattr(p, name)(*args, **kwargs)
                results: list[Any] = []
                call = partial(call_into, results, partial(getattr(p, name), *args, **kwargs))
                try:
                    return handler(watched, arguments.copy(), call)
                except BaseException:
                    if results:  # Ctrl-C came after the call, so finish recording it.
                        handler(watched, arguments, results.pop)
                    raise

        (WHILE_BUSY if busy else ALWAYS)[name] = wrapper
        return handler

    return register


@cache
def _listed(parameters: str) -> list[str]:
    return [*parameters.split(), "physicsClientId"]


def _with_lists(
    names: list[str], iterated: Collection[str], args: tuple, kwargs: Arguments
) -> tuple[tuple, Arguments]:
    def kept(name: str, value: Any) -> Any:
        return list(value) if name in iterated and isinstance(value, Iterator) else value

    listed = (*map(kept, names, args), *args[len(names) :])
    return listed, {name: kept(name, value) for name, value in kwargs.items()}


def notes(
    name: str,
    parameters: Parameters = "",
    counts_bodies: bool = False,
    iterated: Collection[str] = (),
) -> Callable[[Note], Note]:
    """Register note(record, arguments, result), which runs after the call has succeeded.

    Our helper bodies are removed before a call that counts bodies or assigns their ids.
    """

    def register(note: Note) -> Note:
        @handles(name, parameters, iterated=iterated)
        def handler(watched: Watched, arguments: Arguments, call: Call) -> Any:
            if counts_bodies:
                remove_helpers(watched)
            result = call()
            if watched.record is not None:
                note(watched.record, arguments, result)
            return result

        return note

    return register


def remove_helpers(watched: Watched) -> None:
    if watched.helpers.ids and watched.is_connected():
        watched.helpers.resize(0)


def find(client: Any) -> Watched | None:
    try:
        return WATCHED.get(client.__index__())
    except (AttributeError, TypeError):  # pybullet will report the bad client id.
        return None


def frozen(values: Any) -> Any:
    """Copy a list or array, which the program may change later. A number is returned as it is."""
    if type(values) is list:
        return tuple(values)
    if hasattr(values, "tolist"):
        # pybullet accepts a column vector as a list, so its rows must stay arrays.
        values = values.tolist() if getattr(values, "ndim", 1) < 2 else deepcopy(values)
    return tuple(values) if hasattr(values, "__len__") else values
