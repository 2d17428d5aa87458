"""Names what is wrong with an SDF file, and what of it pybullet does not read."""

from collections.abc import Iterator
from pathlib import Path

from . import checks
from .document import Element

# By the tags of an element's parent and its own, how many numbers it holds.
_NUMBERS = {
    **{(x, "pose"): 6 for x in ("model", "link", "collision", "visual", "inertial")},
    **{("inertia", x): 1 for x in ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")},
    **{(x, y): 1 for x in ("cylinder", "capsule") for y in ("radius", "length")},
    ("sphere", "radius"): 1,
    ("box", "size"): 3,
    ("plane", "normal"): 3,
    ("mesh", "scale"): 3,
    ("axis", "xyz"): 3,
    ("inertial", "mass"): 1,
    **{("limit", x): 1 for x in ("lower", "upper", "effort", "velocity")},
    **{("dynamics", x): 1 for x in ("damping", "friction")},
    **{("contact", f"{x}_friction"): 1 for x in ("lateral", "rolling", "spinning")},
    **{("contact", x): 1 for x in ("restitution", "inertia_scaling", "stiffness", "damping")},
}
_TEXTS = {*_NUMBERS, ("model", "static"), ("mesh", "uri"), ("joint", "parent"), ("joint", "child")}
_SHAPES = ("box", "sphere", "cylinder", "capsule", "plane", "mesh", "cdf")
_TRUE = ("true", "1")


def faults(sdf: Element, path: Path) -> Iterator[str]:
    for model in _models(sdf):
        if "name" not in model.attributes:
            yield f"line {model.line}: a <model> has no name"
        if not model.named("link"):
            yield from checks.at_lines(_left_out(model))
        yield from checks.tree_faults(model, _joints(model), "<{end}>")
    yield from checks.at_lines(_refused(sdf))
    uris = (x for mesh in parts(sdf) if mesh.tag == "mesh" for x in mesh.named("uri") if x.text)
    yield from checks.mesh_faults(((uri.text, uri) for uri in uris), path)


def misreadings(sdf: Element, path: Path) -> Iterator[str]:
    for parent, element in _pairs(sdf):
        count, text = _NUMBERS.get((parent.tag, element.tag)), element.text
        if count and (fault := checks.number_fault(parent.tag, text, count)):
            yield f"line {element.line}: <{element.tag}> holds {text!r}, which {fault}"
    unread = [*_left_out_of_world(sdf)]
    for model in _models(sdf):
        yield from checks.shape_of_tree(model, _joints(model))
        yield from checks.garbled_names(model.named("link"))
        unread += [*_left_out(model), *_misplaced(model), *_unread_settings(model)]
    yield from checks.at_lines(unread)


def parts(sdf: Element) -> Iterator[Element]:
    """Yield all that pybullet reads, and so no plugin and no sensor."""
    for model in _models(sdf):
        yield model
        own = [*model.named("pose", "static", "joint"), *model.along("link", "pose")]
        for tag in ("inertial", "collision", "visual", "contact"):
            own += model.along("link", tag)
        yield from model.named("link")
        yield from (element for child in own for element in child.walk())


def _pairs(sdf: Element) -> Iterator[tuple[Element, Element]]:
    return ((parent, child) for parent in parts(sdf) for child in parent.children)


def _models(sdf: Element) -> list[Element]:
    return [*sdf.named("world"), sdf][0].named("model")


def _joints(model: Element) -> list[checks.Joint]:
    return [
        checks.Joint(
            joint,
            _text(joint, "parent"),
            _text(joint, "child"),
            any(not axis.named("limit") for axis in joint.named("axis")),
        )
        for joint in model.named("joint")
    ]


def _text(element: Element, *path: str) -> str | None:
    return next((each.text for each in element.along(*path)), None)


def _refused(sdf: Element) -> Iterator[tuple[Element, str]]:
    for parent, element in _pairs(sdf):
        if (parent.tag, element.tag) in _TEXTS and not element.text.strip():
            yield element, f"pybullet crashes unless <{element.tag}> has its value between its tags"
        if parent.tag == "geometry" and element.tag not in _SHAPES:
            yield (
                element,
                f"pybullet has no <{element.tag}>. Choose from: {', '.join(_SHAPES[:-1])}",
            )
        if (
            element.tag == "joint"
            and _text(element, "parent") == "world"
            and not _has_world(parent)
        ):
            yield element, 'pybullet knows no world. Add <link name="world"/> to the model'
        for tag in ("mass", "inertia") if element.tag == "inertial" else ():
            if not element.named(tag):
                yield element, f"pybullet needs the <{tag}> of an <inertial>"


def _has_world(model: Element) -> bool:
    return any(link.attributes.get("name") == "world" for link in model.named("link"))


def _left_out_of_world(sdf: Element) -> Iterator[tuple[Element, str]]:
    world, *others = sdf.named("world") or [sdf]
    for element in others + (sdf.named("model") if world is not sdf else []):
        yield element, "pybullet loads only the models of the first <world>"
    yield from _left_out(world)


def _left_out(holder: Element) -> Iterator[tuple[Element, str]]:
    for element in holder.named("include"):
        yield element, "pybullet does not follow <include>. Put the <model> itself in the world"
    for element in holder.named("model") if holder.tag == "model" else ():
        yield element, "pybullet leaves out a <model> within a model. Move its links up"


def _misplaced(model: Element) -> Iterator[tuple[Element, str]]:
    """pybullet reads each pose in its parent element's frame, and puts a joint at its child."""
    links = {link.attributes.get("name"): link for link in model.named("link")}
    for parent in model.walk():
        own_frame = "__model__" if parent.tag == "link" else None
        for pose in parent.named("pose") if (parent.tag, "pose") in _NUMBERS else ():
            if pose.attributes.get("relative_to", "") not in ("", own_frame):
                yield pose, "pybullet ignores relative_to. Give a link's pose in the model's frame"
            if pose.attributes.get("degrees") in _TRUE:
                yield pose, "pybullet reads angles as radians, whatever degrees= says"
            if pose.attributes.get("rotation_format") == "quat_xyzw":
                yield pose, "pybullet reads no quaternion. Give roll, pitch and yaw"
    for joint in model.named("joint"):
        for pose in joint.named("pose"):
            if _is_nonzero(pose.text.split()) or pose.attributes.get("relative_to"):
                yield pose, "pybullet ignores a joint's <pose>, and puts it at its child's origin"
        child = links.get(_text(joint, "child"))
        is_turned = child and _is_nonzero((_text(child, "pose") or "").split()[3:])
        is_foreign = (_text(joint, "axis", "use_parent_model_frame") or "").strip() in _TRUE
        for axis in joint.along("axis", "xyz") if is_turned else ():
            if is_foreign or axis.attributes.get("expressed_in"):
                yield axis, "pybullet reads a joint's axis in its child's frame, not the model's"


def _is_nonzero(words: list[str]) -> bool:
    return any(word.strip("+-0.") for word in words)


def _unread_settings(model: Element) -> Iterator[tuple[Element, str]]:
    for static in model.named("static"):
        if static.text.strip() == "true":
            yield static, "pybullet reads <static>true</static> as false. Write 1"
    for link in model.named("link"):
        if not link.along("contact", "lateral_friction"):
            for friction in link.along("collision", "surface", "friction", "ode", "mu"):
                yield friction, "pybullet ignores <mu>. Give the link <contact><lateral_friction>"
