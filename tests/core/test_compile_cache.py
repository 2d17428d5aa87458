"""A damaged compile cache is compiled again. A tiny entry stands in for the solver."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from nhcontact.dynamics.compiled.compiler import compile_entry

def add(address, command, time, span):
    return address + command

print(compile_entry(add, "the sum", ("model",)).run(40, 2, 0.0, 0.0))
"""

DAMAGES = {
    "truncated": lambda data: data[: len(data) // 2],
    "empty": lambda data: b"",
    # This one still unpickles, and its machine code would crash the process.
    "overwritten": lambda data: data[:200] + bytes(400) + data[600:],
}


def compiles(folder):
    (folder / "program.py").exists() or (folder / "program.py").write_text(PROGRAM)
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache")}
    run = subprocess.run(
        [sys.executable, folder / "program.py"], env=environment, capture_output=True, text=True
    )
    assert (run.returncode, run.stdout) == (0, "42\n"), run.stderr
    return "compiling the sum" in run.stderr


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbc", "truncated"), ("nbc", "overwritten"), ("nbi", "truncated"), ("seal", "empty")],
)
def test_a_damaged_file_is_compiled_again_once(tmp_path, suffix, damage):
    assert compiles(tmp_path)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGES[damage](file.read_bytes()))
    assert compiles(tmp_path)
    assert not compiles(tmp_path)
