"""The engine's settings that loadBullet takes from its file. pybullet reports few of them."""

import os
import struct
from pathlib import Path

# The file does not store these, so Bullet gives them its own defaults, which are not pybullet's.
_RESET = {
    "solverResidualThreshold": 0.0,
    "restitutionVelocityThreshold": 0.2,
    "jointFeedbackMode": 0.0,
    "reportSolverAnalytics": 0.0,
}
_ERP, _CONTACT_ERP = 7, 8  # indices among the file's real numbers
_NO_CONE = 2048  # a bit of the solver's mode


def read_saved_engine(path: Path | None) -> dict[str, float]:
    """Return them by their names in setPhysicsEngineParameter. A file with no world has none."""
    try:
        return _read(path) if path else {}
    except (OSError, ValueError, struct.error):
        return {}


def _read(path: Path) -> dict[str, float]:
    with path.open("rb") as file:
        precision, pointers, ends, version = struct.unpack("6xccc3s", file.read(12))
        order = "<" if ends == b"v" else ">"
        chunk = struct.Struct(f"{order}4sI{8 if pointers == b'-' else 4}x8x")
        code, size = chunk.unpack(file.read(chunk.size))
        while code != b"DWLD":
            file.seek(size, os.SEEK_CUR)
            code, size = chunk.unpack(file.read(chunk.size))
        count = 17 if int(version) >= 289 else 16
        layout = struct.Struct(f"{order}{count}{precision.decode()}5i")
        *reals, _, mode, _, _, is_split = layout.unpack(file.read(layout.size))
    return _RESET | {
        "erp": reals[_ERP],
        "contactERP": reals[_CONTACT_ERP],
        "useSplitImpulse": is_split,
        "enableConeFriction": not mode & _NO_CONE,
    }
