"""Recognises a body that is built like an earlier one, at any scale and with any masses."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..model.arrays import Array
from .client import Client
from .collision_shapes import has_swept_sphere
from .limits import true_travels
from .quiet import quiet
from .stock import p

_ROUNDING = 1e-12
_GRID = 1e-3  # of a mesh's size: Bullet quantises its vertices differently at another scale


class Fingerprint(NamedTuple):
    build: Hashable  # everything that does not depend on scale
    unit: float  # its scale
    lengths: Array  # in that unit
    mesh_bounds: Array  # in that unit, of the meshes that its file names
    positions: Sequence[tuple]  # of its joints
    rotation: Array  # of its base

    def is_like(self, other: "Fingerprint") -> bool:
        """Whether the lengths match those of another fingerprint with the same `build`."""
        pairs = (
            (self.lengths, other.lengths, _ROUNDING),
            (self.mesh_bounds, other.mesh_bounds, _GRID),
        )
        return all(
            np.abs(a - b).max(initial=0.0) <= share * np.abs(a).max(initial=0.0)
            for a, b, share in pairs
        )


def read_fingerprint(client: Client, body: int) -> Fingerprint:
    """The body must be a multibody."""
    entry = client.record.bodies[body] if client.record else None
    source, travels = entry and entry.source, true_travels(client.id, body)
    build: list[Hashable] = [source and hash(source.text)]
    lengths, bounds = list[float](), list[float]()
    joints = range(p.getNumJoints(body, client.id))
    for link in (-1, *joints):
        _, friction, _, centre, axes, *_, margin = p.getDynamicsInfo(body, link, client.id)
        build.append((friction == 0.0, axes, min(margin, 1e-3)))
        lengths += centre
        if link >= 0:
            _, name, kind, *_, axis, pivot, rest, parent = p.getJointInfo(body, link, client.id)
            slides, travel = kind == p.JOINT_PRISMATIC, travels.get(link)
            build.append((name, kind, axis, rest, parent, bool(travel) if slides else travel))
            lengths += (*pivot, min(travel or 0.0, 1e3) * slides)
        shapes, vertices = _read_shapes(client.id, body, link)
        for kind, size, place, turn in shapes:
            build.append((link, kind, turn))
            lengths += place if kind == p.GEOM_MESH else (*place, *size)
        if len(vertices) and source:
            bounds += (*vertices.min(0), *vertices.max(0))
        elif len(vertices):
            lengths += np.sort(vertices, axis=0).ravel().tolist()
    unit = source.scale if source else max(map(abs, lengths)) or 1.0
    states = p.getJointStatesMultiDof(body, list(joints), client.id) if joints else ()
    turn = p.getMatrixFromQuaternion(p.getBasePositionAndOrientation(body, client.id)[1])
    return Fingerprint(
        (*build, len(lengths), len(bounds)),
        unit,
        np.array(lengths) / unit,
        np.array(bounds) / unit,
        [state[0] for state in states],
        np.array(turn).reshape(3, 3),
    )


def _read_shapes(client: int, body: int, link: int) -> tuple[list[tuple], Array]:
    """Return each shape's kind, size and pose, and the vertices of all meshes."""
    with quiet():  # Bullet prints a line for each shape that it cannot describe.
        if has_swept_sphere(client, body, link):
            shapes = [x for x in p.getVisualShapeData(body, 0, client) if x[1] == link]
        else:
            shapes = p.getCollisionShapeData(body, link, client)
        has_mesh = any(shape[2] == p.GEOM_MESH for shape in shapes)
        vertices = p.getMeshData(body, link, physicsClientId=client)[1] if has_mesh else ()
    return [(x[2], x[3], x[5], x[6]) for x in shapes], np.array(vertices)
