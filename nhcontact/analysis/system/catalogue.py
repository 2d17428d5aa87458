"""Which entries of q and v belong to which body and joint, and what they are called."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...contacts import arguments
from ...errors import InputError
from ...model import kinds
from ...model.bodies import Body
from ...model.internal import Internal, internal_keys

_KINDS = {
    kinds.FIXED: "fixed",
    kinds.FREE: "free",
    kinds.REVOLUTE: "revolute",
    kinds.PRISMATIC: "prismatic",
    kinds.SPHERICAL: "spherical",
}
JOINT_KINDS = tuple(_KINDS.values())
_QUATERNION, _SPIN = (".qx", ".qy", ".qz", ".qw"), (".wx", ".wy", ".wz")
_SUFFIXES = {
    "fixed": ((), ()),
    "free": ((".x", ".y", ".z", *_QUATERNION), (".vx", ".vy", ".vz", *_SPIN)),
    "revolute": (("",), (".rate",)),
    "prismatic": (("",), (".rate",)),
    "spherical": (_QUATERNION, _SPIN),
}


class Joint(NamedTuple):
    """The joint that carries a link. The base's is number -1, and is free or fixed."""

    number: int
    name: str
    link: str
    kind: str


class Outline(NamedTuple):
    """The part of a body's model that is needed to interpret its coordinates."""

    id: int
    name: str
    joints: tuple[Joint, ...]


class Entries(NamedTuple):
    q: slice
    v: slice


def outline(body: Body) -> Outline:
    joints = (Joint(i, x.joint_name, x.name, _KINDS[x.kind]) for i, x in body.links.items())
    return Outline(body.id, body.name, tuple(joints))


class Catalogue:
    """The bodies that can move, in the order of q and v."""

    def __init__(self, bodies: Iterable[Outline]) -> None:
        self.bodies = {body.id: body for body in bodies}
        self.coordinates: list[str] = []
        self.velocities: list[str] = []
        self.quaternions: list[int] = []  # where each starts in q
        self._entries: dict[tuple[int, int | None], Entries] = {}
        uses = Counter(body.name for body in self.bodies.values() if body.name)
        self.names = {
            body.id: body.name if uses[body.name] == 1 else f"{body.name or 'body'}@{body.id}"
            for body in self.bodies.values()
        }
        for body in self.bodies.values():
            self._add(body)

    def _add(self, body: Outline) -> None:
        q, v = self.coordinates, self.velocities
        first_q, first_v = len(q), len(v)
        for joint in body.joints:
            stem = self.names[body.id] + (f".{joint.name}" if joint.number >= 0 else "")
            nq, nv = len(q), len(v)
            q += [stem + suffix for suffix in _SUFFIXES[joint.kind][0]]
            v += [stem + suffix for suffix in _SUFFIXES[joint.kind][1]]
            self._entries[body.id, joint.number] = Entries(slice(nq, len(q)), slice(nv, len(v)))
            if len(q) - nq > 1:
                self.quaternions.append(len(q) - 4)
        self._entries[body.id, None] = Entries(slice(first_q, len(q)), slice(first_v, len(v)))

    def internal_names(self, states: Sequence[Internal]) -> list[str]:
        """Name a tyre's states after its link, and a motor's after its joint."""
        names = []
        for state, (*_, earlier) in zip(states, internal_keys(states), strict=True):
            joint = self.joint(state.body, state.link)
            stem = f"{self.names[state.body]}.{joint.link if state.touch >= 0 else joint.name}"
            names.append(f"{stem}.{state.name}" + (f"@{earlier}" if earlier else ""))
        return names

    def body(self, body: int) -> Outline:
        if arguments.body_id(body) not in self.bodies:
            known = ", ".join(f"{each.id} {each.name!r}" for each in self.bodies.values())
            raise InputError(
                f"Body {body} is not one of the system's moving bodies, which are: {known}. "
                "Give it a contact, or call scene.include(body)."
            )
        return self.bodies[body]

    def joint(self, body: int, key: int | str) -> Joint:
        """Look a joint up by its index, its link's name or its own."""
        joints, key = self.body(body).joints, arguments.link_key(key)
        found = [joint for joint in joints if key in (joint.number, joint.link)]
        found += [joint for joint in joints[1:] if key == joint.name]
        if not found:
            known = ", ".join(f"{joint.number} {joint.link!r}" for joint in joints)
            raise InputError(
                f"Body {body} has no link or joint {key!r}. Its links are: {known}. "
                + self._movable(body)
            )
        return found[0]

    def entries(self, body: int, key: int | str | None = None) -> Entries:
        """The slices of a whole body, of one joint, or of the base if `key` is -1."""
        if key is None:
            return self._entries[self.body(body).id, None]
        joint = self.joint(body, key)
        if joint.kind == "fixed":
            raise InputError(
                f"Link {joint.link!r} of body {body} is fixed, and has no coordinates. "
                + self._movable(body)
            )
        return self._entries[body, joint.number]

    def _movable(self, body: int) -> str:
        names = [repr(x.name) for x in self.bodies[body].joints[1:] if x.kind != "fixed"]
        return f"Its movable joints are: {', '.join(names) or 'none'}."
