"""All of a process's connections to pybullet, and how calls that share it are kept apart.

A pybullet function that names no client goes to client 0. So a call has a world of its own only if
its connection is client 0, and is closed after it.
"""

import os
import sys
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from types import BuiltinFunctionType
from typing import Any, NamedTuple

import pybullet as p

from ..errors import InputError

MOST_CLIENTS = 1024

_PROGRAM = uuid.uuid4().hex  # A forked process has the same.
_ABOUT_CLIENT_0 = ("disconnect", "isConnected", "getConnectionInfo")  # if given no argument
_ADVICE = (
    "Connect with pybullet_utils.bullet_client.BulletClient, which names its client in each call, "
    "or leave out `executor`."
)


def disconnect_all() -> None:
    _disconnect(_connected())


class Caller(NamedTuple):
    """The thread that asked for a call."""

    program: str
    process: int
    thread: int

    @classmethod
    def here(cls) -> "Caller":
        return cls(_PROGRAM, os.getpid(), threading.get_ident())

    def is_in_this_process(self) -> bool:
        return (self.program, self.process) == (_PROGRAM, os.getpid())


class ClientTaken(InputError):
    """A call needs client 0, which is its caller's. It can only run in a new process."""


@contextmanager
def own_connections(caller: Caller) -> Iterator[None]:
    """Close the connections that this thread opens in the block, and no others.

    Blocks that connect take turns, so that each gets client 0. If that belongs to somebody else,
    only a BulletClient may connect.
    """
    host = _host
    if threading.get_ident() in host.guests:
        yield
        return
    guest = host.admit(caller)
    try:
        yield
    finally:
        host.dismiss(guest)
        if guest.refusal is not None:  # The block may have caught it.
            raise guest.refusal


@dataclass
class _Guest:
    """One block of `own_connections`."""

    caller: Caller
    clients: set[int] = field(default_factory=set)
    owners: list[Any] = field(default_factory=list)  # its BulletClients
    refusal: InputError | None = None


