"""Start and stop watching clients, and hand their steps to their hosts."""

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
# The record does not rest on these.
_HARMLESS = {"getMouseEvents", "setAdditionalSearchPath"}
# With one of these unseen we still notice a new client. With both, it would get the old record.
_ENDS = {"connect", "disconnect"}


class _Installed:
    make_host: Callable[[Watched], Host]
    escaped: list[str]  # functions that the program can call unseen


def start(make_host: Callable[[Watched], Host]) -> str:
    """Wrap pybullet, and watch each client with a host of its own.

    Return why some will have no record, if that is known already.
    """
    _Installed.make_host = make_host
    escaped = wrapping.find_escaped()
    harmless = _HARMLESS if _ENDS.issubset(escaped) else _HARMLESS | _ENDS
    _Installed.escaped = [name for name in escaped if name not in harmless]
    wrapping.wrap()
    earlier = ""
    for client in filter(p.isConnected, range(MOST_CLIENTS)):
        earlier = f"client {client} was connected before nh.install()"
        _watch(client, earlier).doubt = ""
    return _doubt_of_all() or earlier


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
    return "stepSimulation" not in _Installed.escaped


def _doubt_of_all() -> str:
    names = _Installed.escaped if sees_every_step() else ["stepSimulation"]
    return f"pybullet.{names[0]} was imported by name before nh.install()" if names else ""


def _watch(client: int, doubt: str) -> Watched:
    if client in WATCHED:  # Its window was closed.
        WATCHED[client].end()
    watched = WATCHED[client] = Watched(client, _doubt_of_all() or doubt, _Installed.make_host)
    if _Installed.escaped:  # nh.install() has told of it.
        watched.doubt = ""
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
        record.logbook.stock_steps += 1
        return step(physicsClientId)
    with LOCK:
        watched = (record and WATCHED.get(physicsClientId)) or watch_late(physicsClientId)
        return watched.host.step() if watched else p.stepSimulation(physicsClientId)
