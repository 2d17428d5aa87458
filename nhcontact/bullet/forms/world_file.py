"""The file that saveBullet writes: a list of chunks, which point at each other.

It is the only place where pybullet shows a concave mesh, the parts of a compound hull, or the
shapes of a maximal-coordinate body. It holds vertices in double precision, and all else in single.
"""

import os
import struct
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO

import numpy as np

from ..stock import LinkId, p
from .building import Unreadable

# Double precision, 8-byte pointers, little-endian. All layouts here assume that.
_MAGIC = b"BULLETd-v"
_HEADER_SIZE = 12
_CHUNK = struct.Struct("<4siQ8x")  # code, size, address
_COLLIDER_CODES = (b"MBLC", b"RBDY")
_COLLIDER = struct.Struct("<8xQ384xd")  # its shape and its friction
_TAG = 2.0**-40


class WorldFile:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._chunks: dict[int, tuple[int, int]] = {}  # by address: offset and size
        self._shapes: dict[float, list[int]] = {}  # by friction
        if not file.read(_HEADER_SIZE).startswith(_MAGIC):
            return
        while len(header := file.read(_CHUNK.size)) == _CHUNK.size:
            code, size, address = _CHUNK.unpack(header)
            offset = file.tell()
            if size < 0:  # The size field has overflowed.
                break
            self._chunks[address] = offset, size
            if code in _COLLIDER_CODES and size >= _COLLIDER.size:
                shape, friction = _COLLIDER.unpack(file.read(_COLLIDER.size))
                self._shapes.setdefault(friction, []).append(shape)
            file.seek(offset + size)

    def shape_of(self, tag: float) -> int:
        if len(found := self._shapes.get(tag, [])) != 1:
            raise Unreadable
        return found[0]

    def read(self, address: int, size: int) -> bytes:
        offset, length = self._chunks.get(address, (0, -1))
        self._file.seek(offset)
        if not 0 <= size <= length or len(data := self._file.read(size)) < size:
            raise Unreadable
        return data

    def unpack(self, address: int, layout: str) -> tuple:
        return struct.unpack(layout, self.read(address, struct.calcsize(layout)))

    def array(self, address: int, item: np.dtype, count: int) -> np.ndarray:
        return np.frombuffer(self.read(address, item.itemsize * count) if count else b"", item)


@contextmanager
def saved_world(client: int, links: Sequence[LinkId]) -> Iterator[tuple[WorldFile, list[float]]]:
    """The file, and the tag under which it has each link's shape. May raise OSError or p.error."""
    with tempfile.TemporaryDirectory(prefix="nhcontact") as folder:
        path = os.path.join(folder, "world.bullet")
        with _tagged(client, links) as tags:
            p.saveBullet(path, client)
        with open(path, "rb") as file:
            yield WorldFile(file), tags


@contextmanager
def _tagged(client: int, links: Sequence[LinkId]) -> Iterator[list[float]]:
    """The file has no body ids, so each link's friction is marked in its last digits."""
    before = [p.getDynamicsInfo(*link, client)[1] for link in links]
    tags = [value + k * _TAG * max(value, 1.0) for k, value in enumerate(before, 1)]

    def put(values: list[float]) -> None:
        for link, old, value in zip(links, before, values, strict=True):
            if old >= 0.0:  # pybullet could not restore a negative friction.
                p.changeDynamics(*link, lateralFriction=value, physicsClientId=client)

    try:
        put(tags)
        yield tags
    finally:
        put(before)
