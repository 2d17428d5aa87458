"""No process of ours imports a file that merely lies in the current folder."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import fleet, startup
from nhcontact import safe_path
from nhcontact.cli import main
from nhcontact.cli.demos import window

LIBRARIES = ("numpy", "pybullet", "pickle", "signal", "threading", "multiprocessing", "loky")
SWEEP = """
import nhcontact as nh, beside
{before}
print(nh.sweep(lambda x: beside.square(x), {{"x": [2, 3]}}, workers=1).values)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The current folder. Its files are named after libraries, and tell if they are run."""
    folder, told = tmp_path / "current", tmp_path / "told"
    folder.mkdir()
    for name in LIBRARIES:
        (folder / f"{name}.py").write_text(f"open({str(told)!r}, 'a').write('{name} ')\n")
    (tmp_path / "beside.py").write_text("def square(x):\n    return x * x\n")
    told.touch()
    monkeypatch.chdir(folder)
    yield folder
    assert told.read_text() == ""


def python(*arguments, **options):
    run = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert run.returncode == 0, run.stderr
    return run.stdout


@pytest.mark.parametrize("has_option", {False, safe_path._HAS_OPTION})
def test_inspects_trial_load(has_option, monkeypatch):
    monkeypatch.setattr(safe_path, "_HAS_OPTION", has_option)
    assert main(["inspect", "diff_drive"]) == 0


def test_the_demos_trial_of_a_window(monkeypatch):
    monkeypatch.setattr(window, "_TRIAL", window._TRIAL.replace("p.GUI", "p.DIRECT"))
    assert window._can_open_a_window()


def test_the_benchmarks_children():
    assert startup.first_step({}) > 0
    assert fleet.memory_in_new_process("stock", 10) > 0


@pytest.mark.parametrize("as_on_python_3_10", [False, True])
def test_a_sweeps_workers_which_still_find_the_scripts_modules(as_on_python_3_10, tmp_path):
    before = "nh.processes._HAS_SAFE_PATH = False" if as_on_python_3_10 else ""
    (tmp_path / "script.py").write_text(SWEEP.format(before=before))
    assert python(tmp_path / "script.py") == "[4, 9]\n"


def test_a_sweep_from_a_prompt_that_has_changed_its_folder(folder):
    (folder / "local.py").write_text("def double(x):\n    return 2 * x\n")
    program = (
        f"import os, nhcontact as nh; os.chdir({str(folder)!r}); import local\n"
        "print(nh.sweep(local.double, {'x': [2, 3]}, workers=1).values)"
    )
    assert python("-c", program, cwd=folder.parent) == "[4, 6]\n"


@pytest.mark.parametrize("start", [["-m", "nhcontact"], ["-umnhcontact"]])
def test_the_command_as_a_module(start):
    assert "2 wheels and 1 caster" in python(*start, "inspect", "diff_drive")


def test_validations_workers():
    python("-m", "nhcontact", "validate", "inertia")
    assert Path("report", "results.json").exists()


def test_another_module_that_imports_the_package_keeps_its_folder(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "__init__.py").write_text("import nhcontact\n")
    (tmp_path / "study" / "__main__.py").write_text("import sys, beside; print(sys.path[0])\n")
    assert os.path.samefile(python("-m", "study", "nhcontact", cwd=tmp_path).strip(), tmp_path)
