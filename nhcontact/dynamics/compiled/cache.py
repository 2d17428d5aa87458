"""Guards numba's cache files. Damaged ones raise at every start, or crash the process."""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path


class CheckedCache:
    """The files of one compiled function, with a seal that lists their checksums."""

    def __init__(self, folder: Path, name: str) -> None:
        version = f"py{sys.version_info.major}{sys.version_info.minor}"
        self._folder, self._pattern = folder, f"*{name}-*.{version}*.nb[ic]"
        self._seal = folder / f"{name}.{version}.seal"

    def is_whole(self) -> bool:
        try:
            return self._seal.read_bytes() == self._checksums()
        except OSError:
            return False

    def discard(self) -> bool:
        """Return whether the files are gone."""
        try:
            for file in [self._seal, *self._folder.glob(self._pattern)]:
                file.unlink(missing_ok=True)
        except OSError:
            return False
        return True

    def seal(self) -> None:
        draft = self._seal.with_suffix(f".{os.getpid()}.part")
        with suppress(OSError):
            draft.write_bytes(self._checksums())
            draft.replace(self._seal)

    def _checksums(self) -> bytes:
        files = sorted(self._folder.glob(self._pattern))
        return b"".join(hashlib.sha256(file.read_bytes()).digest() for file in files)
