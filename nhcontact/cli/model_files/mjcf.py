"""Names what is wrong with an MJCF file, and what of it pybullet reads otherwise than MuJoCo."""

from collections.abc import Iterator
from pathlib import Path

from . import checks
from .document import Element

_JOINT_TYPES = ("hinge", "slide", "fixed")
# By a geom's type, how many numbers its size holds.
_SIZES = {"plane": 0, "sphere": 1, "box": 3, "capsule": 2, "cylinder": 2, "mesh": 0}
_NUMBERS = {"pos": 3, "quat": 4, "axis": 3, "axisangle": 4, "fromto": 6, "range": 2, "mass": 1}
_TURNS = ("euler", "xyaxes", "zaxis", "axisangle")
_UNREAD = ("include", "frame", "replicate", "attach", "composite", "flexcomp")


def faults(mujoco: Element, path: Path) -> Iterator[str]:
    yield from checks.second_names(x for x in parts(mujoco) if x.tag in ("body", "joint"))
    yield from checks.at_lines([*_joint_faults(mujoco), *_missing_sizes(mujoco)])


def misreadings(mujoco: Element, path: Path) -> Iterator[str]:
    yield from faults(mujoco, path)  # pybullet loads despite some, and loses a link.
    for element in parts(mujoco):
        size = _SIZES.get(element.attributes.get("type", ""), 0) if element.tag == "geom" else 0
        size = min(size, 1) if "fromto" in element.attributes else size
        yield from checks.attribute_faults(element, _NUMBERS | ({"size": size} if size else {}))
    yield from checks.garbled_names(x for x in parts(mujoco) if x.tag == "body")
    yield from checks.mesh_faults(_mesh_files(mujoco), path)
    unread = (x for x in mujoco.walk() if x.tag in _UNREAD)
    yield from checks.at_lines(
        [
            *((x, f"pybullet ignores <{x.tag}>. Write out what it stands for") for x in unread),
            *_misread_geoms(mujoco),
            *_misread_joints(mujoco),
            *_misread_turns(mujoco),
        ]
    )


def parts(mujoco: Element) -> Iterator[Element]:
    """Yield the elements of the bodies that pybullet reads."""
    stack = mujoco.named("worldbody", "body")[::-1]
    while stack:
        yield (element := stack.pop())
        stack += reversed(element.named("body", "joint", "geom", "inertial"))


def _tagged(mujoco: Element, tag: str) -> list[Element]:
    return [element for element in parts(mujoco) if element.tag == tag]


def _is_limited(mujoco: Element, joint: Element) -> bool:
    """Of a joint's <default> attributes, pybullet reads only `limited`."""
    values = (x.attributes.get("limited") for x in [joint, *mujoco.along("default", "joint")[::-1]])
    return next(filter(None, values), None) == "true"


def _joint_faults(mujoco: Element) -> Iterator[tuple[Element, str]]:
    free = {id(x) for body in mujoco.along("worldbody", "body") for x in body.named("joint")[:1]}
    for joint in _tagged(mujoco, "joint"):
        kind = joint.attributes.get("type")
        if kind is None:
            yield joint, 'pybullet needs the type on each <joint> itself, such as type="hinge"'
        elif kind == "free" and id(joint) in free:
            continue
        elif kind not in _JOINT_TYPES:
            yield joint, f"pybullet has no {kind!r} joint here. Use hinges and slides"
        if _is_limited(mujoco, joint) and "range" not in joint.attributes:
            yield joint, 'a limited <joint> has no range. A wheel\'s joint has limited="false"'


def _missing_sizes(mujoco: Element) -> Iterator[tuple[Element, str]]:
    for geom in _tagged(mujoco, "geom"):
        if _SIZES.get(geom.attributes.get("type", "")) and "size" not in geom.attributes:
            yield geom, "pybullet needs the size on each <geom> itself"


def _meshes(mujoco: Element) -> dict[str | None, Element]:
    return {mesh.attributes.get("name"): mesh for mesh in mujoco.along("asset", "mesh")}


def _mesh_files(mujoco: Element) -> Iterator[tuple[str, Element]]:
    """pybullet puts no slash between the folder and the file."""
    folders = [
        x.attributes["meshdir"] for x in mujoco.named("compiler") if "meshdir" in x.attributes
    ]
    used = {geom.attributes.get("mesh", "") for geom in _tagged(mujoco, "geom")}
    for name, mesh in _meshes(mujoco).items():
        if name in used and "file" in mesh.attributes:
            yield "".join(folders[-1:]) + mesh.attributes["file"], mesh


def _misread_geoms(mujoco: Element) -> Iterator[tuple[Element, str]]:
    meshes = _meshes(mujoco)
    for geom in _tagged(mujoco, "geom"):
        kind, mesh = geom.attributes.get("type"), meshes.get(geom.attributes.get("mesh", ""))
        if kind is None:
            yield geom, "pybullet leaves out a <geom> that has no type of its own"
        elif kind not in _SIZES:
            yield geom, f"pybullet leaves out {kind!r} geoms. Choose from: {', '.join(_SIZES)}"
        elif kind == "mesh" and not (mesh and "file" in mesh.attributes):
            yield geom, "pybullet leaves out a <geom> whose <mesh> lacks its name or its file"
        elif kind == "mesh" and mesh and _is_scaled(mesh):
            yield mesh, "pybullet ignores a mesh's scale. Scale the mesh's file"
        elif kind == "box" and "fromto" in geom.attributes:
            yield geom, "pybullet ignores a box's fromto. Give its pos and quat"


def _is_scaled(mesh: Element) -> bool:
    return any(
        word.rstrip("0") not in ("1", "1.") for word in mesh.attributes.get("scale", "").split()
    )


def _misread_joints(mujoco: Element) -> Iterator[tuple[Element, str]]:
    for joint in _tagged(mujoco, "joint"):
        given = joint.attributes
        if given.get("type") in ("hinge", "slide") and "axis" not in given:
            yield joint, "pybullet turns or slides a <joint> along x, unless it has its own axis"
        if "range" in given and given.get("limited") != "false" and not _is_limited(mujoco, joint):
            yield joint, 'pybullet ignores a range, unless its <joint> has limited="true"'


def _misread_turns(mujoco: Element) -> Iterator[tuple[Element, str]]:
    in_radians = any(x.attributes.get("angle") == "radian" for x in mujoco.named("compiler"))
    for element in parts(mujoco):
        for name in filter(element.attributes.__contains__, _TURNS):
            if (element.tag, name) != ("geom", "axisangle"):
                yield element, f"pybullet ignores {name}. Give the turn as a quat"
            elif not in_radians:
                yield element, "pybullet reads axisangle in radians. Give the turn as a quat"
