"""The collision groups and masks that a model's file gives, which pybullet cannot report."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ..stock import p
from .markup import number, parse
from .sources import Source

Masks = dict[str, int]  # a link's "group" and "mask", where the file has them

_HAS_MASKS = re.compile(rb"(?:group|mask)\s*=|<mujoco")
_MJCF_NAMES = {"group": "contype", "mask": "conaffinity"}


def read_masks(source: Source, bodies: list[int], client: int) -> dict[tuple[int, int], Masks]:
    """Return masks by body and link. `bodies` are all those that the file made, in its order."""
    if not _may_have_masks(source.text):
        return {}
    document, found = parse(source.text), dict[tuple[int, int], Masks]()
    mjcf = document.find("mujoco")
    models = [*document.iterfind("robot"), *document.iter("model")]
    roots = [] if mjcf is None else _mjcf_roots(mjcf)
    for index, body in enumerate(bodies[: len(roots or models)]):
        links = _links_by_name(body, client)
        if mjcf is None:
            by_name = _of_model(models[index], set(links))
        else:
            by_name = _of_mjcf(roots[index], index, _mjcf_defaults(mjcf))
        found |= {(body, links[name]): x for name, x in by_name.items() if x and name in links}
    return found


def _may_have_masks(text: bytes) -> bool:
    has_words = b"group" in text or b"mask" in text or b"<mujoco" in text  # quicker than a regex
    return has_words and bool(_HAS_MASKS.search(text))


def _links_by_name(body: int, client: int) -> dict[str, int]:
    joints = (p.getJointInfo(body, k, client) for k in range(p.getNumJoints(body, client)))
    names = [p.getBodyInfo(body, client)[0], *(joint[12] for joint in joints)]
    return {name.decode(errors="replace"): link for link, name in enumerate(names, -1)}


def _given(element: Element, names: dict[str, str]) -> Masks:
    return {key: int(number(element.attrib[x])) for key, x in names.items() if x in element.attrib}


def _of_model(model: Element, loaded: set[str]) -> dict[str, Masks]:
    """Read a URDF or SDF model. A link's last shape decides, and merged links come last."""
    own: dict[str, Masks] = {}
    for link in model.iterfind("link"):
        masks = own.setdefault(link.get("name", ""), {})
        for shape in link.iterfind("collision"):
            masks |= _given(shape, {key: key for key in _MJCF_NAMES})
    children: dict[str, list[str]] = {}
    for joint in model.iterfind("joint"):
        parent, child = (_end(joint, tag) for tag in ("parent", "child"))
        children.setdefault(parent, []).append(child)

    def merged(name: str) -> Masks:
        masks = own.get(name, {})
        for child in (x for x in children.pop(name, ()) if x not in loaded):
            masks = masks | merged(child)
        return masks

    return {name: merged(name) for name in loaded}


def _end(joint: Element, tag: str) -> str:
    end = next(joint.iterfind(tag), Element(tag))
    return end.get("link") or (end.text or "").strip()


def _mjcf_roots(mjcf: Element) -> list[Element]:
    """The elements that each become a body of their own."""
    tops = [*mjcf.iterfind("body"), *mjcf.iterfind("worldbody")]
    return [each for top in tops for each in top if each.tag in ("body", "geom")]


def _mjcf_defaults(mjcf: Element) -> dict[str | None, Masks]:
    """The default masks by class. In Bullet no class inherits, and `childclass` selects one."""
    classes: dict[str | None, Masks] = {}

    def read(default: Element, name: str | None) -> None:
        masks = classes.setdefault(name, {"group": 1, "mask": 1})
        for each in default:
            if each.tag == "geom":
                masks |= _given(each, _MJCF_NAMES)
            elif "default" in each.tag and "class" in each.attrib:
                read(each, each.get("class"))

    for default in [Element("default"), *mjcf.iterfind("default")]:
        read(default, None)
    return classes


def _of_mjcf(root: Element, model: int, classes: dict[str | None, Masks]) -> dict[str, Masks]:
    if root.tag == "geom":
        return {root.get("name", "anonymous"): classes[None] | _given(root, _MJCF_NAMES)}
    links: list[Masks] = []  # In Bullet's order, which gives unnamed links their names.

    def walk(body: Element, defaults: Masks) -> Iterator[tuple[str, Masks]]:
        defaults, masks = classes.get(body.get("childclass", ""), defaults), Masks()
        yield body.get("name", f"link{model}_{len(links)}"), masks
        links.append(masks)
        is_root = body is root
        for each in body:
            if each.tag == "geom":
                masks |= defaults | _given(each, _MJCF_NAMES)
            elif each.tag == "body":
                yield from walk(each, defaults)
            elif each.tag == "joint" and not (is_root and each.get("type") == "free"):
                links.extend([{}] * (1 + is_root))  # A root's first joint gets a base as well.
                is_root = False

    return dict(walk(root, classes[None]))
