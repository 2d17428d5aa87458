"""Start and stop watching clients."""

from collections.abc import Callable
from typing import Any

from ..record.record import Arguments
from ..stock import p
from ..watched import LOCK, WATCHED, Host, Watched
from . import bodies, commands, reports, world, wrapping
from .arguments import Call, handles

__all__ = ["bodies", "commands", "reports", "world"]  # Importing them registers their functions.

MOST_CLIENTS = 1024
_PRIVATE = (p.DIRECT, p.GUI, p.GUI_MAIN_THREAD)
# The record does not rest on these.
_HARMLESS = ("connect", "disconnect", "getMouseEvents", "setAdditionalSearchPath")


def start(make_host: Callable[[Watched], Host]) -> str:
    """Wrap pybullet, and watch each client with a host of its own.

    Return why some will have no record, if that is known already.
    """
    escaped = [name for name in wrapping.find_escaped() if name not in _HARMLESS]
    doubt = ""
    if escaped:
        doubt = f"pybullet.{escaped[0]} was imported by name before nh.install()"

    def watch(client: int, doubt: str, is_told: bool = True) -> None:
        if client in WATCHED:  # Its window was closed.
            WATCHED[client].end()
        WATCHED[client] = Watched(client, doubt, make_host)
        WATCHED[client].doubt = "" if is_told else doubt

    def connect(*args: Any, **kwargs: Any) -> int:
        with LOCK:
            client = p.connect(*args, **kwargs)
            if client >= 0:
                is_private = (args[0] if args else kwargs["method"]) in _PRIVATE
                shared = "" if is_private else "other programs can reach its server"
                watch(client, doubt or shared, is_told=bool(doubt))
            return client

    wrapping.ALWAYS["connect"] = connect
    earlier = ""
    for client in filter(p.isConnected, range(MOST_CLIENTS)):
        earlier = f"client {client} was connected before nh.install()"
        watch(client, earlier)
    wrapping.wrap()
    return doubt or earlier


def stop() -> None:
    for watched in list(WATCHED.values()):
        if p.isConnected(watched.id):
            watched.host.close(connected=True)
            watched.lose_record("")
            del WATCHED[watched.id]
        else:
            watched.end()
    wrapping.unwrap()


@handles("disconnect")
def _disconnect(watched: Watched, call: Arguments, make_call: Call) -> None:
    with LOCK:
        watched.end()
        make_call()
