"""Detects a file's format, and finds what pybullet would refuse or misread in it."""

import codecs
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from . import mjcf, sdf, urdf
from .checks import macros
from .conversion import as_utf8, form_fault, lines_cut_by_cr
from .document import Element, parse, root_tag

_LONGEST_LINE = 8190  # pybullet breaks longer lines, even inside a word.


class Format(NamedTuple):
    root: str  # the root element's tag
    suffixes: tuple[str, ...]
    loader: str  # pybullet's function
    parts: Callable[[Element], Iterator[Element]]
    faults: Callable[[Element, Path], Iterator[str]]
    misreadings: Callable[[Element, Path], Iterator[str]]

    def macros(self, root: Element) -> list[str]:
        return list(macros(self.parts(root), root, self.suffixes[0]))


URDF = Format("robot", (".urdf",), "loadURDF", urdf.parts, urdf.faults, urdf.misreadings)
SDF = Format("sdf", (".sdf", ".world"), "loadSDF", sdf.parts, sdf.faults, sdf.misreadings)
MJCF = Format("mujoco", (".xml", ".mjcf"), "loadMJCF", mjcf.parts, mjcf.faults, mjcf.misreadings)
_FORMATS = URDF, SDF, MJCF


def format_of(path: Path) -> Format:
    """The root element decides, as all three may end in .xml. Without one, the suffix does."""
    tag = root_tag(as_utf8(path.read_bytes()).decode(errors="replace"))
    by_root = (each for each in _FORMATS if each.root == tag)
    by_suffix = (each for each in _FORMATS if path.suffix.lower() in each.suffixes)
    return next(by_root, None) or next(by_suffix, URDF)


def load_faults(path: Path) -> list[str]:
    """Return what would stop pybullet from loading a file."""
    data = path.read_bytes()
    if fault := form_fault(data):
        return [fault]
    if not data.removeprefix(codecs.BOM_UTF8).strip():
        return ["it is empty"]
    if b"\0" in data.rstrip(b"\0\r\n "):
        return ["it is a binary file, not XML"]
    try:
        root = parse(data)
    except expat.ExpatError as error:
        return [f"line {error.lineno}: it is not valid XML ({expat.ErrorString(error.code)})"]
    kind = format_of(path)
    if root.tag != kind.root:
        return [f"it starts with <{root.tag}>, not URDF's <robot>, SDF's <sdf> or MJCF's <mujoco>"]
    return kind.macros(root) or [*kind.faults(root, path), *_long_lines(data)]


def misreadings(path: Path) -> list[str]:
    """Return what pybullet would read as something other than what the file means."""
    data = path.read_bytes()
    dropped = [
        f"line {line}: pybullet drops what follows a CR alone. Save it with LF or CRLF line ends"
        for line in islice(lines_cut_by_cr(data), 1)
    ]
    try:
        root = parse(data)
    except expat.ExpatError:  # pybullet's parser forgives more than this one.
        return dropped
    kind = format_of(path)
    return dropped + (kind.macros(root) or list(kind.misreadings(root, path)))


def _long_lines(data: bytes) -> Iterator[str]:
    for number, line in enumerate(data.split(b"\n"), start=1):
        if len(line) > _LONGEST_LINE:
            yield f"line {number} is longer than pybullet's {_LONGEST_LINE} bytes. Break it up"
