"""Frames and dofs, and the touches on them with their rows."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...model import kinds
from ...model.arrays import Array, cross
from ...model.bodies import SIZES, Body, Link
from ...model.snapshot import Snapshot
from ...model.touches import RowSpec, TouchSpec
from .. import structs
from ..compiled.memory import table
from ..solver.tolerances import REDUNDANCY
from ..touch import shapes
from .splines import fill_spline


class Mount(NamedTuple):
    """A pose within a frame."""

    frame: int
    position: Array
    rotation: Array

    def place(self, point: object) -> Array:
        return self.position + self.rotation @ np.asarray(point)


WORLD = Mount(0, np.zeros(3), np.eye(3))
_LAW = ("kind", "ideal", "forward", "backward", "stiction", "stiffness", "gain")


class Tree:
    """The frames and dofs of some bodies. A link on a fixed joint merges into its carrier."""

    def __init__(self, bodies: tuple[Body, ...]) -> None:
        self.frames = table(structs.Frame, 1 + sum(1 + len(body.joints) for body in bodies))
        self.owners: list[tuple[int, int]] = [(-1, -1)]  # each frame's body and link
        self.inertial: dict[tuple[int, int], Mount] = {}
        self.urdf: dict[tuple[int, int], Mount] = {}
        self.q_slices: dict[int, slice] = {}
        self.v_slices: dict[int, slice] = {}
        self.nq = 0
        self._dofs: list[tuple[int, int]] = []  # frame and parent
        self._joints: list[Link] = []  # of each dof

        self.frames[["parent", "last_dof", "quaternion"]] = (-1, -1, -1)
        self.frames["rest"] = np.eye(3)
        for body in bodies:
            nq, nv = self.nq, len(self._dofs)
            for link in body.links.values():
                self._add_link(body.id, link)
            self._merge_masses(body)
            self.q_slices[body.id] = slice(nq, self.nq)
            self.v_slices[body.id] = slice(nv, len(self._dofs))

        self.nv = len(self._dofs)
        self.dofs = table(structs.Dof, self.nv)
        self.dofs["index"], self.dofs["length"] = np.arange(self.nv), 1.0
        self.dofs[["frame", "parent"]] = self._dofs or (0, 0)
        for dof, link in zip(self.dofs, self._joints, strict=True):
            dof["lower"], dof["upper"], dof["top_speed"] = *link.stops, np.inf
        for first in self.frames["dof"][self.frames["kind"] == kinds.FREE]:
            self.dofs["linear"][first : first + 3] = np.eye(3)
            self.dofs["angular"][first + 3 : first + 6] = np.eye(3)

    def _add_link(self, body: int, link: Link) -> None:
        parent = self.inertial[body, link.parent] if link.index >= 0 else WORLD
        pivot, rest = parent.place(link.pivot), parent.rotation @ link.rest
        if link.index >= 0 and link.kind == kinds.FIXED:
            mount = Mount(parent.frame, pivot + rest @ link.reach, rest)
        else:
            mount = Mount(len(self.owners), np.zeros(3), np.eye(3))
            self._add_frame(link, parent.frame, pivot, rest)
            self.owners.append((body, link.index))
        self.inertial[body, link.index] = mount
        self.urdf[body, link.index] = Mount(
            mount.frame, mount.place(-link.reach), mount.rotation @ link.inertial_rotation.T
        )

    def _add_frame(self, link: Link, parent: int, pivot: Array, rest: Array) -> None:
        index, (nq, nv) = len(self.owners), SIZES[link.kind]
        frame = self.frames[index]
        frame["kind"], frame["root"] = link.kind, index
        frame["coordinate"], frame["dof"] = self.nq, len(self._dofs)
        if link.index >= 0:
            frame["parent"], frame["root"] = parent, self.frames[parent]["root"]
            frame["pivot"], frame["rest"] = pivot, rest.T
            frame["axis"], frame["reach"] = link.axis, link.reach
        self.nq += nq
        if nq > 1:
            frame["quaternion"] = self.nq - 4
        last = int(self.frames[parent]["last_dof"])
        for _ in range(nv):
            self._dofs.append((index, last))
            self._joints.append(link)
            last = len(self._dofs) - 1
        frame["last_dof"] = last

    def _merge_masses(self, body: Body) -> None:
        parts: dict[int, list[tuple[Link, Mount]]] = {}
        for link in body.links.values():
            mount = self.inertial[body.id, link.index]
            parts.setdefault(mount.frame, []).append((link, mount))
        for index, group in parts.items():
            frame, mass = self.frames[index], sum(link.mass for link, _ in group)
            if frame["kind"] == kinds.FIXED:
                continue
            center = sum(link.mass * mount.position for link, mount in group) / (mass or 1.0)
            frame["mass"], frame["center"] = mass, center
            for link, mount in group:
                arm = mount.position - center
                frame["inertia"] += mount.rotation * link.inertia @ mount.rotation.T
                frame["inertia"] += link.mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))

    def gyration_radius(self, index: int) -> float:
        frame = self.frames[index]
        return float(np.sqrt(np.trace(frame["inertia"]) / (2.0 * frame["mass"] or np.inf)))


def touch_table(tree: Tree, specs: tuple[TouchSpec, ...]) -> np.ndarray:
    touches = table(structs.Touch, len(specs))
    for index, (touch, spec) in enumerate(zip(touches, specs, strict=True)):
        if index > 0 and spec is specs[index - 1]:  # Slots repeat one another.
            touches[index] = touches[index - 1]
            continue
        mount, ground = tree.urdf[spec.body, spec.link], spec.ground
        touch["frame"] = mount.frame
        touch["center"], touch["axis"] = mount.place(spec.center), mount.rotation @ spec.axis
        touch["semi_axes"] = (mount.rotation * spec.radii).T
        for name in ("shape", "radii", "steering", "skew", "least_sine", "most_sine"):
            touch[name] = getattr(spec, name)
        fill_bounce(touch, spec)
        _fill_core(touch, mount.rotation)
        arm = np.linalg.norm(touch["center"] - tree.frames[mount.frame]["center"])
        touch["size"] = spec.size or max(tree.gyration_radius(mount.frame), arm, 0.01)

        base = ground_mount(tree, spec)
        normal = np.asarray(ground.normal)
        guide = np.eye(3)[0 if abs(normal[0]) < 0.9 else 1]
        tangent = guide - (guide @ normal) * normal
        touch["ground"], touch["ground_frame"] = ground.kind, base.frame
        touch["ground_point"], touch["ground_radius"] = base.place(ground.point), ground.radius
        touch["ground_normal"], touch["belt"] = base.rotation @ normal, base.rotation @ ground.belt
        touch["ground_tangent"] = base.rotation @ tangent / np.linalg.norm(tangent)
        if ground.heights:
            fill_spline(touch["spline"], ground.heights)

    counts = np.array([len(spec.rows) for spec in specs], np.int64)
    touches["index"], touches["end_row"] = np.arange(len(specs)), counts.cumsum()
    touches["first_row"] = touches["end_row"] - counts
    touches["seeker"] = touches["piece"] = touches["tally"]["piece"] = -1
    touches["spare"] = [spec.spare for spec in specs]
    touches["is_collision"] = touches["vacant"] = [spec.is_collision for spec in specs]
    touches["defined"] = ~touches["vacant"]
    return touches


def fill_bounce(touch: np.void, spec: TouchSpec) -> None:
    for name in ("restitution", "tangential_restitution", "least_bounce"):
        touch[name] = getattr(spec, name)


def _fill_core(touch: np.void, rotation: Array) -> None:
    radii, axis = touch["radii"], touch["axis"]
    touch["core"] = rotation.T
    if touch["shape"] == shapes.ELLIPSOID:
        touch["core_radii"] = radii
    elif touch["shape"] == shapes.TORUS:
        spoke = cross(axis, np.eye(3)[np.argmin(np.abs(axis))])
        spoke /= np.linalg.norm(spoke)
        touch["core"] = spoke, cross(axis, spoke), axis
        touch["core_radii"], touch["padding"] = (radii[0], radii[0], 0.0), radii[1]
    else:
        touch["padding"] = radii[0]


def ground_mount(tree: Tree, spec: TouchSpec) -> Mount:
    return WORLD if spec.ground.body is None else tree.urdf[spec.ground.body, spec.ground.link]


def row_table(snapshot: Snapshot, joint_rows: int) -> np.ndarray:
    """The touches' rows, then the user's own, then room for those of the ties and the joints."""
    own = sum(len(touch.rows) for touch in snapshot.touches)
    given = own + sum(custom.count for custom in snapshot.customs)
    tied = given + sum(tie.row_count for tie in snapshot.ties)
    rows = table(structs.Row, tied + joint_rows)
    rows["index"], rows["stiction"], rows["gain"] = np.arange(len(rows)), 1.0, 1.0
    rows[["touch", "tie", "normal", "partner"]] = (-1, -1, -1, -1)
    _fill_touch_rows(rows[:own], snapshot.touches)
    rows[own:given][["kind", "ideal"]] = (kinds.CUSTOM, True)
    rows["is_support"][:own] = rows["kind"][:own] == kinds.NORMAL
    rows["is_linear"][:own] = np.isin(rows["kind"][:own], kinds.LINEAR)
    rows["kind"][given:tied], rows["on_joints"][tied:] = kinds.TIE, True
    rows["is_holonomic"] = rows["is_support"] | (rows["kind"] == kinds.TIE)
    rows["mode"] = np.where(rows["ideal"], structs.HELD, structs.OFF)
    return rows


def _fill_touch_rows(rows: np.ndarray, touches: tuple[TouchSpec, ...]) -> None:
    specs = [spec for touch in touches for spec in touch.rows]
    for name in (*_LAW, "partner"):
        rows[name] = [getattr(spec, name) for spec in specs]
    rows["declared_ideal"], rows["nominal"] = rows["ideal"], rows["forward"]
    rows["nominal_stiffness"] = rows["stiffness"]
    rows["partner"] = np.where(rows["partner"], rows["index"] + rows["partner"], -1)
    counts = np.array([len(touch.rows) for touch in touches], np.int64)
    firsts = np.repeat(counts.cumsum() - counts, counts)
    rows["touch"] = np.repeat(np.arange(len(touches)), counts)
    rows["normal"] = np.where(rows["kind"][firsts] == kinds.NORMAL, firsts, -1)


def fill_law(row: np.void, spec: RowSpec) -> None:
    for name in _LAW:
        row[name] = getattr(spec, name)
    row["declared_ideal"], row["nominal"] = spec.ideal, spec.forward
    row["nominal_stiffness"] = spec.stiffness


def measure_toe(frames: np.ndarray, touches: np.ndarray) -> float:
    """The widest angle between axles that are all but parallel. The frames must be in place."""
    wheels = touches[touches["steering"] == kinds.BY_AXLE]
    if len(wheels) < 2:
        return 0.0
    axles = np.einsum("ki,kij->kj", wheels["axis"], frames["rotation"][wheels["frame"]])
    sines = np.linalg.norm(cross(axles[:, None], axles), axis=-1)
    return float(sines[sines < 2.0 * REDUNDANCY].max(initial=0.0))


class Spot(NamedTuple):
    """Where a force acts on a frame."""

    frame: int
    point: Array
    size: float


def _distances(frames: np.ndarray, spots: Iterable[Spot]) -> dict[int, list[float]]:
    """For each frame, from its joint to the spots that it moves."""
    parents, found = frames["parent"].tolist(), dict[int, list[float]]()
    pivots = frames["origin"] - np.einsum("ki,kij->kj", frames["reach"], frames["rotation"])
    for index, point, size in spots:
        while index >= 0:
            distance = float(np.linalg.norm(point - pivots[index]))
            found.setdefault(index, []).append(max(distance, 0.5 * size))
            index = parents[index]
    return found


def measure_levers(
    tree: Tree, touches: np.ndarray, others: list[Spot], gears: list[dict[int, float]]
) -> None:
    """Give each turning dof the distance to the touches it moves, or else to the `others`.

    One that moves them through gears, given by their entries of A, has that over the gears' ratio.
    The frames must be in place.
    """
    ends = ("frame", "ground_frame")
    touched = [Spot(int(x[end]), x["point"], x["size"]) for x in touches for end in ends]
    distances = _distances(tree.frames, others) | _distances(tree.frames, touched)
    for dof in tree.dofs:
        if dof["angular"].any():
            found = distances.get(dof["frame"], [1.0])
            dof["length"] = max(min(found), 0.05 * max(found))
    known = {k for k, dof in enumerate(tree.dofs) if dof["frame"] in distances}
    for _ in gears:
        for line in (each for each in gears if len(each) == 2 and all(each.values())):
            for one, other in (tuple(line), tuple(line)[::-1]):
                if one in known and other not in known:
                    lengths = tree.dofs["length"]
                    lengths[other] = lengths[one] * abs(line[other] / line[one])
                    known.add(other)
