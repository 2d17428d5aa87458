"""All of a process's connections to pybullet, and how calls in one process are isolated.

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

_PROGRAM = uuid.uuid4().hex  # A forked process has the same value.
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
    """A call needs client 0, which its caller is using. It can only run in a new process."""


@contextmanager
def own_connections(caller: Caller) -> Iterator[None]:
    """Close the connections that this thread opens in the block, and no others.

    Blocks that connect take turns, so that each gets client 0. If that belongs to somebody else,
    only a BulletClient may connect.
    """
    tracker = _tracker
    if threading.get_ident() in tracker.blocks:
        yield
        return
    block = tracker.enter(caller)
    try:
        yield
    finally:
        tracker.leave(block)
        if block.refusal is not None:  # The block may have caught the error.
            raise block.refusal


@dataclass
class _Block:
    """One block of `own_connections`."""

    caller: Caller
    clients: set[int] = field(default_factory=set)
    owners: list[Any] = field(default_factory=list)  # its BulletClients
    refusal: InputError | None = None


class _Tracker:
    """Tracks who owns each connection. It intercepts connect while any block is open."""

    def __init__(self, inherited: set[int]) -> None:
        self.blocks: dict[int, _Block] = {}  # by thread
        self._inherited = inherited  # copies of the parent's worlds, made by a fork
        self._kept: set[int] = set()  # connections that belong to no block
        self._is_shared = False
        self._lock, self._turn = threading.RLock(), threading.Lock()
        self._holder: int | None = None  # the thread whose turn it is

    def enter(self, caller: Caller) -> _Block:
        with self._lock:
            if not self.blocks:
                if not caller.is_in_this_process():
                    _disconnect(self._inherited)
                    self._inherited = set()
                self._kept = _connected()
                self._watch()
            self._is_shared = bool(self.blocks) or 0 in self._kept
            block = self.blocks[threading.get_ident()] = _Block(caller)
            return block

    def leave(self, block: _Block) -> None:
        with self._lock:
            del self.blocks[threading.get_ident()]
            for owner in block.owners:
                owner._client = -1  # Its destructor would close the next user of its id.
            _disconnect(block.clients - self._kept)
            if self._holder == threading.get_ident():
                self._holder = None
                self._turn.release()
            unowned = _connected().difference(
                self._kept, *(g.clients for g in self.blocks.values())
            )
            if unowned and self._is_shared:
                block.refusal = block.refusal or InputError(
                    "A connection was opened unseen, as after `from pybullet import connect`, so "
                    f"points may have shared a world. {_ADVICE}"
                )
            if not self.blocks:
                _disconnect(unowned)
                _unwatch()

    def _watch(self) -> None:
        p.connect = _Watcher(self._connect, p.connect)
        for name in _ABOUT_CLIENT_0:
            setattr(p, name, _Watcher(self._ask, getattr(p, name)))

    def _connect(self, connect: Callable[..., int], *args: Any, **kwargs: Any) -> int:
        block = self.blocks.get(threading.get_ident())
        owner = sys._getframe(2).f_locals.get("self")
        names_its_client = _is_bullet_client(owner)
        if block is not None:
            self._take_turn(block, needs_client_0=not names_its_client)
        with self._lock:
            client = connect(*args, **kwargs)
            if block is not None:
                self._kept.discard(client)
                block.clients.add(client)
                block.owners += [owner] if names_its_client else []
            elif any(each.caller.is_in_this_process() for each in self.blocks.values()):
                self._kept.add(client)  # Another of the caller's threads has connected.
            return client

    def _ask(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        """`if not isConnected(): connect(...)` must not find the world of another block."""
        block = self.blocks.get(threading.get_ident())
        if block is not None and not args and not kwargs:
            # A worker's own connection, as from a pool's initializer, is there to be used.
            self._take_turn(block, needs_client_0=block.caller.is_in_this_process())
        return function(*args, **kwargs)

    def _take_turn(self, block: _Block, needs_client_0: bool) -> None:
        caller = block.caller
        if self._holder != threading.get_ident():
            if caller.is_in_this_process() and self._holder == caller.thread:
                # The caller's own block holds the turn and is waiting for this one: a deadlock.
                raise _refuse(block)
            self._turn.acquire()
            self._holder = threading.get_ident()
        if needs_client_0 and 0 in self._kept and p.isConnected(0):
            raise _refuse(block)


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
    """The module is not imported here, as it may be in the middle of importing us."""
    module = sys.modules.get("pybullet_utils.bullet_client")
    return isinstance(owner, getattr(module, "BulletClient", ()))


def _unwatch() -> None:
    for name in ("connect", *_ABOUT_CLIENT_0):
        if type(watcher := getattr(p, name)) is _Watcher:
            setattr(p, name, watcher.function)
            # A traceback may keep the watcher, and `nh.install()` would take that for an import by
            # name.
            watcher.function = partial(_call_by_name, name)


def _call_by_name(name: str, /, *args: Any, **kwargs: Any) -> Any:
    return getattr(p, name)(*args, **kwargs)


def exposed(function: Any) -> Callable[..., Any]:
    """The function that a watcher stands in for. Anything else stays as it is."""
    return function.function if type(function) is _Watcher else function


def put_beneath(name: str, function: Callable[..., Any]) -> None:
    """Replace a function of pybullet. A watcher stays outermost, to see who calls."""
    if type(watcher := getattr(p, name)) is _Watcher:
        watcher.function = function
    else:
        setattr(p, name, function)


def _refuse(block: _Block) -> InputError:
    kind = ClientTaken if block.caller.program == _PROGRAM else InputError
    block.refusal = kind(
        "pybullet's client 0 was connected before this point began, so calls that name no client "
        f"would not reach the point's own world. {_ADVICE}"
    )
    return block.refusal


def _connected() -> set[int]:
    return set(filter(exposed(p.isConnected), range(MOST_CLIENTS)))


def _disconnect(clients: set[int]) -> None:
    for client in filter(p.isConnected, clients):
        p.disconnect(client)


def _before_fork() -> None:
    """List the DIRECT clients. Closing a forked copy of any other would harm the original."""
    global _forked
    _forked = {c for c in _connected() if p.getConnectionInfo(c)["connectionMethod"] == p.DIRECT}


def _after_fork() -> None:
    global _tracker
    _unwatch()
    _tracker = _Tracker(_forked)


_forked: set[int] = set()
_tracker = _Tracker(_forked)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_child=_after_fork)
