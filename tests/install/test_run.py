"""`nhcontact run` is `python`, with exact wheels."""

import pytest
from install.rigs import python

from nhcontact.cli import main

REPORT = """
import sys
print(sys.argv, __name__, __spec__ and __spec__.name, __file__, sys.path, repr(sys.stdin.read()))
print(sorted(name for name in ("nhcontact", "numpy") if name in sys.modules), sys.flags)
def fail():
    raise ValueError("as it should")
if "fail" in sys.argv:
    fail()
sys.exit(7)
"""
DRIVE = """
from pybullet import *
from install.rigs import connect_and_drive
print("exact:", connect_and_drive()[0])
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "tools").mkdir()
    for name in ("report.py", "__main__.py"):
        (tmp_path / "tools" / name).write_text(REPORT)
    return tmp_path


def run(*arguments, **options):
    return python("-m", "nhcontact", "run", *arguments, **options)


@pytest.mark.parametrize(
    "arguments",
    [
        ["tools/report.py", "-h", "--", "-m", "--version", "--=", "two words", "", "--"],
        ["--", "tools/report.py", "--", "fail"],
        ["-m", "tools.report", "--help", "-m", "fail"],
        ["-m", "tools"],
        ["-mtools.report", "-mother", "--help"],
    ],
    ids=" ".join,
)
def test_it_does_what_python_does(folder, arguments):
    options = {"cwd": folder, "input": "typed\n"}
    ours, theirs = run(*arguments, **options), python(*arguments, **options)
    errors = [line for line in ours.stderr.splitlines() if "pybullet build time" not in line]
    assert (ours.returncode, ours.stdout) == (theirs.returncode, theirs.stdout)
    assert errors == theirs.stderr.splitlines() and theirs.returncode in (1, 7)


def test_the_wheels_are_exact_and_the_programs_own_modules_do_no_harm(tmp_path):
    """Its folder has a numba.py, which is for the program alone to import."""
    (tmp_path / "drive.py").write_text(f"import sys; sys.path.insert(0, 'elsewhere')\n{DRIVE}")
    (tmp_path / "numba.py").write_text("raise SystemExit('the wrong numba')")
    (site := tmp_path / "site").mkdir()
    (site / "sitecustomize.py").write_text("print('customized')")
    done = run(tmp_path / "drive.py", path=[site])
    assert done.stdout.split()[-3:] == ["customized", "exact:", "True"], done.stderr
    assert "Warning" not in done.stderr


@pytest.mark.parametrize(
    "first", ["from pybullet_utils import bullet_client", "import nhcontact.cli"]
)
def test_any_import_may_come_first(tmp_path, first):
    (tmp_path / "drive.py").write_text(f"{first}\n{DRIVE}")
    done = run(tmp_path / "drive.py")
    assert done.stdout.split()[-2:] == ["exact:", "True"], done.stderr


def test_a_program_goes_on_where_we_cannot_be_imported(tmp_path):
    program = "import sys; sys.modules['numba'] = None\nimport pybullet\nprint(pybullet.DIRECT)"
    (tmp_path / "drive.py").write_text(program)
    done = run(tmp_path / "drive.py")
    assert (done.returncode, done.stdout) == (0, "2\n")
    assert "runs in stock pybullet" in done.stderr and "numba" in done.stderr


def test_without_a_program_it_says_what_to_give(capsys):
    assert main(["run"]) == 2
    assert "Name the program" in capsys.readouterr().err
