"""Names what is wrong with a URDF file, which pybullet mostly does not."""

from collections.abc import Iterator
from pathlib import Path

from . import checks
from .document import Element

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


def faults(robot: Element, path: Path) -> Iterator[str]:
    if "name" not in robot.attributes:
        yield "<robot> needs a name"
    yield from checks.tree_faults(robot, _joints(robot), "<{end} link=...>")
    meshes = (x for x in parts(robot) if x.tag == "mesh" and "filename" in x.attributes)
    yield from checks.mesh_faults(((x.attributes["filename"], x) for x in meshes), path)


def misreadings(robot: Element, path: Path) -> Iterator[str]:
    for element in parts(robot):
        yield from checks.attribute_faults(element, _NUMBERS.get(element.tag, {}))
    yield from checks.shape_of_tree(robot, _joints(robot))
    yield from checks.garbled_names(robot.named("link"))


def parts(robot: Element) -> Iterator[Element]:
    """Yield all that pybullet reads of a robot, and so nothing under <gazebo>."""
    for child in robot.named("link", "joint"):
        yield from child.walk()


def _joints(robot: Element) -> list[checks.Joint]:
    return [
        checks.Joint(joint, _end(joint, "parent"), _end(joint, "child"), not joint.named("limit"))
        for joint in robot.named("joint")
    ]


def _end(joint: Element, tag: str) -> str | None:
    return next((element.attributes.get("link") for element in joint.named(tag)), None)
