"""`nhcontact validate` as a user meets it: arguments, exit codes, files, and broken cases."""

import os
import re
import signal
import subprocess
import sys
from importlib.metadata import version

import pytest

import nhcontact_validation
from nhcontact.cli import main
from nhcontact.processes import cores

MARKUP = "<script>alert(1)</script> [/bold] & ω"
CASE = """
import os
from ..case import case
from ..plots import simulated

@case(
    title={title!r},
    topic="Friction",
    question={title!r},
    constraints={{"v = 0": {title!r}}},
    equations=[{equation!r}],
)
def run(lab):
    with lab.world() as world, world.shown():
        title = {title!r}
    {body}
"""
BODIES = {
    "aborts": "os._exit(7)",
    "aborts_too": "os._exit(8)",
    "checks_nothing": "pass",
    "exits": "raise SystemExit(9)",
    "fails": "lab.check('far', 2, 1, 0.5, 'm', note='Off by -2e-05.'); "
    "lab.check('nan', [1, float('nan')], 1, 0.5, note='Off by -2e-05.', time=[0, 1])",
    "raises": f"lab.check('before', 1, 1, 0.5); raise RuntimeError({MARKUP!r})",
    "syntax_error": "return (",
    "works": f"lab.check({MARKUP!r}, 1.25, 1, 0.5, stock=3, note={MARKUP!r}); "
    f"lab.note({MARKUP!r}); lab.table({MARKUP!r}, [{MARKUP!r}], [[{MARKUP!r}]]); "
    f"lab.plot({MARKUP!r}, 'x (m)', 'y (m)', simulated([0, 1], [0, 1]), caption={MARKUP!r})",
}


@pytest.fixture(scope="module")
def troubled(new_sandbox):
    """A copy of the validation package whose only cases are those above."""
    sandbox = new_sandbox()
    cases = sandbox.copy(nhcontact_validation) / "cases"
    for path in cases.rglob("[!_]*.py"):
        path.unlink()
    for name, body in BODIES.items():
        text = CASE.format(title=MARKUP, equation="x < y", body=body)
        (cases / f"{name}.py").write_text(text, encoding="utf-8")
    text = CASE.format(title="Bad", equation=r"\nonsense", body="lab.confirm('true', True)")
    (cases / "bad_equation.py").write_text(text, encoding="utf-8")
    text = CASE.format(title="Bare", equation="x", body="lab.confirm('true', True)")
    (cases / "no_code.py").write_text(text.replace(", world.shown()", ""))
    (cases / "no_constraints.py").write_text(text.replace("\"v = 0\": 'Bare'", ""))
    return sandbox


def test_a_case_does_not_find_the_world_that_another_left(new_sandbox):
    sandbox = new_sandbox()
    cases = sandbox.copy(nhcontact_validation) / "cases"
    body = "import pybullet as p; lab.confirm('first', p.connect(p.DIRECT) == 0)"
    names = [f"untidy{number}" for number in range(min(cores(), 8) + 1)]  # more than the workers
    for name in names:
        (cases / f"{name}.py").write_text(CASE.format(title="Untidy", equation="x", body=body))
    assert sandbox.validate(*names).code == 0


def test_two_cases_of_one_name_are_refused(new_sandbox):
    sandbox = new_sandbox()
    (sandbox.copy(nhcontact_validation) / "cases" / "friction" / "cone.py").touch()
    run = sandbox.validate("--list")
    assert run.code == 2
    assert re.search(r"friction\.cone and .*rolling\.cone are both named 'cone'", run.err)


@pytest.fixture(scope="module")
def run(troubled):
    return troubled.validate()


def test_cases_that_crash_do_not_stop_the_others(run):
    crashes = {name: case["crash"] for name, case in run.cases.items() if case["crash"]}
    assert run.cases["works"]["status"] == "passed"
    assert run.cases["fails"]["status"] == "failed"
    assert {run.cases[name]["status"] for name in crashes} == {"crashed"}
    assert "exit code 7" in crashes["aborts"]
    assert "exit code 8" in crashes["aborts-too"]
    assert "SystemExit: 9" in crashes["exits"]
    assert "no check" in crashes["checks-nothing"]
    assert "RuntimeError" in crashes["raises"]
    assert "SyntaxError" in crashes["syntax-error"]
    assert "nonsense" in crashes["bad-equation"]
    assert "shows no code" in crashes["no-code"]
    assert "needs its constraints" in crashes["no-constraints"]


