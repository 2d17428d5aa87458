"""Run an unchanged pybullet program with exact wheels."""

import multiprocessing
import os
from functools import cache
from typing import Any, cast

from .bullet.calls import connecting, wrapping
from .bullet.client import Client
from .bullet.diagnostics import Diagnostics
from .bullet.watched import LOCK, WATCHED, Watched
from .contacts.friction import PYBULLET, Friction, as_law, is_pybullets
from .coupling.stepper import newest_stepper
from .errors import Error, InputError, warn
from .program import children
from .program.at_exit import AtExit
from .program.options import Options
from .program.reporting import ClientHistory, write_report
from .program.session import Session, estimate_notice
from .scene import Scene, public_scene
from .text import quoted


class _State:
    options: Options | None = None  # while installed
    histories: dict[int, ClientHistory] | None = None  # of the last installation, by client
    inherited = Options()  # from the process that started this one
    notice = ""  # the notice given about a missing record


class Installation:
    """What `nh.install` returns. As a context manager, it puts back what was there before.

    Examples:
        >>> with nh.install():
        ...     client = p.connect(p.DIRECT)
        ...     _ = p.stepSimulation()  # nhcontact's
        >>> _ = p.stepSimulation()  # pybullet's own again
    """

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
    """Give a pybullet program exact wheels. Call it before `pybullet.connect`.

    It wraps pybullet's functions, so that each client has a record of the program's commands and
    `stepSimulation` steps the client's scene. That is the program's own `nh.Scene` or, if it makes
    none, an automatic one that takes every wheeled robot. Importing nhcontact wraps nothing.

    Python processes that the program starts are installed too, through the environment variables
    `PYTHONPATH` and `NHCONTACT_INSTALL`.

    A client has no record, and warns once, if it was connected before this call, if pybullet's
    functions were imported by name before it, or if another program can command its server.

    Args:
        wheels: Whether to make the automatic scene. Without it, only a scene of your own has
            contacts.
        friction: A law for each wheel of the automatic scene, such as `nh.Brush()`, or any other
            `friction` of an `nh.Contact`. It lasts through resets. Casters and balls keep
            pybullet's friction.
        strict: Whether each fall-back on pybullet's contacts or solver raises an
            `nh.UnsupportedError`.

    Returns:
        A context manager that puts back what was there before. You may ignore it.

    Raises:
        InputError: `friction` is given with `wheels=False`.

    Examples:
        >>> with nh.install(friction=nh.Brush()):
        ...     client = p.connect(p.DIRECT)
        ...     p.setGravity(0, 0, -9.81)
        ...     floor = p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE))
        ...     robot = p.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1))
        ...     for wheel in (0, 1):
        ...         p.setJointMotorControl2(robot, wheel, p.VELOCITY_CONTROL, targetVelocity=5)
        ...     for _ in range(120):
        ...         _ = p.stepSimulation()
        ...     print(f"{p.getBaseVelocity(robot)[0][0]:.4f} m/s")
        0.5000 m/s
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
    inherited = _State.inherited
    law = inherited.friction if is_pybullets(friction) else as_law(friction)
    return _install(Options(bool(wheels), bool(strict) or inherited.strict, inherited.report, law))


def install_inherited(text: str) -> None:
    """In a process that `nhcontact run` or an installed program has started."""
    _State.inherited = Options.from_text(text)
    _install(_State.inherited)


def _install(options: Options) -> Installation:
    with LOCK:
        before, _State.options, reason = _State.options, options, ""
        if not wrapping.is_wrapped():
            _State.histories, _State.notice = {}, ""
            reason = connecting.start(_make_session)
        if reason:
            _State.notice = (estimate_notice if connecting.sees_every_step() else _unseen)(reason)
            try:
                Diagnostics(options.strict).refuse_if_strict(_State.notice)
            except Error:
                uninstall()
                raise
        for watched in WATCHED.values():
            cast(Session, watched.host).follow(_options_of_clients())
        children.include_children(os.environ, options)
        if options.report:
            _report_at_exit()
    if reason:
        warn(_State.notice)
    return Installation(before)


def _make_session(watched: Watched) -> Session:
    assert _State.histories is not None
    return Session(
        watched, _options_of_clients(), _State.histories.setdefault(watched.id, ClientHistory())
    )


def _options_of_clients() -> Options:
    """In a step that we did not see, a robot that we had taken would fall through its floor."""
    assert _State.options
    return _State.options._replace(wheels=_State.options.wheels and connecting.sees_every_step())


def _unseen(reason: str) -> str:
    return (
        f"Robots keep pybullet's own contacts, because {reason}. Call nh.install() before that "
        "import, or start the program with `nhcontact run`."
    )


def uninstall() -> None:
    """Undo `nh.install`, and give pybullet its own functions back.

    Automatic scenes close. The program's own scenes go on as plain scenes, and warn of that once.
    If nhcontact is not installed, this does nothing.

    Examples:
        >>> installation = nh.install()
        >>> client = p.connect(p.DIRECT)
        >>> nh.uninstall()
        >>> print(nh.scene_of())
        None
    """
    with LOCK:
        if wrapping.is_wrapped():
            connecting.stop()
            children.exclude_children(os.environ)
        _State.options = None


def scene_of(client: Any = None) -> Scene | None:
    """Return a client's scene: the program's own, or the automatic one.

    Args:
        client: A client id or a `BulletClient`. The default is client 0.

    Returns:
        The scene, or None if the client has none.

    Raises:
        InputError: The client is not connected.

    Examples:
        >>> installation = nh.install()
        >>> client = p.connect(p.DIRECT)
        >>> floor = p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE))
        >>> robot = p.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1))
        >>> [type(contact).__name__ for contact in nh.scene_of().contacts]
        ['Disc', 'Disc', 'Glide']
    """
    with LOCK:
        found = Client(client, checked=False)
        found.require_connection()
        if wrapping.is_wrapped() and (watched := connecting.watch_late(found.id)):
            return cast(Session, watched.host).scene()
        stepper = newest_stepper(found.id)
        return public_scene(stepper) if stepper else None


def report(client: Any = None) -> str:
    """Tell what nhcontact has done since `nh.install`.

    It changes nothing, and also works after `disconnect` and `nh.uninstall`.

    Args:
        client: A client id or a `BulletClient`. By default it tells of all.

    Returns:
        The text of `nhcontact run --report`. For each body with round parts, it gives the wheels
        that were taken, what was passed over and why, and the settings that were replaced. Then it
        lists each fall-back on pybullet, and where the time went.

    Raises:
        Error: `nh.install` was never called.
        InputError: That client was never connected.

    Examples:
        >>> installation = nh.install()
        >>> client = p.connect(p.DIRECT)
        >>> floor = p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE))
        >>> robot = p.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1))
        >>> _ = p.stepSimulation()
        >>> "Body 1 'diff_drive': taken" in nh.report()
        True
    """
    with LOCK:
        if (histories := _State.histories) is None:
            raise Error("There is nothing to report. Call nh.install() before connecting.")
        if client is not None:
            number = Client(client, checked=False).id
            if number not in histories:
                known = ", ".join(map(str, histories)) or "none"
                raise InputError(f"Client {number} was never connected. The clients are: {known}.")
            histories = {number: histories[number]}
        for watched in (x for x in WATCHED.values() if x.id in histories and x.is_connected()):
            cast(Session, watched.host).complete_history()
        return "\n\n".join(filter(None, [_State.notice, write_report(histories)]))


@cache
def _report_at_exit() -> AtExit:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_count_afresh)
    return AtExit(_last_report)


def _count_afresh() -> None:
    for history in (_State.histories or {}).values():
        history.diagnostics.clear()


def _last_report() -> str:
    """A worker that has taken no step has nothing to add."""
    logs = [history.diagnostics for history in (_State.histories or {}).values()]
    if not multiprocessing.parent_process():
        return report()
    has_stepped = any(log.steps or log.stock_steps for log in logs)
    return f"In process {os.getpid()}: {report()}" if has_stepped else ""
