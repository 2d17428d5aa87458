"""Run an unchanged pybullet program with exact wheels."""

import multiprocessing
import os
from functools import cache
from typing import Any, cast

from .bullet.calls import connecting, wrapping
from .bullet.client import Client
from .bullet.logbook import Logbook
from .bullet.watched import LOCK, WATCHED, Watched
from .contacts.friction import PYBULLET, Friction, as_law, is_pybullets
from .coupling.stepper import newest_stepper
from .errors import Error, InputError, warn
from .program import children
from .program.at_exit import AtExit
from .program.options import Options
from .program.reporting import Account, write_report
from .program.session import Session, estimate_notice
from .scene import Scene, face_of
from .text import quoted


class _State:
    options: Options | None = None  # while installed
    accounts: dict[int, Account] | None = None  # of the last installation, by client
    told = Options()  # by the process that started this one
    doubt = ""  # that it has told of


class Installation:
    """What `install` returns. As a context manager, it puts back what was there before."""

    def __init__(self, before: Options | None) -> None:
        self._before = before

    def __enter__(self) -> "Installation":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._before:
            _install(self._before)
        else:
            uninstall()


def install(
    *, wheels: bool = True, friction: Friction = PYBULLET, strict: bool = False
) -> Installation:
    """Record what the program tells pybullet, and make `stepSimulation` step the client's scene.

    Call it before `pybullet.connect`. That scene is the program's own `nh.Scene` or, if it makes
    none and `wheels` is true, an automatic one that takes every wheeled robot. With `strict`, each
    fall-back on pybullet's own contacts or solver raises an `nh.UnsupportedError` instead. Python
    processes that the program starts do the same.

    `friction` gives each wheel of the automatic scene a law, as in `install(friction=nh.Brush())`.
    It takes what `Scene.add_wheels` does. Casters and balls keep pybullet's friction.
    """
    for name, value in (("wheels", wheels), ("strict", strict)):
        if value not in (True, False):
            raise InputError(f"{name} must be True or False, not {quoted(value)}.")
    if not (wheels or is_pybullets(friction)):
        raise InputError(
            "friction is for the wheels of the automatic scene, and wheels=False makes none. Pass "
            "it to scene.add_wheels instead."
        )
    # What `nhcontact run` was asked for stays, although the program calls this itself.
    told = _State.told
    law = told.friction if is_pybullets(friction) else as_law(friction)
    return _install(Options(bool(wheels), bool(strict) or told.strict, told.report, law))


def install_as_told(text: str) -> None:
    """In a process that `nhcontact run` or an installed program has started."""
    _State.told = Options.from_text(text)
    _install(_State.told)


def _install(options: Options) -> Installation:
    with LOCK:
        before, _State.options, doubt = _State.options, options, ""
        if not wrapping.is_wrapped():
            _State.accounts, _State.doubt = {}, ""
            doubt = connecting.start(_make_session)
        if doubt:
            _State.doubt = (estimate_notice if connecting.sees_every_step() else _unseen)(doubt)
            try:
                Logbook(options.strict).refuse_if_strict(_State.doubt)
            except Error:
                uninstall()
                raise
        for watched in WATCHED.values():
            cast(Session, watched.host).follow(_options_of_clients())
        children.include_children(os.environ, options)
        if options.report:
            _report_at_exit()
    if doubt:
        warn(_State.doubt)
    return Installation(before)


def _make_session(watched: Watched) -> Session:
    assert _State.accounts is not None
    return Session(
        watched, _options_of_clients(), _State.accounts.setdefault(watched.id, Account())
    )


def _options_of_clients() -> Options:
    """In a step that we did not see, a robot that we had taken would fall through its floor."""
    assert _State.options
    return _State.options._replace(wheels=_State.options.wheels and connecting.sees_every_step())


def _unseen(doubt: str) -> str:
    return (
        f"Robots keep pybullet's own contacts, because {doubt}. Call nh.install() before that "
        "import, or start the program with `nhcontact run`."
    )


def uninstall() -> None:
    """Undo `install`. Automatic scenes close, and the program's own go on without a record."""
    with LOCK:
        if wrapping.is_wrapped():
            connecting.stop()
            children.exclude_children(os.environ)
        _State.options = None


def scene_of(client: Any = None) -> Scene | None:
    """The scene of a client id or a `BulletClient`, by default client 0; or None if it has none."""
    with LOCK:
        found = Client(client, checked=False)
        found.require_connection()
        if wrapping.is_wrapped() and (watched := connecting.watch_late(found.id)):
            return cast(Session, watched.host).scene()
        stepper = newest_stepper(found.id)
        return face_of(stepper) if stepper else None


def report(client: Any = None) -> str:
    """Tell what nhcontact has done since `install`, for a client or by default for all.

    For each body with round parts, the text gives the wheels that were taken, what was passed over
    and why, and the settings that were replaced. Then it lists each fall-back on pybullet, and
    where the time went. It changes nothing, and also works after `disconnect` and `uninstall`.
    """
    with LOCK:
        if (accounts := _State.accounts) is None:
            raise Error("There is nothing to report. Call nh.install() before connecting.")
        if client is not None:
            number = Client(client, checked=False).id
            if number not in accounts:
                known = ", ".join(map(str, accounts)) or "none"
                raise InputError(f"Client {number} was never connected. The clients are: {known}.")
            accounts = {number: accounts[number]}
        for watched in (x for x in WATCHED.values() if x.id in accounts and x.is_connected()):
            cast(Session, watched.host).complete_account()
        return "\n\n".join(filter(None, [_State.doubt, write_report(accounts)]))


@cache
def _report_at_exit() -> AtExit:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_count_afresh)
    return AtExit(_last_report)


def _count_afresh() -> None:
    for account in (_State.accounts or {}).values():
        account.logbook.clear()


def _last_report() -> str:
    """A worker that has taken no step has nothing to add."""
    books = [account.logbook for account in (_State.accounts or {}).values()]
    if not multiprocessing.parent_process():
        return report()
    has_stepped = any(book.steps or book.stock_steps for book in books)
    return f"In process {os.getpid()}: {report()}" if has_stepped else ""
