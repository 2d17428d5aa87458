"""Where compiled code is kept, and who compiles it. A tiny entry stands in for the solver.

Each program is a fork of one that has imported nhcontact and warmed numba up, which takes seconds.
"""

import errno
import importlib
import multiprocessing
import os
import re
import runpy
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import llvmlite
import numba
import pytest

import nhcontact as nh
from nhcontact.bullet.watched import LOCK
from nhcontact.dynamics import compiled
from nhcontact.dynamics.compiled import cache, compiler, locks

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="its programs are forks"),
    pytest.mark.filterwarnings("ignore:.*use of fork.*:DeprecationWarning"),
]

SOURCE = """
from nhcontact.dynamics.compiled.compiler import compile_entry

def add(address, command, time, span):
    return address + command

def subtract(address, command, time, span):
    return address - command

def answer():
    return compile_entry(add, "the sum", ("model",)).run(40, 2, 0.0, 0.0)

def other_answer():
    return compile_entry(subtract, "the difference", ("model",)).run(44, 2, 0.0, 0.0)
"""
DAMAGES = {
    "truncated": lambda data: data[: len(data) // 2],
    "empty": lambda data: b"",
    # This one still unpickles, and its machine code would crash the process.
    "overwritten": lambda data: data[:200] + bytes(400) + data[600:],
}
PATIENCE = 60  # s


@pytest.fixture(scope="module", autouse=True)
def warm_numba():
    numba.njit(lambda: 0)()


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("NUMBA_CACHE_DIR", "")  # for new interpreters
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    site = Site(tmp_path, monkeypatch)
    yield site
    for program in site.programs:
        program.kill()
        program.join()


class Site:
    """An installation of one file, and the programs that use it."""

    def __init__(self, root, monkeypatch):
        self.root, self.monkeypatch, self.programs = root, monkeypatch, []
        self.package, self.home = root / "package", root / "home"
        self.package.mkdir()
        self.source = self.package / "kernels.py"
        self.source.write_text(SOURCE)

    def start(self, main=lambda kernels: kernels.answer()):
        log = self.root / f"{len(self.programs)}.log"
        log.touch()

        def program():
            sys.stderr = log.open("w")
            sys.dont_write_bytecode = True
            signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job has none.
            sys.path.insert(0, str(self.package))
            assert main(importlib.import_module("kernels")) == 42

        self.programs.append(multiprocessing.get_context("fork").Process(target=program))
        self.programs[-1].said = log.read_text
        self.programs[-1].start()
        return self.programs[-1]

    def run(self, *main):
        return finish(self.start(*main))

    def compiles(self):
        return "compiling the sum" in self.run()

    def make_read_only(self, *folders):
        """Permissions would not stop root, who runs many a CI."""

        def guarded(function):
            def call(path, *args, **kwargs):
                if any(Path(path).is_relative_to(each) for each in folders):
                    raise OSError(errno.EROFS, os.strerror(errno.EROFS))
                return function(path, *args, **kwargs)

            return call

        self.monkeypatch.setattr(os, "mkdir", guarded(os.mkdir))
        self.monkeypatch.setattr(os, "open", guarded(os.open))


def finish(program):
    program.join(PATIENCE)
    assert program.exitcode == 0, program.said()
    return program.said()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def hold_compiles_until(condition):
    """In a program: it announces a compile, with the locks taken, and then stands still."""
    njit = numba.njit
    numba.njit = lambda *args, **kwargs: wait_until(condition) or njit(*args, **kwargs)


def start_holder(site, condition=lambda: False):
    holder = site.start(lambda kernels: hold_compiles_until(condition) or kernels.answer())
    wait_until(lambda: "compiling" in holder.said())
    return holder


def start_waiter(site):
    waiter = site.start()
    wait_until(lambda: "waiting for another process to compile the sum" in waiter.said())
    return waiter


def damage(folder, kind):
    (file,) = folder.rglob("*.code")
    file.write_bytes(DAMAGES[kind](file.read_bytes()))


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize("kind", DAMAGES)
def test_a_damaged_file_is_compiled_again_once(site, kind):
    assert site.compiles()
    damage(site.package, kind)
    assert [site.compiles(), site.compiles()] == [True, False]


@pytest.mark.parametrize("tool", [numba, llvmlite])
def test_two_releases_of_a_tool_keep_their_code_side_by_side(site, tool):
    assert site.compiles()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tool, "__version__", "another")
        assert [site.compiles(), site.compiles()] == [True, False]
    assert not site.compiles()


def test_a_chosen_folder_is_the_only_one(site, monkeypatch):
    assert site.compiles()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(site.root / "chosen"))
    assert [site.compiles(), site.compiles()] == [True, False]
    assert len(list((site.root / "chosen").rglob("*.code"))) == 1


def test_workers_that_start_cold_compile_once(site):
    holder = start_holder(site, (site.root / "go").exists)
    waiters = [start_waiter(site) for _ in range(3)]
    (site.root / "go").touch()
    assert [finish(each).count("compiling") for each in [holder, *waiters]] == [1, 0, 0, 0]


