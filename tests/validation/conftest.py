"""Run `nhcontact validate` in a process of its own, perhaps on altered copies of the packages."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest


class Sandbox:
    """A folder whose copies of packages take the place of the installed ones."""

    def __init__(self, folder):
        self.folder = folder

    def copy(self, package):
        """Copy a package's source, without compiled code, and return the copy's folder."""
        source = Path(package.__file__).parent
        ignore = shutil.ignore_patterns("__pycache__")
        return Path(shutil.copytree(source, self.folder / package.__name__, ignore=ignore))

    def validate(self, *arguments, **environment):
        path = os.pathsep.join(filter(None, [str(self.folder), os.environ.get("PYTHONPATH")]))
        process = subprocess.run(
            [sys.executable, "-m", "nhcontact", "validate", *arguments],
            cwd=self.folder,
            env={**os.environ, "PYTHONPATH": path, **environment},
            capture_output=True,
            encoding="utf-8",
        )
        run = SimpleNamespace(code=process.returncode, out=process.stdout, err=process.stderr)
        if "--list" not in arguments:
            report = self.folder / "report"
            assert (report / "index.html").exists(), run.err
            run.path = report / "index.html"
            run.page = run.path.read_text(encoding="utf-8")
            run.results = json.loads(
                (report / "results.json").read_text(encoding="utf-8"), parse_constant=pytest.fail
            )
            run.cases = {case["name"]: case for case in run.results["cases"]}
        return run


@pytest.fixture(scope="session")
def new_sandbox(tmp_path_factory):
    return lambda: Sandbox(tmp_path_factory.mktemp("sandbox"))
