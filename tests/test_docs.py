"""The code, commands and links of the README and of each page under docs/ work."""

import doctest
import os
import re
import runpy
import shlex
from pathlib import Path
from urllib.parse import unquote

import pytest

import nhcontact as nh
from nhcontact.bullet.connections import disconnect_all
from nhcontact.cli import main, make_parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^ *``` *$", re.M | re.S)
COMMAND = re.compile(r"^(?:\$ )?(?:\S+/)?nhcontact (.*)", re.M)
TRANSCRIPT = re.compile(r"^\$ nhcontact (inspect .*)\n((?:(?!\$ ).*\n)+)", re.M)
LINK = re.compile(r"""\]\(([^)\s]+)|(?:src|href)="([^"]+)"|^\[[^\]]+\]: +(\S+)""", re.M)


def blocks(page, *languages):
    """Yield the line of each block's opening fence, and its text."""
    text = page.read_text(encoding="utf-8")
    for match in FENCE.finditer(text):
        indent, language, body = match.groups()
        if language in languages:
            yield text.count("\n", 0, match.start()) + 1, re.sub(f"(?m)^{indent}", "", body)


def script(page):
    """Return a page's Python, each line at the number that it has on the page."""
    source = ""
    for line, body in blocks(page, "python", "py"):
        source += "\n" * (line - source.count("\n")) + body
    return source


def commands(page):
    """Return the arguments of each call of nhcontact, without pipes and redirections."""
    shell = "".join(body for _, body in blocks(page, "sh", "bash", "shell", "console"))
    prompts = [line for _, body in blocks(page, "text", "") for line in body.splitlines()]
    text = shell.replace("\\\n", " ") + "\n".join(line for line in prompts if line[:2] == "$ ")
    return [shlex.split(re.split("[|>;&]", line)[0], True) for line in COMMAND.findall(text)]


def transcripts(page):
    return [
        pair for _, body in blocks(page, "text", "console") for pair in TRANSCRIPT.findall(body)
    ]


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ +(.*?) *$", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in map("".join, LINK.findall(re.sub(r"`[^`]*`", "", prose(page)))):
        if not re.match(r"\w+:", link):
            path, _, anchor = unquote(link).partition("#")
            target = page.parent / path if path else page
            # The reference gets its anchors from `make docs`, which checks the links to them.
            has_headings = anchor and target.suffix == ".md" and target.parent.name != "reference"
            if not target.exists() or (has_headings and anchor not in anchors(target)):
                broken.append(link)
    return broken


def pages_with(content):
    return pytest.mark.parametrize("page", list(filter(content, PAGES)), ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    nh.uninstall()
    disconnect_all()


@pages_with(script)
def test_the_python_blocks_run_in_order(page, tmp_path):
    path = tmp_path / f"{page.name}.py"
    path.write_text(script(page), encoding="utf-8")
    runpy.run_path(str(path), run_name="__main__")
    assert "NHCONTACT_INSTALL" not in os.environ, "the page has left nhcontact installed"


@pages_with(commands)
def test_the_commands_parse_and_name_cases_that_exist(page):
    for words in commands(page):
        try:
            make_parser().parse_args(words)
        except SystemExit as stop:
            assert stop.code == 0, words  # as after --help
        else:
            assert words[0] != "validate" or main([*words, "--list"]) == 0, words


@pages_with(transcripts)
def test_inspect_prints_what_the_page_shows(page, capfd):
    for command, shown in transcripts(page):
        assert main(shlex.split(command)) == 0
        printed = capfd.readouterr().out
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pages_with(prose)
def test_relative_links_resolve(page):
    assert broken_links(page) == []


def test_a_page_is_read_whole(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A `title`\n"
        "```python\nx = 1\n```\n"
        "- [good](#a-title), [bad](page.md#other), ![gone](gone.png), [far](https://a.example)\n"
        "  ```python\n  y = [x][0](2)\n  ```\n"
        "```sh\nmake test\nnhcontact demo \\\n  coin  # rolls\n```\n"
    )
    assert script(page) == "\n\nx = 1\n\n\n\ny = [x][0](2)\n"
    assert commands(page) == [["demo", "coin"]]
    assert broken_links(page) == ["page.md#other", "gone.png"]
