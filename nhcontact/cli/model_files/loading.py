"""Loads a file that may be broken, and says why if pybullet cannot."""

import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import pybullet as p
import pybullet_data

from ...assets import urdf_path
from ...bullet.quiet import quiet
from ...errors import InputError
from ...safe_path import python_command
from ...text import printable
from .conversion import converted, form_fault
from .formats import Format, format_of, load_faults, misreadings

_TRIAL = "import sys, pybullet as p; p.connect(p.DIRECT); getattr(p, sys.argv[1])(sys.argv[2])"
_TIMEOUT = 120  # seconds
_MOST_FAULTS = 8
_HARMLESS = (
    "No inertial data",
    "no axis element",
    "Duplicate material",
    "Scale should be",
    "expected a world element",
    "Couldn't parse vector3",  # printed for every radius in an SDF file
    "unknown field",
    "unhandled root element",
)


class Loaded(NamedTuple):
    format: Format
    bodies: tuple[int, ...]
    misread: list[str]  # what pybullet got wrong about the file without refusing it
    refusal: str | None = None  # why the bodies had to come from a converted copy


def locate(name: str) -> Path:
    """Return the file that the user means: a path, one in pybullet_data, or a shipped model."""
    path, bundled = Path(name), Path(pybullet_data.getDataPath(), name)
    if os.path.isdir(path):
        raise InputError(f"{printable(name)} is a folder. Name the URDF, SDF or MJCF file in it.")
    for candidate in (path, bundled):
        if os.path.isfile(candidate):
            if not os.access(candidate, os.R_OK):
                raise InputError(f"{printable(name)} cannot be read: permission is denied.")
            return candidate
    try:
        return Path(urdf_path(name))
    except InputError:
        raise InputError(f"There is no file {printable(name)}, here or in pybullet_data.") from None


def load(client: int, path: Path) -> Loaded:
    """Load a file, or a converted copy if pybullet cannot read the form that it is saved in."""
    try:
        return _load(client, path)
    except InputError:
        fault = form_fault(path.read_bytes())
        if fault is None:
            raise
    refusal = f"{_cannot_load(path)} {fault}."
    try:
        return _load_copy(client, path)._replace(refusal=refusal)
    except InputError as error:
        raise InputError(f"{refusal} {error}") from None


def _load_copy(client: int, path: Path) -> Loaded:
    try:
        with tempfile.TemporaryDirectory(prefix="nhcontact-") as folder:
            copy = Path(folder, f"converted{format_of(path).suffixes[0]}")
            copy.write_bytes(converted(path))
            return _load(client, copy)
    except OSError as error:
        raise InputError(f"No converted copy could be made: {error.strerror}.") from None
    except InputError as error:
        faults = str(error).removeprefix(_cannot_load(copy))
        raise InputError(f"A converted copy fails too:{faults}") from None


def _load(client: int, path: Path) -> Loaded:
    kind = format_of(path)
    complaints = _try_in_subprocess(kind, path)
    with quiet():
        loaded = getattr(p, kind.loader)(str(path), physicsClientId=client)
    bodies = (loaded,) if isinstance(loaded, int) else loaded
    if not bodies:
        raise InputError(_refusal(path, [], "it holds no model that pybullet reads"))
    lost_meshes = [f"pybullet says: {line}" for line in complaints if "cannot extract" in line]
    return Loaded(kind, bodies, misreadings(path) + lost_meshes)


def _try_in_subprocess(kind: Format, path: Path) -> list[str]:
    """Load the file in another process, since some files crash pybullet. Return what it prints."""
    command = [*python_command(_TRIAL, "-u"), kind.loader, str(path)]
    try:
        trial = subprocess.run(command, capture_output=True, timeout=_TIMEOUT)
    except subprocess.TimeoutExpired:
        raise InputError(_refusal(path, [], f"it gave no answer in {_TIMEOUT} s")) from None
    complaints = _complaints(trial.stdout.decode(errors="replace"))
    if trial.returncode == 0:
        return complaints
    if excess := re.search(rb"body capacity: (\d+) > (\d+)", trial.stderr):
        count, most = map(int, excess.groups())
        raise InputError(
            f"{_cannot_load(path)} it has {count} bodies, and one file may have {most}."
        )
    refused = b"pybullet.error" in trial.stderr
    fallback = "it gives no reason" if refused else "it crashes on this file; check its meshes"
    raise InputError(_refusal(path, complaints, fallback))


def _complaints(output: str) -> list[str]:
    """Return pybullet's messages without their source positions, less those that do no harm."""
    messages = [" ".join(text.split()) for text in re.split(r"b3\w+\[[^\]]*\]:", output)]
    kept: list[str] = []
    for previous, message in zip(["", *messages], messages, strict=False):
        # The name of a link without inertia comes as a message of its own.
        if _HARMLESS[0] not in previous and not any(part in message for part in _HARMLESS):
            kept.append(message)
    return [message for message in kept if message]


def _refusal(path: Path, complaints: list[str], fallback: str) -> str:
    if any("\ud800" <= character <= "\udfff" for character in str(path)):
        return f"{_cannot_load(path)} its path is not UTF-8. Rename the file or its folder."
    faults = load_faults(path)
    if not faults:
        said = f"pybullet says: {' '.join(complaints)}" if complaints else fallback
        faults = [said, *misreadings(path)]
    hidden = len(faults) - _MOST_FAULTS
    shown = faults[:_MOST_FAULTS] + ([f"and {hidden} more"] if hidden > 0 else [])
    separator = "\n  " if len(shown) > 1 else " "
    return _cannot_load(path) + "".join(f"{separator}{printable(fault)}." for fault in shown)


def _cannot_load(path: Path) -> str:
    return f"pybullet cannot load {printable(path)}:"
