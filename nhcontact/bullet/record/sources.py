"""What only a model's file tells."""

import html
import os
import re
from pathlib import Path
from typing import NamedTuple

_COMMENT = re.compile(rb"<!--.*?-->", re.S)
_JOINT = re.compile(rb"<joint\s[^>]*continuous[^>]*>")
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
        tags = (
            {key: html.unescape((a or b).decode(errors="replace")) for key, a, b in attributes}
            for attributes in map(_ATTRIBUTE.findall, _JOINT.findall(_COMMENT.sub(b"", self.text)))
        )
        return {tag.get(b"name", "") for tag in tags if tag.get(b"type") == "continuous"}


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