class _Host:
    """Knows whose each connection is. While it has guests, it watches who connects."""

    def __init__(self, inherited: set[int]) -> None:
        self.guests: dict[int, _Guest] = {}  # by thread
        self._inherited = inherited  # copies of the parent's worlds, made by a fork
        self._kept: set[int] = set()  # connections that are no guest's
        self._is_crowded = False
        self._lock, self._turn = threading.RLock(), threading.Lock()
        self._holder: int | None = None  # the thread whose turn it is

    def admit(self, caller: Caller) -> _Guest:
        with self._lock:
            if not self.guests:
                if not caller.is_in_this_process():
                    _disconnect(self._inherited)
                    self._inherited = set()
                self._kept = _connected()
                self._watch()
            self._is_crowded = bool(self.guests) or 0 in self._kept
            guest = self.guests[threading.get_ident()] = _Guest(caller)
            return guest

    def dismiss(self, guest: _Guest) -> None:
        with self._lock:
            del self.guests[threading.get_ident()]
            for owner in guest.owners:
                owner._client = -1  # Or, once collected, it would close the next user of its id.
            _disconnect(guest.clients - self._kept)
            if self._holder == threading.get_ident():
                self._holder = None
                self._turn.release()
            strays = _connected().difference(self._kept, *(g.clients for g in self.guests.values()))
            if strays and self._is_crowded:
                guest.refusal = guest.refusal or InputError(
                    "A connection was opened unseen, as after `from pybullet import connect`, so "
                    f"points may have shared a world. {_ADVICE}"
                )
            if not self.guests:
                _disconnect(strays)
                _unwatch()

    def _watch(self) -> None:
        p.connect = _Watcher(self._connect, p.connect)
        for name in _ABOUT_CLIENT_0:
            setattr(p, name, _Watcher(self._ask, getattr(p, name)))

    def _connect(self, connect: Callable[..., int], *args: Any, **kwargs: Any) -> int:
        guest = self.guests.get(threading.get_ident())
        owner = sys._getframe(2).f_locals.get("self")
        names_its_client = _is_bullet_client(owner)
        if guest is not None:
            self._take_turn(guest, needs_client_0=not names_its_client)
        with self._lock:
            client = connect(*args, **kwargs)
            if guest is not None:
                self._kept.discard(client)
                guest.clients.add(client)
                guest.owners += [owner] if names_its_client else []
            elif any(each.caller.is_in_this_process() for each in self.guests.values()):
                self._kept.add(client)  # Another thread of the caller's.
            return client

    def _ask(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        """`if not isConnected(): connect(...)` must not find the world of another guest."""
        guest = self.guests.get(threading.get_ident())
        if guest is not None and not args and not kwargs:
            # A worker's own connection, as from a pool's initializer, is there to be used.
            self._take_turn(guest, needs_client_0=guest.caller.is_in_this_process())
        return function(*args, **kwargs)

    def _take_turn(self, guest: _Guest, needs_client_0: bool) -> None:
        caller = guest.caller
        if self._holder != threading.get_ident():
            if caller.is_in_this_process() and self._holder == caller.thread:
                # A guest is waiting for this one, and would never give up its turn.
                raise _refuse(guest)
            self._turn.acquire()
            self._holder = threading.get_ident()
        if needs_client_0 and 0 in self._kept and p.isConnected(0):
            raise _refuse(guest)


class _Watcher:
    """Stands in for a function of pybullet."""

    def __init__(self, watch: Callable[..., Any], function: Callable[..., Any]) -> None:
        self._watch, self.function = watch, function

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._watch(self._call, *args, **kwargs)

    def _call(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return BuiltinFunctionType  # BulletClient gives its id only to built-in functions.


def _is_bullet_client(owner: object) -> bool:
    """That module may be importing pybullet, and so us. We must not import it in turn."""
    module = sys.modules.get("pybullet_utils.bullet_client")
    return isinstance(owner, getattr(module, "BulletClient", ()))


def _unwatch() -> None:
    for name in ("connect", *_ABOUT_CLIENT_0):
        if type(watcher := getattr(p, name)) is _Watcher:
            setattr(p, name, watcher.function)
            # A traceback may keep it, and `nh.install()` would take that for an import by name.
            watcher.function = partial(_call_by_name, name)


def _call_by_name(name: str, /, *args: Any, **kwargs: Any) -> Any:
    return getattr(p, name)(*args, **kwargs)


def exposed(function: Any) -> Callable[..., Any]:
    """The function that a watcher stands in for. Anything else stays as it is."""
    return function.function if type(function) is _Watcher else function


def put_beneath(name: str, function: Callable[..., Any]) -> None:
    """Replace a function of pybullet. A watcher has to stay on top, to see who calls."""
    if type(watcher := getattr(p, name)) is _Watcher:
        watcher.function = function
    else:
        setattr(p, name, function)


def _refuse(guest: _Guest) -> InputError:
    kind = ClientTaken if guest.caller.program == _PROGRAM else InputError
    guest.refusal = kind(
        "pybullet's client 0 was connected before this point began, so calls that name no client "
        f"would not reach the point's own world. {_ADVICE}"
    )
    return guest.refusal


def _connected() -> set[int]:
    return set(filter(exposed(p.isConnected), range(MOST_CLIENTS)))


def _disconnect(clients: set[int]) -> None:
    for client in filter(p.isConnected, clients):
        p.disconnect(client)


def _before_fork() -> None:
    """A copy of a window or of a link to a server cannot be closed without harm to the original."""
    global _forked
    _forked = {c for c in _connected() if p.getConnectionInfo(c)["connectionMethod"] == p.DIRECT}


def _after_fork() -> None:
    global _host
    _unwatch()
    _host = _Host(_forked)


_forked: set[int] = set()
_host = _Host(_forked)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_child=_after_fork)
