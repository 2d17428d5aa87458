"""An editable install finds every file, so it hides what a wheel would lack."""

import re
from fnmatch import fnmatch
from pathlib import Path

import pytest

tomllib = pytest.importorskip("tomllib", reason="it came with Python 3.11")

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
SETUP = PROJECT["tool"]["setuptools"]


def shipped_files():
    """Each source or data file, with the name of the package that holds it."""
    for package, folder in SETUP["package-dir"].items():
        for path in (ROOT / folder).rglob("[!.]*.*"):
            parts = path.relative_to(ROOT / folder).parts
            if not any(re.match(r"\.|__pycache__", part) for part in parts):
                yield ".".join([package, *parts[:-1]]), path


def test_every_data_file_is_listed():
    patterns = ["*.py", *SETUP["package-data"]["*"]]
    files = [path for _, path in shipped_files()]
    assert [path for path in files if not any(fnmatch(path.name, x) for x in patterns)] == []
