"""The pieces of a terrain with their trees of boxes."""

import weakref
from typing import NamedTuple

import numpy as np

from ...model import forms
from ...model.arrays import Array
from ...model.forms import Form
from ...model.terrain import Patch
from ...model.touches import TouchSpec
from .. import ground_structs
from ..compiled.memory import table
from ..terrain.search import LEAF
from .bodies import Mount, Tree

COEFFICIENTS = ("lateral", "rolling", "spinning", "restitution", "stiffness", "damping")
_MASKS = {
    width: sum(1 << (k // width * 3 * width + k % width) for k in range(21))
    for width in (16, 8, 4, 2, 1)
}


class _Mesh(NamedTuple):
    vertices: Array
    triangles: np.ndarray
    nodes: Array


_MESHES: "weakref.WeakKeyDictionary[Form, _Mesh]" = weakref.WeakKeyDictionary()
_PIECES: "weakref.WeakKeyDictionary[Patch, list[tuple[float, bytes]]]" = weakref.WeakKeyDictionary()


def piece_tables(
    tree: Tree, patches: tuple[Patch, ...], specs: tuple[TouchSpec, ...]
) -> tuple[dict[str, np.ndarray], list[Patch]]:
    """Return the tables and each piece's patch. They point into arrays that live with the forms."""
    # Of two flush pieces the later one counts, so a small patch must come after its floor.
    parts = [(patch, *piece) for patch in patches for piece in _pieces_of(tree, patch)]
    parts.sort(key=lambda part: -part[1])
    pieces = table(ground_structs.Piece, len(parts))
    pieces.view(np.uint8)[:] = np.frombuffer(b"".join(record for *_, record in parts), np.uint8)
    pieces["index"] = np.arange(len(parts))
    admitted = [
        (spec.body, spec.link) in patch.admits
        and (not spec.ground.bodies or patch.link[0] in spec.ground.bodies)
        for spec in specs
        if spec.slots
        for patch, *_ in parts
    ]
    return {"pieces": pieces, "admitted": np.array(admitted, np.int64)}, [x for x, *_ in parts]


def _pieces_of(tree: Tree, patch: Patch) -> list[tuple[float, bytes]]:
    """Each piece's breadth and record. Those of a static patch are cached."""
    if patch in _PIECES:
        return _PIECES[patch]
    mount = tree.inertial[patch.link] if patch.pose is None else Mount(0, *patch.pose)
    found = []
    for piece, form in zip(table(ground_structs.Piece, len(patch.forms)), patch.forms, strict=True):
        piece["frame"], piece["position"] = mount.frame, mount.place(form.position)
        if patch.pose is None:
            piece["fixture"] = tree.fixture(patch.link, piece["position"])
        piece["rotation"] = (mount.rotation @ form.rotation).T
        for name in ("kind", "sides", "radius", "half_length"):
            piece[name] = getattr(form, name)
        for name in COEFFICIENTS:
            piece[name] = getattr(patch.surface, name)
        mesh = _mesh_of(form)
        for name, array in zip(_Mesh._fields, mesh, strict=True):
            piece[name] = array.ctypes.data, len(array)
        breadth = sorted((mesh.nodes[1, 1] - mesh.nodes[1, 0]).tolist())[1]
        found.append((np.inf if form.kind == forms.HALF_SPACE else breadth, piece.tobytes()))
    if patch.pose is not None:
        _PIECES[patch] = found
    return found


def _mesh_of(form: Form) -> _Mesh:
    if form not in _MESHES:
        _MESHES[form] = _sorted_mesh(form) if form.kind == forms.TRIANGLES else _boxed(form)
    return _MESHES[form]


def _boxed(form: Form) -> _Mesh:
    caps = 0.0 if form.kind == forms.DRUM else form.radius
    half = np.array([form.radius, form.radius, form.half_length + caps])
    return _Mesh(np.zeros(0), np.zeros(0, np.int64), np.array([[-half, half]] * 2))


def _sorted_mesh(form: Form) -> _Mesh:
    """Triangles in Morton's order lie near their neighbours, so halving the list makes a tree."""
    vertices = np.ascontiguousarray(form.vertices, float)
    triangles = np.asarray(form.triangles, np.int64)
    codes, scale = np.zeros(len(triangles), np.int64), np.ptp(vertices, axis=0).max() or 1.0
    bounds = []
    for axis, values in enumerate(np.ascontiguousarray(vertices.T)):
        a, b, c = (values[corner] for corner in triangles.T)
        low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
        cells = (0.5 * (low + high) - values.min()) * ((2**20 - 1) / scale)
        codes |= _spread(cells.astype(np.int64)) << axis
        bounds.append((low, high))
    order = np.argsort(codes)

    starts = np.arange(0, len(order), LEAF)
    leaves = 1 << (len(starts) - 1).bit_length()
    nodes = np.empty((2 * leaves, 2, 3))
    nodes[:, 0], nodes[:, 1] = 1e100, -1e100  # empty
    for axis, (low, high) in enumerate(bounds):
        nodes[leaves : leaves + len(starts), 0, axis] = np.minimum.reduceat(low[order], starts)
        nodes[leaves : leaves + len(starts), 1, axis] = np.maximum.reduceat(high[order], starts)
    while leaves > 1:
        left, right = nodes[leaves : 2 * leaves : 2], nodes[leaves + 1 : 2 * leaves : 2]
        nodes[leaves // 2 : leaves, 0] = np.minimum(left[:, 0], right[:, 0])
        nodes[leaves // 2 : leaves, 1] = np.maximum(left[:, 1], right[:, 1])
        leaves //= 2
    return _Mesh(vertices.ravel(), triangles[order].ravel(), nodes)


def _spread(bits: np.ndarray) -> np.ndarray:
    """Put two zeros between each of 21 bits and the next."""
    for width, mask in _MASKS.items():
        bits = (bits | bits << 2 * width) & mask
    return bits
