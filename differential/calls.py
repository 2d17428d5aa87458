"""A call as source text, so that what is run is what is printed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

MODELS = Path(__file__).with_name("models")
IMPORTS = f"""\
import os

import numpy as np
import pybullet as p
import pybullet_data
from numpy import inf
from pybullet_utils.bullet_client import BulletClient

import nhcontact as nh

DATA = pybullet_data.getDataPath() + "/"
MODELS = {f"{MODELS}/"!r}
"""
_START = """\
import sys, tempfile

os.chdir(tempfile.mkdtemp())
if "stock" not in sys.argv:
    nh.install()
"""


@dataclass(frozen=True)
class Argument:
    name: str
    source: str
    keyword: str = ""  # Without one it goes by position.
    plain: str = ""  # the same value without numpy


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple[Argument, ...] = ()
    result: str = ""  # the variable that takes it
    through: str = "p"  # or the variable of a BulletClient
    repeats: int = 1
    loads_robot: bool = False

    def expression(self) -> str:
        listed = (f"{x.keyword}={x.source}" if x.keyword else x.source for x in self.arguments)
        owner = "" if self.function == "BulletClient" else f"{self.through}."
        return f"{owner}{self.function}({', '.join(listed)})"


def program(calls: Sequence[Call], raising: set[int], shown: int, ending: str = "") -> str:
    """A script that prints the result of one call. Given `stock`, it installs nothing."""
    lines = []
    for k, call in enumerate(calls):
        line = call.expression()
        later = " ".join([ending, *(each.expression() for each in calls[k + 1 :])])
        if call.result and re.search(rf"\b{call.result}\b", later):
            line = f"{call.result} = {line}" + f"; print({call.result})" * (k == shown)
        elif k == shown:
            line = f"print({line})"
        if call.repeats > 1:
            line = f"for _ in range({call.repeats}): {line}"
        if k in raising and k != shown:
            line = f"try:\n    {line}\nexcept Exception as error:\n    print(repr(error))"
        lines.append(line)
    return "\n".join([IMPORTS + _START, *lines, ending]).rstrip() + "\n"
