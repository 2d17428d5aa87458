"""Where compiled code is kept: one file for each entry, which starts with its checksum.

numba's own cache misses edits to callees, crashes on a damaged file, and does not read a folder
that it cannot write.
"""

import hashlib
import os
import uuid
from contextlib import suppress
from pathlib import Path

import numba
from numba.misc.appdirs import user_cache_dir

_CHECKSUM_SIZE = hashlib.sha256().digest_size


def folders_for(source: Path) -> list[Path]:
    """Return where to look for the code of a source file, in order."""
    chosen = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    users = Path(user_cache_dir("nhcontact", appauthor=False))
    return [
        *([Path(chosen, "nhcontact").absolute()] if chosen else []),
        source.parent / "__pycache__",
        *([users] if users.is_absolute() else []),  # Without a home it starts with "~".
    ]


def is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = _temporary(folder / "probe")
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def read(file: Path) -> bytes | None:
    """Return nothing for a file that is missing or damaged."""
    try:
        data = file.read_bytes()
    except OSError:
        return None
    checksum, code = data[:_CHECKSUM_SIZE], data[_CHECKSUM_SIZE:]
    return code if checksum == hashlib.sha256(code).digest() else None


def write(file: Path, code: bytes) -> None:
    """Write atomically, so that readers need no lock."""
    temporary = _temporary(file)
    try:
        temporary.write_bytes(hashlib.sha256(code).digest() + code)
        os.replace(temporary, file)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _temporary(file: Path) -> Path:
    return file.with_suffix(f".{uuid.uuid4().hex[:12]}.part")
