"""Which entries of q and v belong to which body and joint, and what they are called."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ..contacts import arguments
from ..dynamics import layout
from ..dynamics.model import SIZES, Body
from ..errors import InputError

_QUATERNION, _SPIN = (".qx", ".qy", ".qz", ".qw"), (".wx", ".wy", ".wz")
_SUFFIXES = {
    layout.FIXED: ((), ()),
    layout.FREE: ((".x", ".y", ".z", *_QUATERNION), (".vx", ".vy", ".vz", *_SPIN)),
    layout.REVOLUTE: (("",), (".rate",)),
    layout.PRISMATIC: (("",), (".rate",)),
    layout.SPHERICAL: (_QUATERNION, _SPIN),
}


class Entries(NamedTuple):
    q: slice
    v: slice


class Catalogue:
    """The bodies that can move, in the order of q and v."""

    def __init__(self, bodies: Iterable[Body]) -> None:
        self.bodies = {body.id: body for body in bodies}
        self.coordinates: list[str] = []
        self.velocities: list[str] = []
        self.quaternions: list[int] = []  # where each starts in q
        self._entries: dict[tuple[int, int | None], Entries] = {}
        uses = Counter(body.name for body in self.bodies.values())
        self.names = {
            body.id: body.name if body.name and uses[body.name] == 1 else f"{body.name}#{body.id}"
            for body in self.bodies.values()
        }
        for body in self.bodies.values():
            self._add(body)

    def _add(self, body: Body) -> None:
        first_q, first_v = nq, nv = len(self.coordinates), len(self.velocities)
        for link in body.links.values():
            stem = self.names[body.id] + (f".{link.joint_name}" if link.index >= 0 else "")
            self.coordinates += [stem + suffix for suffix in _SUFFIXES[link.kind][0]]
            self.velocities += [stem + suffix for suffix in _SUFFIXES[link.kind][1]]
            dq, dv = SIZES[link.kind]
            self._entries[body.id, link.index] = Entries(slice(nq, nq + dq), slice(nv, nv + dv))
            nq, nv = nq + dq, nv + dv
            if dq > 1:
                self.quaternions.append(nq - 4)
        self._entries[body.id, None] = Entries(slice(first_q, nq), slice(first_v, nv))

    def body(self, body: int) -> Body:
        if arguments.body_id(body) not in self.bodies:
            known = ", ".join(f"{each.id} {each.name!r}" for each in self.bodies.values())
            raise InputError(
                f"Body {body} is not one of the system's moving bodies, which are: {known}. "
                "Give it a contact, or call scene.include(body)."
            )
        return self.bodies[body]

    def link(self, body: int, link: int | str) -> int:
        return self.body(body).link_index(arguments.link_key(link))

    def entries(self, body: int, joint: int | str | None = None) -> Entries:
        """Of a whole body, of one joint, or of the base if `joint` is -1."""
        model = self.body(body)
        entries = self._entries[model.id, None if joint is None else self.link(body, joint)]
        if joint is not None and entries.v.start == entries.v.stop:
            movable = ", ".join(repr(link.joint_name) for link in model.joints) or "none"
            raise InputError(
                f"No joint moves {model.label(self.link(body, joint))}. The body's movable joints "
                f"are: {movable}."
            )
        return entries
