"""Run an unchanged pybullet program with exact wheels."""

import os
from typing import Any, cast

from .bullet.calls import connecting, wrapping
from .bullet.client import Client
from .bullet.watched import LOCK, WATCHED
from .coupling.stepper import newest_stepper
from .errors import InputError, warn
from .program import children
from .program.session import Session, warn_of_estimate
from .scene import Scene, face_of
from .text import quoted

_wheels: list[bool] = []  # holds the option while installed


class Installation:
    """What `install` returns. As a context manager, it puts back what was there before."""

    def __init__(self, before: list[bool]) -> None:
        self._before = before

    def __enter__(self) -> "Installation":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._before:
            install(wheels=self._before[0])
        else:
            uninstall()


def install(*, wheels: bool = True) -> Installation:
    """Record what the program tells pybullet, and make `stepSimulation` step the client's scene.

    Call it before `pybullet.connect`. That scene is the program's own `nh.Scene` or, if it makes
    none and `wheels` is true, an automatic one that takes every wheeled robot. Python processes
    that the program starts do the same.
    """
    if wheels not in (True, False):
        raise InputError(f"wheels must be True or False, not {quoted(wheels)}.")
    with LOCK:
        before, _wheels[:], doubt = _wheels.copy(), [bool(wheels)], ""
        if not wrapping.is_wrapped():
            doubt = connecting.start(lambda watched: Session(watched, _takes_wheels()))
        for watched in WATCHED.values():
            cast(Session, watched.host).want_wheels(_takes_wheels())
        children.include_children(os.environ, _wheels[0])
    if doubt:
        (warn_of_estimate if connecting.sees_every_step() else _warn_of_unseen_steps)(doubt)
    return Installation(before)


def _takes_wheels() -> bool:
    """In a step that we did not see, a robot that we had taken would fall through its floor."""
    return _wheels[0] and connecting.sees_every_step()


def _warn_of_unseen_steps(doubt: str) -> None:
    warn(
        f"Robots keep pybullet's own contacts, because {doubt}. Call nh.install() before that "
        "import, or start the program with `nhcontact run`."
    )


def uninstall() -> None:
    """Undo `install`. Automatic scenes close, and the program's own go on without a record."""
    with LOCK:
        if wrapping.is_wrapped():
            connecting.stop()
            children.exclude_children(os.environ)
        _wheels.clear()


def scene_of(client: Any = None) -> Scene | None:
    """The scene of a client id or a `BulletClient`, by default client 0; or None if it has none."""
    with LOCK:
        found = Client(client, checked=False)
        found.require_connection()
        if wrapping.is_wrapped() and (watched := connecting.watch_late(found.id)):
            return cast(Session, watched.host).scene()
        stepper = newest_stepper(found.id)
        return face_of(stepper) if stepper else None
