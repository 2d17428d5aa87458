"""Whatever diverts the process's output gives it back, in whichever order threads finish."""

import ctypes
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from nhcontact.analysis.progress import Progress
from nhcontact.bullet import quiet as module
from nhcontact.bullet.quiet import quiet


@pytest.fixture(autouse=True, params=["this system's way", "by the file"])
def _each_way(request, monkeypatch):
    if request.param == "by the file":
        monkeypatch.setattr(module._holders, "_diversion", module._FileDiversion())


def print_in_c(text):
    ctypes.CDLL(None).printf(text)
    ctypes.CDLL(None).fflush(None)


@contextmanager
def in_another_thread(block):
    """Have a thread enter a block, and yield a function that makes it leave."""
    with ThreadPoolExecutor(1) as thread:
        thread.submit(block.__enter__).result()
        yield lambda: thread.submit(block.__exit__, None, None, None).result()


def test_output_returns_when_the_last_of_two_threads_leaves(capfd):
    with in_another_thread(quiet()) as leave, quiet():
        leave()
        print_in_c(b"noise")
    print_in_c(b"heard")
    assert capfd.readouterr().out == "heard"


def test_many_threads_neither_let_noise_through_nor_lose_the_output(capfd):
    start = threading.Barrier(4)

    def work(_):
        start.wait()
        for _ in range(300):
            with quiet():
                print_in_c(b"noise")

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(work, range(4)))
    print_in_c(b"heard")
    assert capfd.readouterr().out == "heard"


def test_blocks_nest_and_an_error_ends_them(capfd):
    with pytest.raises(KeyboardInterrupt), quiet():
        with quiet():
            print_in_c(b"noise")
        print_in_c(b"noise")
        raise KeyboardInterrupt
    print_in_c(b"heard")
    assert capfd.readouterr().out == "heard"


def test_what_the_program_prints_meanwhile_is_kept(capfd, request):
    if not module._HAS_GLIBC or "by the file" in request.node.name:
        pytest.skip("only glibc can part the two")
    with in_another_thread(quiet()) as leave:
        os.write(1, b"heard")
        print_in_c(b"noise")
        leave()
    assert capfd.readouterr().out == "heard"


def test_what_was_printed_before_the_block_is_kept(capfd, monkeypatch):
    with open(1, "w", closefd=False) as buffered, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", buffered)
        print("heard", end="")
        with quiet():
            buffered.flush()
    assert capfd.readouterr().out == "heard"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_that_is_forked_meanwhile_has_its_output(capfd):
    with in_another_thread(quiet()) as leave:
        if (child := os.fork()) == 0:
            try:
                with quiet():
                    print_in_c(b"noise")
                print_in_c(b"heard")
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        leave()
    assert capfd.readouterr().out == "heard"


def test_a_progress_bar_leaves_what_others_write_to_stderr_alone(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")  # rich then takes stderr for a terminal
    monkeypatch.setenv("TERM", "xterm")
    with Progress("Working", 2, True) as bar:
        bar.show(1)
        print("[/left] :smile:", end="", file=sys.stderr, flush=True)
    assert "[/left] :smile:" in capsys.readouterr().err
