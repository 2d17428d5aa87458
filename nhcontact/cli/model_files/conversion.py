"""Turns a file that is saved in a form that pybullet cannot read into one that it can."""

import codecs
import html
import os
import re
from collections.abc import Iterator
from pathlib import Path

# UTF-32's little-endian mark starts like UTF-16's, so it comes first.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
# Where URDF, MJCF and SDF name a mesh.
_FILENAME = re.compile(
    rb"""(?P<attribute>\sfile(?:name)?\s*=\s*)(?P<value>"[^"<]*"|'[^'<]*')|<uri>(?P<uri>[^<]*)"""
)
_MESH_FOLDER = re.compile(rb"""\smeshdir\s*=\s*("[^"<]*"|'[^'<]*')""")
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


def as_utf8(data: bytes) -> bytes:
    """Convert to UTF-8 with LF line ends."""
    if encoding := wide_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    return re.sub(rb"\r*\n|\r", b"\n", data.removeprefix(codecs.BOM_UTF8))


def converted(path: Path) -> bytes:
    """Return the file as UTF-8 with LF line ends, in a form that loads from any folder."""
    data = as_utf8(path.read_bytes())
    folder = b"".join(_MESH_FOLDER.findall(data)[-1:])[1:-1]

    def anchored(match: re.Match[bytes]) -> bytes:
        written = match["value"][1:-1] if match["attribute"] else match["uri"]
        if match["attribute"] and b"filename" not in match["attribute"]:
            written = folder + written  # Only in MJCF: a URDF's meshdir is for MuJoCo to read.
        name = written.decode(errors="surrogateescape")
        found = find_mesh(_ENTITY.sub(lambda entity: html.unescape(entity[0]), name), path)
        if found:
            written = html.escape(found.absolute().as_posix()).encode(errors="surrogateescape")
        quoted = b'"%s"' % written.replace(b'"', b"&quot;")
        return match["attribute"] + quoted if match["attribute"] else b"<uri>" + written

    return _FILENAME.sub(anchored, _MESH_FOLDER.sub(lambda x: b"\n" * x[0].count(b"\n"), data))


def without_scheme(name: str) -> str:
    return re.sub(r"^(file|package|model)://", "", name)


def find_mesh(name: str, model: Path) -> Path | None:
    """Look where pybullet would, in its order."""
    folders = [Path(), *model.absolute().parents, Path(".."), Path("../..")]
    candidates = (folder / without_scheme(name) for folder in folders)
    return next(filter(os.path.isfile, candidates), None)