def test_checks_made_before_a_crash_are_kept(run):
    assert [check["label"] for check in run.cases["raises"]["checks"]] == ["before"]


def test_a_failure_exits_with_one_and_is_named(run):
    assert run.code == 1
    assert re.search(r"fails +far +1\.0e\+00 +5\.0e-01 +m +FAIL", run.out)
    assert "10 of 11 cases did not pass" in run.out
    assert "Loaded 1 of" in run.err
    assert "[11/11]" in run.err


def test_results_are_versioned_strict_json(run):
    assert (run.results["format"], run.results["version"]) == ("nhcontact-validation", 1)
    assert run.results["passed"] is False
    assert run.results["settings"] == {"dt": 1 / 240, "substeps": None}
    (check,) = run.cases["works"]["checks"]
    assert (check["error"], check["tolerance"], check["stock_error"]) == (0.25, 0.5, 2)
    not_a_number = run.cases["fails"]["checks"][1]
    assert (not_a_number["error"], not_a_number["passed"]) == (None, False)


def test_text_from_cases_is_escaped(run):
    assert run.page.count("<script") == 1  # the animations' player
    assert "&lt;script&gt;alert(1)&lt;/script&gt; [/bold] &amp; ω" in run.page
    assert MARKUP in run.out


def test_a_note_that_two_checks_share_is_typeset_once(run):
    assert run.page.count("Off by \N{MINUS SIGN}2\N{MULTIPLICATION SIGN}10⁻⁵.") == 1
    assert run.page.count('href="#note-fails-1"') == 2


def test_a_passing_run_exits_with_zero_even_on_an_ascii_terminal(troubled):
    run = troubled.validate("works", "works", PYTHONIOENCODING="ascii")
    assert (run.code, list(run.cases)) == (0, ["works"])


def test_the_list_finds_new_files_and_survives_a_broken_one(troubled):
    run = troubled.validate("--list")
    assert run.code == 0
    assert re.search(r"^works +<script>", run.out, re.MULTILINE)
    assert re.search(r"^syntax-error +cannot be loaded", run.out, re.MULTILINE)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sledge"], "No case is named 'sledge'. Choose from: .*sleigh"),
        (["--dt", "0"], "--dt must be a positive number"),
        (["--dt", "nan"], "--dt must be a positive number"),
        (["--dt", "240"], "--dt must .* from 1e-6 to 1, not 240"),
        (["--dt", "1/2e9"], "--dt must .* from 1e-6 to 1, not 5e-10"),
        (["--substeps", "10000000000000000000000"], "--substeps must .* up to"),
        (["--substeps", "0"], "--substeps must be 1 or more"),
        (["--out", "taken"], "Cannot write the report into taken"),
    ],
)
def test_a_bad_argument_gets_one_line_and_writes_nothing(
    arguments, message, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").touch()
    assert main(["validate", *arguments]) == 2
    assert re.fullmatch(f"nhcontact: error: {message}.*\n", capsys.readouterr().err)
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"nhcontact {version('nhcontact')}\n"


def test_no_command_prints_the_help(capsys):
    assert main([]) == 2
    assert "validate" in capsys.readouterr().err


def test_a_reader_that_stops_early_causes_no_traceback():
    command = [sys.executable, "-m", "nhcontact", "validate", "--list", "cone"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"BrokenPipeError" not in process.stderr.read()
    assert process.returncode == 141


@pytest.mark.skipif(sys.platform == "win32", reason="it needs process groups")
def test_ctrl_c_while_a_worker_starts_gets_one_line(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-m", "nhcontact", "validate", "disc-endurance"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        banners = (line for line in process.stderr if line.startswith("pybullet build time"))
        next(banners), next(banners)  # the second is the worker's
        os.killpg(process.pid, signal.SIGINT)
        rest = process.stderr.read()
    assert "Traceback" not in rest
    assert rest.endswith("nhcontact: interrupted\n")
    assert (process.returncode, list((tmp_path / "report").iterdir())) == (130, [])
