"""The whole atlas passes when run through the command, and its report is complete."""

import re
from pathlib import Path

import browser
import pytest

from nhcontact_validation.case import case_names, load_case
from nhcontact_validation.report.colours import COLOURS

VERDICTS = {COLOURS["passed"], COLOURS["failed"]}
ANIMATED = {"sleigh", "disc-steady", "routh", "rattleback", "bicycle"}


def test_every_case_passes_and_has_its_figures_in_an_offline_report(new_sandbox):
    run = new_sandbox().validate()
    faults = [case["crash"] for case in run.cases.values() if case["crash"]]
    faults += [
        f"{name}: {check['label']}: {check['error']} against {check['tolerance']}"
        for name, case in run.cases.items()
        for check in case["checks"]
        if not check["passed"]
    ]
    assert not faults, "\n".join(faults)
    assert run.code == 0
    assert sorted(run.cases) == sorted(case_names())

    assert re.findall(r'(?:src|href)="(?!data:image/|#)', run.page) == []
    for name in run.cases:
        assert f'href="#case-{name}"' in run.page
        section = re.search(f'<section id="case-{name}">.*?</section>', run.page, re.DOTALL)[0]
        assert 'class="picture"' in section, f"{name} has no picture"
        assert 'alt="Plot: ' in section, f"{name} has no plot"
        assert 'class="constraint"' in section, f"{name} states no constraint"
        assert 'class="code"' in section, f"{name} shows no code"
        if name in ANIMATED:
            assert 'class="sketch"' in section, f"{name} has no sketch"
            assert 'class="film"' in section, f"{name} has no animation"
    assert len(run.page.encode()) < 15e6
    drawn = set(re.findall(r"(?:fill|stroke): %23(\w{6})", run.page))
    assert {f"#{colour}" for colour in drawn} == {*COLOURS.values(), "#ffffff"} - VERDICTS
    if browser.PATH:  # The whole report is too dear to make again for a test that can skip.
        assert browser.faults(run.path) == []


@pytest.mark.parametrize("name", case_names())
def test_a_case_asks_its_question_in_two_sentences_and_gives_equations(name):
    case = load_case(name)
    assert len(re.findall(r"[.?](?: |$)", case.question)) == 2
    assert case.equations


def test_the_manual_lists_every_case():
    manual = (Path(__file__).parents[2] / "docs" / "validation.md").read_text(encoding="utf-8")
    table = manual.split("## Cases")[1].split("\n## ")[0]
    assert sorted(re.findall(r"`([a-z-]+)`(?=,| \|)", table)) == sorted(case_names())