def test_a_new_interpreter_waits_too_and_loads_what_another_compiled(site):
    holder, log = start_holder(site, (site.root / "go").exists), site.root / "shell.log"
    command = [sys.executable, "-c", "import kernels; print(kernels.answer())"]
    with log.open("w") as out, subprocess.Popen(command, cwd=site.package, stdout=out, stderr=out):
        wait_until(lambda: "nhcontact" in log.read_text())
        (site.root / "go").touch()
    assert log.read_text().endswith(": waiting for another process to compile the sum.\n42\n")
    finish(holder)


def test_threads_compile_once_even_without_a_cache(site):
    def main(kernels):
        threads = [threading.Thread(target=kernels.answer) for _ in range(3)]
        for thread in threads:
            thread.start()
        return kernels.answer()

    site.make_read_only(site.package, site.home)
    assert site.run(main).count("compiling") == 1


@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_one_waiter_takes_over_from_a_holder_that_ends(site, name):
    holder, *waiters = start_holder(site), start_waiter(site), start_waiter(site)
    os.kill(holder.pid, getattr(signal, name))
    assert sorted(finish(each).count("compiling") for each in waiters) == [0, 1]


def test_a_holder_that_is_interrupted_and_lives_on_lets_go(site):
    def main(kernels):
        hold_compiles_until(lambda: False)
        with pytest.raises(KeyboardInterrupt):
            kernels.answer()
        time.sleep(2 * PATIENCE)

    holder = site.start(main)
    wait_until(lambda: "compiling" in holder.said())
    waiter = start_waiter(site)
    os.kill(holder.pid, signal.SIGINT)
    assert "compiling" in finish(waiter)
    assert holder.is_alive()


def test_a_holder_that_stands_still_is_not_awaited_for_ever(site, monkeypatch):
    start_holder(site)
    monkeypatch.setattr(locks, "LOCK_TIMEOUT", 0.1)
    assert [site.compiles(), site.compiles()] == [True, False]


def test_a_fork_beside_a_step_that_compiles_can_compile(site):
    def main(kernels):
        def step():
            with LOCK:
                kernels.answer()
                time.sleep(0.1)  # The fork has its chance to take one lock and await the other.
                kernels.answer()

        is_compiling = threading.Event()
        hold_compiles_until(lambda: is_compiling.set() or True)
        threading.Thread(target=step).start()
        is_compiling.wait()
        return answer_of_a_fork(kernels.other_answer)

    assert site.run(main).count("compiling") == 2


def test_a_fork_beside_a_thread_that_compiles_inherits_its_code(site):
    def main(kernels):
        is_compiling = threading.Event()
        hold_compiles_until(lambda: is_compiling.set() or True)
        threading.Thread(target=kernels.answer).start()
        is_compiling.wait()
        return answer_of_a_fork(kernels.answer)

    assert site.run(main).count("compiling") == 1


def answer_of_a_fork(function):
    if (child := os.fork()) == 0:
        signal.alarm(PATIENCE)
        os._exit(function())
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_still_caches(site, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(locks.fcntl, "lockf", refuse)
    assert not any("waiting" in finish(each) for each in [site.start(), site.start()])
    assert not site.compiles()


def test_a_full_disk_is_named_and_leaves_no_litter(site, monkeypatch):
    def write_half(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", write_half)
    assert "could not be saved (No space left on device)" in site.run()
    assert {file.suffix for file in contents(site.package)} == {".py", ".lock"}


@pytest.mark.parametrize("inside", ["nothing", "whole", "stale", "damaged"])
def test_a_read_only_installation_uses_its_cache_or_else_the_users(site, inside):
    if inside != "nothing":
        assert site.compiles()
    if inside == "stale":
        site.source.write_text(SOURCE + "# edited")
    if inside == "damaged":
        damage(site.package, "overwritten")
    before = contents(site.package)
    site.make_read_only(site.package)
    assert [site.compiles(), site.compiles()] == [inside != "whole", False]
    assert len(list(site.home.rglob("*.code"))) == (inside != "whole")
    assert contents(site.package) == before


def test_with_nowhere_to_write_it_says_why_it_compiles(site):
    site.make_read_only(site.package, site.home)
    for said in (site.run(), site.run()):
        assert f"at every start, as it cannot write to {site.package / '__pycache__'} or" in said
        assert "set NUMBA_CACHE_DIR" in said


def test_a_user_without_a_home_gets_no_folder_named_tilde(site, monkeypatch):
    monkeypatch.setattr(os.path, "expanduser", lambda path: path)
    assert cache.folders_for(site.source) == [site.package / "__pycache__"]


def test_numba_without_its_compiler_is_refused(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    with pytest.raises(nh.UnsupportedError, match="Unset NUMBA_DISABLE_JIT"):
        compiler.compile_entry(lambda *_: 0, "nothing", ())


@pytest.mark.parametrize("release", [(0, 59), (0, 69), (0, 100), (1, 0), (None, None)])
def test_an_untried_numba_is_refused_with_the_range_that_pip_is_given(monkeypatch, release):
    project = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    (wanted,) = re.findall(r'"numba[^"]*"', project)
    monkeypatch.setattr(numba, "version_info", numba.version_info._replace(short=release))
    with pytest.raises(ImportError, match=re.escape(f"pip install {wanted}")):
        runpy.run_path(compiled.__file__)
