"""Turns a URDF that is saved in a form that pybullet cannot read into one that it can."""

import codecs
import html
import os
import re
from collections.abc import Iterator
from pathlib import Path

# UTF-32's little-endian mark starts like UTF-16's, so it comes first.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_FILENAME = re.compile(rb"""(\sfilename\s*=\s*)("[^"<]*"|'[^'<]*')""")
_ENTITY = re.compile(r"&(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});")


def wide_encoding(data: bytes) -> str | None:
    """Tell UTF-16 and UTF-32 by their mark, or by the zeros in the first character."""
    for encoding in _WIDE_ENCODINGS:
        if data.startswith(tuple(first.encode(encoding) for first in "\ufeff< \t\r\n")):
            return encoding
    return None


def lines_cut_by_cr(data: bytes) -> Iterator[int]:
    """pybullet reads up to an LF, and drops all that follows a CR on the way."""
    for number, line in enumerate(data.split(b"\n"), start=1):
        if line.partition(b"\r")[2].strip(b"\0\r\t \x1a"):
            yield number


def form_fault(data: bytes) -> str | None:
    """Return what is wrong with the way that a file is saved, if converting it would help."""
    if encoding := wide_encoding(data):
        return f"it is saved as {encoding[:6].upper()}. Save it as UTF-8"
    if b"\0" not in data.rstrip(b"\0\r\n ") and any(lines_cut_by_cr(data)):
        which = "its lines" if data.count(b"\r") > 2 * data.count(b"\n") else "some of its lines"
        return f"{which} end in CR alone. Save it with LF or CRLF line ends"
    return None


def converted(path: Path) -> bytes:
    """Return the file as UTF-8 with LF line ends, in a form that loads from any folder."""
    data = path.read_bytes()
    if encoding := wide_encoding(data):
        data = data.decode(encoding, errors="replace").encode()

    def anchored(match: re.Match[bytes]) -> bytes:
        name = match[2][1:-1].decode(errors="surrogateescape")
        found = find_mesh(_ENTITY.sub(lambda entity: html.unescape(entity[0]), name), path)
        if found is None:
            return match[0]
        value = html.escape(found.absolute().as_posix())
        return match[1] + f'"{value}"'.encode(errors="surrogateescape")

    return _FILENAME.sub(anchored, re.sub(rb"\r*\n|\r", b"\n", data.removeprefix(codecs.BOM_UTF8)))


def without_scheme(name: str) -> str:
    return re.sub(r"^(file|package|model)://", "", name)


def find_mesh(name: str, urdf: Path) -> Path | None:
    """Look where pybullet would, in its order."""
    folders = [Path(), *urdf.absolute().parents, Path(".."), Path("../..")]
    candidates = (folder / without_scheme(name) for folder in folders)
    return next(filter(os.path.isfile, candidates), None)
