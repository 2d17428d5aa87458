"""Each public name is in the reference, and its docstring has its arguments and a true example."""

import ast
import doctest
import inspect
import pkgutil
import re
import textwrap
from functools import cached_property
from pathlib import Path

import pytest

import nhcontact as nh
from nhcontact.bullet.connections import disconnect_all

PAGES = Path(__file__).parents[1] / "docs" / "reference"
ENTRY = re.compile(r"^::: (nhcontact\.\S+)\n((?: .*\n)*)", re.M)
# A rounded zero may have either sign, and numpy pads its neighbours to match.
IDLE = re.compile(r"-(?=0\.0*(?!\d))|\s")

# Each class or function that the reference shows, and its options there
LISTED = {
    pkgutil.resolve_name(":".join(path.rsplit(".", 1))): options
    for page in sorted(PAGES.glob("*.md"))
    for path, options in ENTRY.findall(page.read_text(encoding="utf-8"))
}
CLASSES = [each for each in LISTED if inspect.isclass(each)]


def our_bases(cls):
    return [x for x in cls.__mro__ if x.__module__.startswith("nhcontact")]


def members(cls):
    """Yield the name, the owner and the value of each public method and property."""
    for owner in our_bases(cls):
        for name, value in vars(owner).items():
            is_code = isinstance(value, property | cached_property | staticmethod)
            if name[0] != "_" and (is_code or inspect.isfunction(value)):
                yield name, owner, getattr(cls, name)


def fields(cls):
    """Those that are declared, and those that a method assigns."""
    names = set()
    for owner in our_bases(cls):
        names |= set(inspect.get_annotations(owner))
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(owner)))):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                names |= {node.attr} if ast.unparse(node.value) == "self" else set()
    return {name for name in names if name[0] != "_"}


def section(thing, title):
    """The names that a section of its own docstring explains."""
    text = inspect.cleandoc(thing.__doc__ or "")
    body = re.search(rf"^{title}:\n((?: .*\n?)+)", text, re.M)
    return re.findall(r"^    \**(\w+): \S", body[1], re.M) if body else []


def examples(thing):
    return doctest.DocTestParser().get_examples(thing.__doc__ or "")


def faults(thing, takes_arguments=True):
    found = [] if thing.__doc__ else ["no docstring"]
    if not callable(thing):
        return found
    found += [] if examples(thing) else ["no example"]
    if takes_arguments and not (inspect.isclass(thing) and issubclass(thing, BaseException)):
        signature = inspect.signature(thing)
        taken, told = [x for x in signature.parameters if x != "self"], section(thing, "Args")
        found += [f"Args has {told}, and not {taken}"] if told != taken else []
        returns = inspect.isfunction(thing) and signature.return_annotation not in (None, "None")
        found += ["no Returns"] if returns and "Returns:" not in (thing.__doc__ or "") else []
    return found


# Each docstring to check, and the class from whose example its own goes on
DOCUMENTED = dict.fromkeys(LISTED) | {
    value: owner if owner in LISTED else cls
    for cls in CLASSES
    for _, owner, value in members(cls)
    if callable(value)
}


def name_of(thing):
    return thing.__qualname__


def test_each_exported_name_is_in_the_reference():
    assert [name for name in nh.__all__ if getattr(nh, name) not in LISTED] == []


def test_each_class_that_a_call_returns_is_in_the_reference():
    for function in filter(inspect.isfunction, DOCUMENTED):
        scope = vars(inspect.getmodule(function))
        for word in re.findall(r"\w+", str(function.__annotations__["return"])):
            is_ours = inspect.isclass(scope.get(word)) and our_bases(scope[word])
            assert not is_ours or scope[word] in LISTED, name_of(function)


@pytest.mark.parametrize("cls", CLASSES, ids=name_of)
def test_each_member_is_explained_and_shown(cls):
    explained = {name for name, _, _ in members(cls)}
    for base in our_bases(cls):
        explained |= {*section(base, "Args"), *section(base, "Attributes")}
    assert fields(cls) - explained == set()
    inherited = re.search("inherited_members: (.*)", LISTED[cls])
    for name, owner, value in members(cls):
        assert value.__doc__, name
        assert owner in LISTED or (inherited and re.search(rf"true|\b{name}\b", inherited[1])), name


def test_each_docstring_has_its_arguments_its_result_and_an_example():
    found = {
        name_of(thing): faults(thing, "merge_init_into_class: false" not in LISTED.get(thing, ""))
        for thing in DOCUMENTED
    }
    assert {name: each for name, each in found.items() if each} == {}


def test_the_faults_of_a_docstring_are_found():
    def bare(a) -> int: ...

    def stale(a, b) -> None:
        """Do it.

        Args:
            a: One.
            c: Another.

        Examples:
            >>> stale(1, 2)
        """

    assert faults(bare) == [
        "no docstring",
        "no example",
        "Args has [], and not ['a']",
        "no Returns",
    ]
    assert faults(stale) == ["Args has ['a', 'c'], and not ['a', 'b']"]


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        return super().check_output(IDLE.sub("", want), IDLE.sub("", got), doctest.ELLIPSIS)


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    nh.uninstall()
    disconnect_all()


@pytest.mark.parametrize("thing", DOCUMENTED, ids=name_of)
def test_the_example_gives_what_it_shows(thing, empty_folder):
    """It goes on from the package's and its class's, unless it connects for itself."""
    start, steps = examples(nh), []
    for part in filter(None, [DOCUMENTED[thing], thing]):
        steps += examples(part)
    if any("p.connect(" in step.source for step in steps):
        start = [step for step in start if step.source.startswith("import ")]
    test, report = doctest.DocTest(start + steps, {}, name_of(thing), None, None, None), []
    outcome = doctest.DocTestRunner(Checker(), verbose=False).run(test, out=report.append)
    assert not outcome.failed, "".join(report)
