"""Runs a sequence in a forked child, so that a crash or a hang is a result like any other."""

import ctypes
import faulthandler
import gc
import os
import pickle
import resource
import signal
import tempfile
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import IO, Any

import nhcontact as nh
from nhcontact.bullet.quiet import quiet
from nhcontact.coupling.collisions import kernels as collisions
from nhcontact.coupling.kernels import commands as step
from nhcontact.coupling.reactions import kernels as sensors
from nhcontact.dynamics import commands as solver
from nhcontact.dynamics.terrain import commands as terrain

from .calls import IMPORTS, Call
from .functions import FUNCTIONS, WITHOUT_KEYWORDS
from .observer import Observer, Sight
from .spelling import CLIENT
from .undefined import is_undefined, whole_numbers

# Seconds of computing for one line, after which it counts as hung. A deadlock computes nothing.
STOCK_PATIENCE, OUR_PATIENCE, DEADLOCK = 1.0, 4.0, 120
MOST_MEMORY = 16 << 30
_M_PERTURB = -6  # glibc's option to fill memory as it is allocated and freed


@dataclass(frozen=True)
class Raised:
    type: str
    text: str
    place: str = field(default="", compare=False)  # the line of nhcontact that raised it


@dataclass(frozen=True)
class Outcome:
    """Of one line. A line that was left out has none."""

    result: Any
    client: int
    bodies: set[int]  # those that it names
    sight: Sight
    warnings: list[str]


@dataclass
class Run:
    outcomes: dict[int, Outcome]  # by line
    last: int  # the line that was begun last
    death: str = ""
    trace: str = ""


@dataclass(frozen=True)
class Setting:
    is_ours: bool = False
    has_queries: bool = True
    filling: int = 0  # a byte for memory that is not initialised
    disturb: Callable[[int, set[int]], None] | None = None  # before each step: client, robots


@cache
def warm_up() -> None:
    """Load the compiled code, and all that a first step imports, once for all children."""
    for entry in (solver, terrain, step, collisions, sensors):
        entry.load_runner()
    names = _names()
    p = names["p"]
    with quiet(), nh.install():
        client = p.connect(p.DIRECT)
        p.setGravity(0, 0, -9.81, client)
        for name, height in (("plane", 0.0), ("racecar/racecar", 0.0), ("cube_small", 0.15)):
            p.loadURDF(f"{names['DATA']}{name}.urdf", (0.1, 0, height), physicsClientId=client)
        for _ in range(40):
            p.stepSimulation(client)
        p.getContactPoints(physicsClientId=client)
        p.disconnect(client)


def _names() -> dict[str, Any]:
    names: dict[str, Any] = {}
    exec(IMPORTS, names)
    return names


def run(calls: Sequence[Call], setting: Setting) -> Run:
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        log, trace = Path(folder, "outcomes"), Path(folder, "trace")
        with log.open("wb", buffering=0) as out, trace.open("w") as errors:
            if (child := os.fork()) == 0:
                _be_child(calls, setting, folder, out, errors)
        try:
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        except KeyboardInterrupt:
            os.kill(child, signal.SIGKILL)
            raise
        found = Run({}, -1, trace=trace.read_text(errors="replace"))
        with log.open("rb") as entries, suppress(EOFError):
            while True:
                found.last, outcome = pickle.load(entries)
                if outcome:
                    found.outcomes[found.last] = outcome
    if status > 0:
        raise RuntimeError(f"The test itself failed at {calls[found.last]}:\n{found.trace}")
    if status < 0:
        is_hang = -status in (signal.SIGPROF, signal.SIGALRM)
        found.death = "hang" if is_hang else signal.Signals(-status).name
    return found


