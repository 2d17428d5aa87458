"""The checks that URDF, SDF and MJCF have in common."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from .conversion import find_mesh, without_scheme
from .document import Element

JOINT_TYPES = ("revolute", "continuous", "prismatic", "fixed", "floating", "planar", "spherical")
_MESH_TYPES = (".stl", ".obj", ".dae", ".cdf", ".vtk")
_POSITIVE = ("box", "sphere", "cylinder", "capsule")
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)[,.f]?\s*", re.ASCII)
_MOST_LINES = 4
_TREE = "pybullet needs a tree"


class Joint(NamedTuple):
    """A joint of a URDF or SDF model."""

    element: Element
    parent: str | None
    child: str | None
    lacks_limit: bool


def at_lines(findings: Iterable[tuple[Element, str]]) -> Iterator[str]:
    """Report each finding once, with the lines that have it."""
    lines: dict[str, set[int]] = defaultdict(set)
    for element, finding in findings:
        lines[finding].add(element.line)
    for finding, numbers in lines.items():
        shown, hidden = sorted(numbers)[:_MOST_LINES], len(numbers) - _MOST_LINES
        more = f" and {hidden} more" if hidden > 0 else ""
        yield f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, shown))}{more}: {finding}"


def macros(elements: Iterable[Element], root: Element, suffix: str) -> Iterator[str]:
    """`elements` are those that pybullet reads."""
    calls = [element for element in root.walk() if element.tag.startswith("xacro:")]
    formulas = [
        x for x in elements if any("${" in text for text in (x.text, *x.attributes.values()))
    ]
    if first := min(calls + formulas, key=lambda element: element.line, default=None):
        yield f"line {first.line}: it holds xacro macros. Expand them: xacro FILE > robot{suffix}"


def second_names(elements: Iterable[Element]) -> Iterator[str]:
    counts: dict[tuple[str, str | None], int] = defaultdict(int)
    for element in elements:
        key = tag, name = element.tag, element.attributes.get("name")
        counts[key] += 1
        if name is not None and counts[key] == 2:
            yield f"line {element.line}: a second {tag} is named {name!r}"


def tree_faults(model: Element, joints: list[Joint], end_form: str) -> Iterator[str]:
    """`end_form` shows how a joint names its `{end}`."""
    links = [link.attributes.get("name") for link in model.named("link")]
    if not links:
        yield f"line {model.line}: the <{model.tag}> has no <link>"
    for element in model.named("link", "joint"):
        if "name" not in element.attributes:
            yield f"line {element.line}: a <{element.tag}> has no name"
    yield from second_names(model.named("link", "joint"))

    for joint in joints:
        where = f"line {joint.element.line}: joint {joint.element.attributes.get('name')!r}"
        kind = joint.element.attributes.get("type")
        if kind not in JOINT_TYPES:
            yield f"{where} has type {kind!r}. Choose from: {', '.join(JOINT_TYPES)}"
        if kind in ("revolute", "prismatic") and joint.lacks_limit:
            yield f"{where} is {kind} and has no <limit>. A wheel's joint is 'continuous'"
        for end, link in (("parent", joint.parent), ("child", joint.child)):
            if link is None:
                yield f"{where} has no {end_form.format(end=end)}"
            elif link not in links:
                yield f"{where} has the {end} {link!r}, and no link has that name"
    yield from shape_of_tree(model, joints)


def shape_of_tree(model: Element, joints: list[Joint]) -> Iterator[str]:
    children = set()
    for element, _, child, _ in joints:
        if child and child in children:
            yield f"line {element.line}: link {child!r} is the child of two joints. {_TREE}"
        children.add(child)
    links = [link.attributes.get("name") for link in model.named("link")]
    roots = [name for name in dict.fromkeys(links) if name and name not in children]
    if len(roots) > 1:
        yield f"no joint ties these links together: {', '.join(roots)}. {_TREE}, with one root"
    if links and not roots and all(links) and all(joint.parent in links for joint in joints):
        yield f"its joints form a loop, so no link is the root. {_TREE}"


def garbled_names(links: Iterable[Element]) -> Iterator[str]:
    for link in links:
        if "\ufffd" in link.attributes.get("name", ""):
            yield f"line {link.line}: a {link.tag}'s name is not UTF-8. Save the file as UTF-8"


def mesh_faults(meshes: Iterable[tuple[str, Element]], path: Path) -> Iterator[str]:
    """Check each mesh file once, at the first element that names it."""
    lines: dict[str, int] = {}
    for name, element in meshes:
        lines.setdefault(name, element.line)
    for name, line in lines.items():
        relative = without_scheme(name)
        if not name.lower().endswith(_MESH_TYPES):
            yield f"line {line}: the mesh {name!r} is not an STL, OBJ or DAE file"
        elif find_mesh(name, path) is None:
            yield (
                f"line {line}: the mesh {name!r} is missing. pybullet looks for {relative!r} in "
                "this file's folder and in those above it"
            )


def attribute_faults(element: Element, counts: dict[str, int]) -> Iterator[str]:
    """`counts` gives how many numbers each attribute holds."""
    for name, count in counts.items():
        text = element.attributes.get(name)
        if text is not None and (fault := number_fault(element.tag, text, count)):
            yield f"line {element.line}: <{element.tag} {name}={text!r}> {fault}"


def number_fault(tag: str, text: str, count: int) -> str | None:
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
    if tag in _POSITIVE and min(numbers, default=0) < 0:
        return "is negative"
    return None
