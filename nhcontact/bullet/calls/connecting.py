"""Start and stop watching clients, and pass each stepSimulation to the client's host."""

from collections.abc import Callable
from typing import Any

from ..connections import MOST_CLIENTS
from ..record.record import Arguments
from ..stock import p
from ..watched import LOCK, RECORDS, WATCHED, Host, Watched
from . import bodies, commands, dynamics, reports, states, world, wrapping
from .arguments import Call, find, handles
from .wrapping import always

# Importing them registers their functions.
__all__ = ["bodies", "commands", "dynamics", "reports", "states", "world"]

_PRIVATE = (p.DIRECT, p.GUI, p.GUI_MAIN_THREAD)
# The record stays complete even if these are called unseen.
_HARMLESS = {"getMouseEvents", "setAdditionalSearchPath"}
# If only one of these is unseen, we still notice a new client. If both are, a new client would
# inherit the old record.
_ENDS = {"connect", "disconnect"}


class _Installed:
    make_host: Callable[[Watched], Host]
    unseen: list[str]  # functions that the program can call unseen


def start(make_host: Callable[[Watched], Host]) -> str:
    """Wrap pybullet, and watch each client with a host of its own.

    Return the reason why some clients will have no record, if it is known already.
    """
    _Installed.make_host = make_host
    unseen = wrapping.find_imported_by_name()
    harmless = _HARMLESS if _ENDS.issubset(unseen) else _HARMLESS | _ENDS
    _Installed.unseen = [name for name in unseen if name not in harmless]
    wrapping.wrap()
    earlier = ""
    for client in filter(p.isConnected, range(MOST_CLIENTS)):
        earlier = f"client {client} was connected before nh.install()"
        _watch(client, earlier).no_record_reason = ""
    return _common_reason() or earlier


def stop() -> None:
    for watched in list(WATCHED.values()):
        if watched.is_connected():
            watched.host.close(connected=True)
            watched.lose_record("")
            del WATCHED[watched.id]
        else:
            watched.end()
    wrapping.unwrap()


def sees_every_step() -> bool:
    return "stepSimulation" not in _Installed.unseen


def _common_reason() -> str:
    names = _Installed.unseen if sees_every_step() else ["stepSimulation"]
    return f"pybullet.{names[0]} was imported by name before nh.install()" if names else ""


def _watch(client: int, reason: str) -> Watched:
    if client in WATCHED:  # The previous client with this id had its window closed.
        WATCHED[client].end()
    watched = WATCHED[client] = Watched(client, _common_reason() or reason, _Installed.make_host)
    if _Installed.unseen:  # nh.install() has already warned of it.
        watched.no_record_reason = ""
    return watched


def watch_late(client: Any) -> Watched | None:
    """Find a client, even one that was connected unseen."""
    if (watched := find(client)) is None and p.isConnected(client):
        return _watch(int(client), "pybullet.connect was imported by name before nh.install()")
    return watched


@always
def connect(*args: Any, **kwargs: Any) -> int:
    with LOCK:
        client = p.connect(*args, **kwargs)
        if client >= 0:
            is_private = (args[0] if args else kwargs["method"]) in _PRIVATE
            _watch(client, "" if is_private else "other programs can reach its server")
        return client


@handles("disconnect")
def _disconnect(watched: Watched, call: Arguments, make_call: Call) -> None:
    try:
        make_call()
    finally:
        if not watched.is_connected():
            watched.end()


@always
def stepSimulation(physicsClientId: Any = 0) -> Any:
    record = RECORDS.get(physicsClientId) if type(physicsClientId) is int else None
    if record is not None and record.idle_at == record.revision:
        x, step = record.pushes, p.stepSimulation
        if x.on_joints or x.on_links or x.opaque or x.torques or x.wrenches:  # `if x`, but quicker
            x.clear()
        record.diagnostics.stock_steps += 1
        return step(physicsClientId)
    with LOCK:
        watched = (record and WATCHED.get(physicsClientId)) or watch_late(physicsClientId)
        return watched.host.step() if watched else p.stepSimulation(physicsClientId)