def _be_child(
    calls: Sequence[Call], setting: Setting, folder: str, out: IO[bytes], errors: IO[str]
) -> None:
    status = 1
    try:
        gc.disable()  # A collection would copy all the parent's pages.
        os.chdir(folder)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2(errors.fileno(), 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # There is a lower limit already.
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
        faulthandler.enable(errors, all_threads=False)
        for number in (signal.SIGPROF, signal.SIGALRM):
            signal.signal(number, signal.SIG_DFL)
            faulthandler.register(number, errors, all_threads=False, chain=True)
        if setting.filling and (option := getattr(ctypes.CDLL(None), "mallopt", None)):
            option(_M_PERTURB, setting.filling)
        _Player(setting).play(calls, out)
        status = 0
    except BaseException:
        traceback.print_exc(file=errors)
        errors.flush()
    finally:
        os._exit(status)


class _Player:
    def __init__(self, setting: Setting) -> None:
        self._setting, self._names, self._observer = (
            setting,
            _names(),
            Observer(not setting.is_ours),
        )

    def play(self, calls: Sequence[Call], out: IO[bytes]) -> None:
        setting = self._setting
        if setting.is_ours:
            nh.install()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for line, call in enumerate(calls):
                if not setting.has_queries and is_query(call):
                    continue
                out.write(_pickled(line, None))
                signal.alarm(DEADLOCK)
                patience = OUR_PATIENCE if setting.is_ours else STOCK_PATIENCE
                signal.setitimer(signal.ITIMER_PROF, patience)
                if made := self._make(call):
                    ours = [str(x.message) for x in caught if x.category is nh.NhcontactWarning]
                    out.write(_pickled(line, Outcome(*made, self._observer.look(), ours)))
                caught.clear()

    def _make(self, call: Call) -> tuple[Any, int, set[int]] | None:
        """Leave out a call that is undefined, or needs the result of one that failed."""
        try:
            arguments = {each.name: eval(each.source, self._names) for each in call.arguments}
            owner = self._names[call.through]
        except Exception:
            return None
        given = getattr(owner, "_client", 0) if call.through != "p" else arguments.get(CLIENT, 0)
        client = 0 if call.function in WITHOUT_KEYWORDS else next(whole_numbers(given), -1)
        rules = () if self._setting.is_ours else (is_undefined, self._observer.is_bad_removal)
        if any(rule(call.function, arguments, client) for rule in rules):
            return None
        code, is_step = (
            compile(call.expression(), "call", "eval"),
            call.function == "stepSimulation",
        )
        try:
            for _ in range(call.repeats):
                if is_step:
                    self._before_step(client)
                result = self._evaluate(code)
        except _Failed as failure:
            return failure.args[0], client, set()
        if is_step:
            self._observer.follow(client)
        if call.result:
            self._names[call.result] = result
        if call.function == "BulletClient":
            result = result._client
        self._observer.note(call, arguments, client, result)
        bodies = set(whole_numbers([arguments.get(name) for name in _BODY_NAMES]))
        for constraint in whole_numbers(arguments.get("constraintUniqueId")):
            bodies |= self._observer.tied_by(client, constraint)
        return result, client, bodies

    def _before_step(self, client: int) -> None:
        self._observer.follow(client)
        if self._setting.disturb and self._names["p"].isConnected(client):
            self._setting.disturb(client, self._observer.robots(client))

    def _evaluate(self, code: Any) -> Any:
        try:
            return eval(code, self._names)
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            _, inside, path = last.filename.rpartition("/nhcontact/")
            place = f"{path}:{last.name}" if inside else ""
            raise _Failed(Raised(type(error).__name__, str(error), place)) from None


def _pickled(line: int, outcome: Outcome | None) -> bytes:
    try:
        return pickle.dumps((line, outcome))
    except SystemError:  # pybullet has returned a tuple with a hole, whose use would be a crash.
        os.abort()


class _Failed(Exception):
    """The call raised an error, which the test's own code did not."""


_BODY_NAMES = ("bodyUniqueId", "objectUniqueId", "parentObjectUniqueId", "bodyA", "bodyB")


def is_query(call: Call) -> bool:
    return call.function in FUNCTIONS and FUNCTIONS[call.function].is_query
