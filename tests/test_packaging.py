"""An editable install finds every file, so it hides what a wheel would lack."""

import ast
import re
import sys
from fnmatch import fnmatch
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

tomllib = pytest.importorskip("tomllib", reason="it came with Python 3.11")

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
SETUP = PROJECT["tool"]["setuptools"]
FILES = [
    path
    for folder in SETUP["package-dir"].values()
    for path in (ROOT / folder).rglob("*")
    if path.is_file()
    and not any(re.match(r"\.|__pycache__", part) for part in path.relative_to(ROOT).parts)
]


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield node.module.partition(".")[0]


def test_every_data_file_is_listed():
    patterns = ["*.py", *SETUP["package-data"]["*"]]
    assert [path for path in FILES if not any(fnmatch(path.name, x) for x in patterns)] == []


def test_every_folder_is_a_package():
    """setuptools ships the data of packages alone, and passes over a folder with a dot."""
    folders = {path.parent for path in FILES}
    assert [x for x in folders if x / "__init__.py" not in FILES or not x.name.isidentifier()] == []


def test_every_file_that_a_model_names_is_shipped():
    naming = re.compile(r'(?:filename="|^mtllib |^map_Kd )([^"\n]+)', re.MULTILINE)
    named = {
        path.parent / name
        for path in FILES
        if path.suffix in (".urdf", ".obj", ".mtl")
        for name in naming.findall(path.read_text(encoding="utf-8"))
    }
    assert {path.suffix for path in named} == {".obj", ".mtl", ".png"}
    assert named - set(FILES) == set()


def test_every_library_that_is_imported_is_a_dependency():
    declared = {re.match(r"[\w-]+", each)[0] for each in PROJECT["project"]["dependencies"]}
    declared |= {"llvmlite", "markupsafe"}  # numba and jinja2 choose their versions
    imported = {name for path in FILES if path.suffix == ".py" for name in imported_packages(path)}
    libraries = imported - sys.stdlib_module_names - set(SETUP["package-dir"])
    sources = packages_distributions()
    assert [x for x in libraries if declared.isdisjoint(map(str.lower, sources[x]))] == []
