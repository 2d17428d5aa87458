"""What only a model's file tells."""

import html
import os
import re
from pathlib import Path
from typing import NamedTuple

_COMMENT = re.compile(rb"<!--.*?-->", re.S)
_JOINT = re.compile(rb"<joint\s[^>]*continuous[^>]*>")
_SPHERICAL = re.compile(rb"(<joint\s[^>]*spherical[^>]*(?<!/)>)(.*?)</joint\s*>", re.S)
_LIMIT = re.compile(rb"<limit\b[^>]*>")
_ELEMENT = re.compile(rb"<(twist|effort)\s*>([^<]*)<")
_NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_PREFIXES = ("", *("../" * depth + "data" for depth in range(5)))

# Bullet keeps one for all of a process's clients.
search_path = [""]


class Source(NamedTuple):
    """A program may delete the file once it is loaded, so it is read at once."""

    path: Path
    text: bytes
    scale: float

    def continuous_joints(self) -> set[str]:
        """pybullet reports the <limit> of such a joint like any other, but does not enforce it."""
        tags = map(_attributes, _JOINT.findall(_COMMENT.sub(b"", self.text)))
        return {tag.get(b"name", "") for tag in tags if tag.get(b"type") == "continuous"}

    def twists_and_efforts(self) -> dict[str, set[tuple[float, float]]]:
        """Of the spherical joints' limits, by name. The models of an SDF file may share one."""
        found: dict[str, set[tuple[float, float]]] = {}
        for tag, inside in _SPHERICAL.findall(_COMMENT.sub(b"", self.text)):
            limit = _LIMIT.search(inside)
            given = _attributes(limit[0]) if limit else {}
            given = given or {
                key: x.decode(errors="replace") for key, x in _ELEMENT.findall(inside)
            }
            values = _number(given.get(b"twist", "")), _number(given.get(b"effort", ""))
            found.setdefault(_attributes(tag).get(b"name", ""), set()).add(values)
        return found


def _attributes(tag: bytes) -> dict[bytes, str]:
    pairs = _ATTRIBUTE.findall(tag)
    return {key: html.unescape((a or b).decode(errors="replace")) for key, a, b in pairs}


def _number(text: str) -> float:
    """Bullet reads as much of it as is one."""
    start = _NUMBER.match(text)
    return float(start[0]) if start else 0.0


def find_file(name: str) -> Path | None:
    """Look where Bullet does."""
    names = [name, *([f"{search_path[0]}/{name}"] if search_path[0] else [])]
    paths = (os.path.join(prefix, each) for each in names for prefix in _PREFIXES)
    return next((Path(os.path.abspath(path)) for path in paths if os.path.isfile(path)), None)


def read_source(name: str, scale: float) -> Source | None:
    try:
        path = find_file(name)
        return Source(path, path.read_bytes(), scale) if path else None
    except OSError:
        return None
