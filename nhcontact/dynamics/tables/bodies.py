"""Frames, dofs and links."""

from typing import NamedTuple

import numpy as np

from ...model import kinds
from ...model.arrays import Array
from ...model.bodies import SIZES, Body, Link
from .. import structs
from ..compiled.memory import Packer, table
from ..design import structs as design


class Mount(NamedTuple):
    """A pose within a frame."""

    frame: int
    position: Array
    rotation: Array

    def place(self, point: object) -> Array:
        return self.position + self.rotation @ np.asarray(point)


WORLD = Mount(0, np.zeros(3), np.eye(3))
_UNIT = WORLD.rotation
_FRAME = Packer(structs.Frame, "kind", "last_dof")
_DOF = Packer(structs.Dof, "index", "top_speed")
_LINK = Packer(design.Link, "pivot", "axis")


def link_values(link: Link) -> tuple:
    """As in `design.LinkValues`. Transposing gives each component of a vector for all runs."""
    return *link.pivot.T, *link.inertial_position.T, link.mass, *link.inertia.T, *link.mass_offset


class Tree:
    """The frames and dofs of some bodies. A link on a fixed joint merges into its carrier.

    The mounts are views of `links`, which the design's kernels place.
    """

    def __init__(self, bodies: tuple[Body, ...]) -> None:
        self.frames = table(structs.Frame, 1 + sum(1 + len(body.joints) for body in bodies))
        self.links = table(design.Link, 1 + sum(len(body.links) for body in bodies))
        self.owners: list[tuple[int, int]] = [(-1, -1)]  # each frame's body and link
        self.numbers: dict[tuple[int, int], int] = {}  # each link's index in `links`
        self.q_slices: dict[int, slice] = {}
        self.v_slices: dict[int, slice] = {}
        self.nq = 0
        self._frames = [(kinds.FIXED, -1, 0, 0, -1, 0, -1)]
        self._dofs: list[tuple] = []
        self._links: list[tuple] = []
        self._carriers = [0]  # each link's frame
        for body in bodies:
            nq, nv = self.nq, len(self._dofs)
            for link in body.links.values():
                self._add_link(body.id, link)
            self.q_slices[body.id] = slice(nq, self.nq)
            self.v_slices[body.id] = slice(nv, len(self._dofs))

        self.nv = len(self._dofs)
        self.dofs = table(structs.Dof, self.nv)
        _FRAME.fill(self.frames, self._frames)
        _LINK.fill(self.links[1:], self._links)
        _DOF.fill(self.dofs, self._dofs)
        self.frames["rest"] = self.links["rotation"] = self.links["urdf_rotation"] = _UNIT
        for kind, *_, first, _ in self._frames:
            if kind == kinds.FREE:
                self.dofs["linear"][first : first + 3] = _UNIT
                self.dofs["angular"][first + 3 : first + 6] = _UNIT
        self.inertial = self._mounts("position", "rotation")
        self.urdf = self._mounts("urdf_position", "urdf_rotation")

    def _add_link(self, body: int, link: Link) -> None:
        self.numbers[body, link.index] = len(self._carriers)
        parent = self.numbers[body, link.parent] if link.index >= 0 else 0
        frame, is_carrier = self._carriers[parent], link.index < 0 or link.kind != kinds.FIXED
        if is_carrier:
            frame = self._add_frame(link, frame)
            self.owners.append((body, link.index))
        self._carriers.append(frame)
        turns = *link.rest.ravel("F").tolist(), *link.inertial_rotation.ravel("F").tolist()
        own = *link_values(link), parent, frame, is_carrier, *turns, *link.axis.tolist()
        self._links.append(own)

    def _add_frame(self, link: Link, parent: int) -> int:
        index, (nq, nv), first = len(self._frames), SIZES[link.kind], len(self._dofs)
        _, _, root, *_, last = self._frames[parent]
        for dof in range(first, first + nv):
            self._dofs.append((dof, index, last, *link.stops, np.inf))
            last = dof
        above = (parent, root) if link.index >= 0 else (-1, index)
        quaternion = self.nq + nq - 4 if nq > 1 else -1
        self._frames.append((link.kind, *above, self.nq, quaternion, first, last))
        self.nq += nq
        return index

    def _mounts(self, position: str, rotation: str) -> dict[tuple[int, int], Mount]:
        poses = self.links[position][1:], self.links[rotation][1:].transpose(0, 2, 1)
        return dict(zip(self.numbers, map(Mount, self._carriers[1:], *poses), strict=True))

    def joint_entries(self, body: int, joint: int) -> tuple[int, int]:
        """Where a joint starts in q and in v."""
        frame = self._frames[self._carriers[self.numbers[body, joint]]]
        return frame[3], frame[5]

    def fixture(self, link: tuple[int, int], point: Array) -> tuple[int, bool, Array]:
        """The `Fixture` of a point that is local to the link's frame."""
        mount = self.urdf[link]
        return self.numbers[link], False, (point - mount.position) @ mount.rotation

    def gyration_radius(self, index: int) -> float:
        frame = self.frames[index]
        return float(np.sqrt(np.trace(frame["inertia"]) / (2.0 * frame["mass"] or np.inf)))
