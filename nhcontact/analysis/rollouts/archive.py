"""Reads the arrays of an .npz file without trusting the sizes that it declares."""

import io
import math
import sys
import zipfile
from typing import NamedTuple

import numpy as np
from numpy.lib import format as npy

_HEADER_BYTES = 4096  # numpy writes 128
_HEADER_READERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}
# The greatest compression ratio of each of numpy's two zip methods.
_MOST_COMPRESSION = {zipfile.ZIP_STORED: 1, zipfile.ZIP_DEFLATED: 1032}


class Header(NamedTuple):
    shape: tuple[int, ...]
    dtype: np.dtype

    @property
    def size(self) -> int:
        """The array's size in bytes."""
        return math.prod(self.shape) * self.dtype.itemsize


class Archive:
    """Damage raises ValueError, or one of zipfile's errors."""

    def __init__(self, zipped: zipfile.ZipFile, length: int) -> None:
        self._zipped = zipped
        self._members = {each.filename.removesuffix(".npy"): each for each in zipped.infolist()}
        if sum(each.compress_size for each in self._members.values()) > length:
            raise ValueError("its arrays claim more room than the whole file has")

    def __contains__(self, name: str) -> bool:
        return name in self._members

    def header(self, name: str) -> Header:
        """An array's shape and type, checked against its size in the file. It is not unpacked."""
        if name not in self:
            raise ValueError(f"it has no array {name!r}")
        member = self._members[name]
        if member.compress_type not in _MOST_COMPRESSION:
            raise ValueError(f"{name} is packed in a way that numpy does not write")
        with self._zipped.open(member) as stream:
            start = io.BytesIO(stream.read(_HEADER_BYTES))
        try:
            shape, _, dtype = _HEADER_READERS[npy.read_magic(start)](start)
        except Exception as error:  # numpy lets the errors of Python's own parser through.
            raise ValueError(f"the header of {name} cannot be read") from error
        if dtype.hasobject:
            raise ValueError(f"{name} holds Python objects, which would need allow_pickle")
        header = Header(shape, dtype)
        most = member.compress_size * _MOST_COMPRESSION[member.compress_type]
        if min(shape, default=0) < 0 or not start.tell() + header.size == member.file_size <= most:
            raise ValueError(f"{name} does not hold as much data as its header says")
        return header

    def read(self, name: str) -> np.ndarray:
        """Check the `header` first: this allocates whatever size that declares."""
        with self._zipped.open(self._members[name]) as stream:
            array = npy.read_array(stream, allow_pickle=False)
        if array.dtype.kind == "U":  # numpy takes any four bytes for a character.
            codes = array.reshape(-1).view(f"{array.dtype.byteorder}u4")
            if codes.max(initial=0) > sys.maxunicode:
                raise ValueError(f"{name} is not text")
        return array
