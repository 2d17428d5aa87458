"""Have the Python processes that a program starts install nhcontact too."""

import os
from collections.abc import MutableMapping
from pathlib import Path

from .options import Options

VARIABLE = "NHCONTACT_INSTALL"
# Python runs the sitecustomize.py in it at every start.
STARTUP = str(Path(__file__).with_name("startup"))


def include_children(environment: MutableMapping[str, str], options: Options) -> None:
    environment["PYTHONPATH"] = os.pathsep.join([STARTUP, *_other_paths(environment)])
    environment[VARIABLE] = options.as_text()


def exclude_children(environment: MutableMapping[str, str]) -> None:
    environment.pop(VARIABLE, None)
    if paths := _other_paths(environment):
        environment["PYTHONPATH"] = os.pathsep.join(paths)
    else:
        environment.pop("PYTHONPATH", None)


def _other_paths(environment: MutableMapping[str, str]) -> list[str]:
    given = environment.get("PYTHONPATH")
    return [path for path in given.split(os.pathsep) if path != STARTUP] if given else []
