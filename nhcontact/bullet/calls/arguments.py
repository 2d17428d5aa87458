"""Find a call's arguments by name, however they were passed."""

from collections.abc import Callable
from typing import Any

from ..record.record import Arguments, Record
from ..stock import p
from ..watched import WATCHED, Watched
from .wrapping import ALWAYS, WHILE_BUSY

Call = Callable[[], Any]
Handler = Callable[[Watched, Arguments, Call], Any]
Note = Callable[[Record, Arguments, Any], None]


def handles(name: str, parameters: str = "", busy: bool = False) -> Callable[[Handler], Handler]:
    """Register handler(client, arguments, call), which makes the call and returns its result.

    `parameters` are those before physicsClientId, in order.
    """
    names = [*parameters.split(), "physicsClientId"]

    def register(handler: Handler) -> Handler:
        def wrapper(*args: Any, **kwargs: Any) -> Any:
            arguments = dict(zip(names, args, strict=False), **kwargs)
            watched = find(arguments.get("physicsClientId", 0))
            if watched is None:
                return getattr(p, name)(*args, **kwargs)
            return handler(watched, arguments, lambda: getattr(p, name)(*args, **kwargs))

        (WHILE_BUSY if busy else ALWAYS)[name] = wrapper
        return handler

    return register


def notes(name: str, parameters: str = "", counts_bodies: bool = False) -> Callable[[Note], Note]:
    """Register note(record, arguments, result), for after a call that has worked.

    A call that counts bodies, or gives out their ids, must not meet our helpers.
    """

    def register(note: Note) -> Note:
        @handles(name, parameters)
        def handler(watched: Watched, arguments: Arguments, call: Call) -> Any:
            if counts_bodies:
                dismiss_helpers(watched)
            result = call()
            if watched.record is not None:
                note(watched.record, arguments, result)
            return result

        return note

    return register


def dismiss_helpers(watched: Watched) -> None:
    if watched.helpers.ids and p.isConnected(watched.id):
        watched.helpers.resize(0)


def find(client: Any) -> Watched | None:
    try:
        return WATCHED.get(client.__index__())
    except (AttributeError, TypeError):  # pybullet will say what is wrong with it.
        return None


def frozen(values: Any) -> Any:
    """A copy of a list or array that the program may go on to change. A number stays as it is."""
    if values is None or type(values) is tuple:
        return values
    values = values.tolist() if hasattr(values, "tolist") else values
    return tuple(values) if hasattr(values, "__len__") else values
