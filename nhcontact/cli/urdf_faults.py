"""Names what is wrong with a URDF file, which pybullet mostly does not."""

import codecs
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from xml.parsers import expat

from .urdf_conversion import find_mesh, form_fault, lines_cut_by_cr, without_scheme

_LONGEST_LINE = 8190  # pybullet breaks longer lines, even inside a word.
_JOINT_TYPES = ("revolute", "continuous", "prismatic", "fixed", "floating", "planar", "spherical")
_MESH_TYPES = (".stl", ".obj", ".dae", ".cdf", ".vtk")
# By tag, how many numbers each attribute holds.
_NUMBERS = {
    "origin": {"xyz": 3, "rpy": 3},
    "axis": {"xyz": 3},
    "box": {"size": 3},
    "sphere": {"radius": 1},
    "cylinder": {"radius": 1, "length": 1},
    "capsule": {"radius": 1, "length": 1},
    "mesh": {"scale": 3},
    "mass": {"value": 1},
    "inertia": dict.fromkeys(("ixx", "ixy", "ixz", "iyy", "iyz", "izz"), 1),
    "limit": {"lower": 1, "upper": 1},
    "lateral_friction": {"value": 1},
}
_POSITIVE = ("box", "sphere", "cylinder", "capsule")
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)[,.f]?\s*", re.ASCII)


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["_Element"] = field(default_factory=list)

    def named(self, *tags: str) -> list["_Element"]:
        return [child for child in self.children if child.tag in tags]

    def walk(self) -> Iterator["_Element"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def parts(self) -> Iterator["_Element"]:
        """Yield all that pybullet reads of a robot, and so nothing under <gazebo>."""
        for child in self.named("link", "joint"):
            yield from child.walk()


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
        robot = _parse(data)
    except expat.ExpatError as error:
        return [f"line {error.lineno}: it is not valid XML ({expat.ErrorString(error.code)})"]
    if robot.tag != "robot":
        kind = {"sdf": "an SDF", "mujoco": "an MJCF"}.get(robot.tag)
        return [f"it is {kind} file, not a URDF" if kind else f"<{robot.tag}> should be <robot>"]
    if xacro := list(_xacro(robot)):
        return xacro
    faults = [*_tree_faults(robot), *_mesh_faults(robot, path), *_long_lines(data)]
    return faults if "name" in robot.attributes else ["<robot> needs a name", *faults]


def misreadings(path: Path) -> list[str]:
    """Return what pybullet would read as something other than what the file means."""
    data = path.read_bytes()
    dropped = [
        f"line {line}: pybullet drops what follows a CR alone. Save it with LF or CRLF line ends"
        for line in islice(lines_cut_by_cr(data), 1)
    ]
    try:
        robot = _parse(data)
    except expat.ExpatError:  # pybullet's parser forgives more than this one.
        return dropped
    faults = [*_number_faults(robot), *_second_parents(robot), *_garbled_names(robot)]
    return dropped + (list(_xacro(robot)) or faults)


def _parse(data: bytes) -> _Element:
    text = data.decode("utf-8-sig", errors="replace").partition("\0")[0]
    # pybullet ignores the declaration and what comments hold. Blank them, but keep the lines.
    text = re.sub(r"<!--.*?-->|<\?.*?\?>", lambda m: "\n" * m[0].count("\n"), text, flags=re.S)
    parser = expat.ParserCreate()
    stack = [_Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = _Element(tag, attributes, parser.CurrentLineNumber)
        stack[-1].children.append(element)
        stack.append(element)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: stack.pop()
    # XML reads a tab or a line break in a value as a space, and pybullet does not.
    parser.Parse(re.sub(r"""=\s*("[^"<]*"|'[^'<]*')""", _escape_blanks, text), True)
    return stack[0].children[0]


def _escape_blanks(match: re.Match[str]) -> str:
    value = match[1].replace("\r", "").replace("\t", "&#9;").replace("\n", "&#10;")
    return "=" + value + "\n" * match[0].count("\n")


def _xacro(robot: _Element) -> Iterator[str]:
    macros = [element for element in robot.walk() if element.tag.startswith("xacro:")]
    formulas = [
        element
        for element in robot.parts()
        if any("${" in value for value in element.attributes.values())
    ]
    if first := min(macros + formulas, key=lambda element: element.line, default=None):
        yield f"line {first.line}: it holds xacro macros. Expand them: xacro FILE > robot.urdf"


def _tree_faults(robot: _Element) -> Iterator[str]:
    links = [link.attributes.get("name") for link in robot.named("link")]
    if not links:
        yield "it has no <link>"
    for tag in ("link", "joint"):
        seen: Counter[str | None] = Counter()
        for element in robot.named(tag):
            name = element.attributes.get("name")
            seen[name] += 1
            if name is None:
                yield f"line {element.line}: a <{tag}> has no name"
            elif seen[name] == 2:
                yield f"line {element.line}: a second {tag} is named {name!r}"

    for joint in robot.named("joint"):
        where = f"line {joint.line}: joint {joint.attributes.get('name')!r}"
        kind = joint.attributes.get("type")
        if kind not in _JOINT_TYPES:
            yield f"{where} has type {kind!r}. Choose from: {', '.join(_JOINT_TYPES)}"
        if kind in ("revolute", "prismatic") and not joint.named("limit"):
            yield f"{where} is {kind} and has no <limit>. A wheel's joint is 'continuous'"
        for end in ("parent", "child"):
            link = _end(joint, end)
            if link is None:
                yield f"{where} has no <{end} link=...>"
            elif link not in links:
                yield f"{where} has the {end} {link!r}, and no link has that name"

    yield from _second_parents(robot)
    children = {_end(joint, "child") for joint in robot.named("joint")}
    roots = [name for name in dict.fromkeys(links) if name and name not in children]
    if len(roots) > 1:
        yield f"no joint ties these links together: {', '.join(roots)}. A URDF has one root"
    if links and not roots and all(links):
        yield "its joints form a loop, so no link is the root. A URDF is a tree"


def _second_parents(robot: _Element) -> Iterator[str]:
    seen = set()
    for joint in robot.named("joint"):
        child = _end(joint, "child")
        if child and child in seen:
            yield f"line {joint.line}: link {child!r} is the child of two joints. A URDF is a tree"
        seen.add(child)


def _garbled_names(robot: _Element) -> Iterator[str]:
    for link in robot.named("link"):
        if "\ufffd" in link.attributes.get("name", ""):
            yield f"line {link.line}: a link's name is not UTF-8. Save the file as UTF-8"


def _end(joint: _Element, tag: str) -> str | None:
    return next((element.attributes.get("link") for element in joint.named(tag)), None)


def _mesh_faults(robot: _Element, path: Path) -> Iterator[str]:
    meshes = {
        mesh.attributes["filename"]: mesh.line
        for mesh in reversed(list(robot.parts()))
        if mesh.tag == "mesh" and "filename" in mesh.attributes
    }
    for name, line in sorted(meshes.items(), key=lambda pair: pair[1]):
        relative = without_scheme(name)
        if not name.lower().endswith(_MESH_TYPES):
            yield f"line {line}: the mesh {name!r} is not an STL, OBJ or DAE file"
        elif find_mesh(name, path) is None:
            yield (
                f"line {line}: the mesh {name!r} is missing. pybullet looks for {relative!r} in "
                "the URDF's folder and in those above it"
            )


def _long_lines(data: bytes) -> Iterator[str]:
    for number, line in enumerate(data.split(b"\n"), start=1):
        if len(line) > _LONGEST_LINE:
            yield f"line {number} is longer than pybullet's {_LONGEST_LINE} bytes. Break it up"


def _number_faults(robot: _Element) -> Iterator[str]:
    for element in robot.parts():
        for name, count in _NUMBERS.get(element.tag, {}).items():
            text = element.attributes.get(name)
            if text is not None and (fault := _number_fault(element.tag, text, count)):
                yield f"line {element.line}: <{element.tag} {name}={text!r}> {fault}"


def _number_fault(tag: str, text: str, count: int) -> str | None:
    words = [word for word in text.split(" ") if word.strip()]
    matches = [_NUMBER.fullmatch(word) for word in words]
    numbers = [float(match[1]) for match in matches if match]
    # pybullet ignores numbers beyond the last, and takes one number as a mesh's scale.
    is_short = len(words) < count and (tag, len(words)) != ("mesh", 1)
    if tag == "limit" and text.strip().lower().lstrip("+-") == "inf":
        return None
    if len(numbers) < len(words) or is_short or math.inf in map(abs, numbers):
        wanted = "a number" if count == 1 else f"{count} numbers with spaces between"
        return f"is not {wanted}, written like 0.25, so pybullet misreads it"
    if tag in _POSITIVE and min(numbers) < 0:
        return "is negative"
    return None
