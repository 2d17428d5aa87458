"""What can be read only from a model's file."""

import os
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from .markup import number, parse

_PREFIXES = ("", *("../" * depth + "data" for depth in range(5)))

# Bullet keeps one search path for all of a process's clients.
search_path = [""]


class Source(NamedTuple):
    """A program may delete the file once it is loaded, so it is read at once."""

    path: Path
    text: bytes
    scale: float

    def continuous_joints(self) -> set[str]:
        """pybullet reports the <limit> of such a joint like any other, but does not enforce it."""
        return {joint.get("name", "") for joint in self._joints("continuous")}

    def twists_and_efforts(self) -> dict[str, set[tuple[float, float]]]:
        """The spherical joints' twist limits and efforts, by name. SDF models may share a name."""
        found: dict[str, set[tuple[float, float]]] = {}
        for joint in self._joints("spherical"):
            limit = next(joint.iter("limit"), Element("limit"))
            twist, effort = (
                number(limit.get(key) or limit.findtext(key, "")) for key in ("twist", "effort")
            )
            found.setdefault(joint.get("name", ""), set()).add((twist, effort))
        return found

    def has_links(self) -> bool:
        """Whether the file has links besides a base. In MJCF a link needs no joint."""
        return any(each.tag in ("joint", "body") for each in parse(self.text).iter())

    def _joints(self, kind: str) -> list[Element]:
        joints = parse(self.text).iter("joint") if kind.encode() in self.text else ()
        return [joint for joint in joints if joint.get("type") == kind]


def find_file(name: str) -> Path | None:
    """Search for a file where Bullet does."""
    return Path(path) if (path := _find(name)) else None


def _find(name: str) -> str | None:
    names = [name, *([f"{search_path[0]}/{name}"] if search_path[0] else [])]
    paths = (os.path.join(prefix, each) for each in names for prefix in _PREFIXES)
    return next((os.path.abspath(path) for path in paths if os.path.isfile(path)), None)


def read_source(name: str, scale: float) -> Source | None:
    try:
        if (path := _find(name)) is None:
            return None
        with open(path, "rb", buffering=0) as file:
            return Source(Path(path), file.readall(), scale)
    except OSError:
        return None
