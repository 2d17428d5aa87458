"""Trajectories in files. docs/analysis.md describes the formats."""

import csv
import io
import json
import os
import shutil
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...errors import Error, InputError
from ..system.catalogue import Catalogue, Joint, Outline
from .trajectory import ContactHistory, FixedBase, Trajectory

FORMAT, VERSION = "nhcontact-trajectory", 1
_SERIES = ("time", "q", "v", "energy", "work")
_READINGS = ("force", "torque", "point", "slip", "gap", "state")
_CSV_LINES = 4096  # turned into text at a time
_DAMAGE = (KeyError, ValueError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file name, not {path!r}.")
    return Path(path)


@contextmanager
def replacing(path: Any) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once it is complete."""
    given = as_path(path)
    target = Path(os.path.realpath(given))
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        if given.exists() and not given.is_file():  # A pipe or a device cannot be replaced.
            with given.open("wb") as file:
                yield file
            return
        file = draft.open("xb")
        try:
            with file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise Error(f"Cannot write {given}: {error.strerror or error}.") from error


def write_npz(trajectory: Trajectory, path: Any) -> None:
    description = {
        "bodies": [
            {**body._asdict(), "joints": [joint._asdict() for joint in body.joints]}
            for body in trajectory._catalogue.bodies.values()
        ],
        "fixed_bases": [base._asdict() for base in trajectory._fixed_bases],
        "contacts": [{"name": each.name, "kind": each.kind} for each in trajectory.contacts],
    }
    arrays = {name: getattr(trajectory, name) for name in (*_SERIES, "coordinates", "velocities")}
    arrays |= {"format": FORMAT, "version": VERSION, "description": json.dumps(description)}
    for index, history in enumerate(trajectory.contacts):
        arrays |= {f"contact{index}_{name}": getattr(history, name) for name in _READINGS}
    with replacing(path) as file:
        np.savez_compressed(file, **arrays)


def read_npz(path: Any) -> Trajectory:
    try:
        with as_path(path).open("rb") as file:
            if not zipfile.is_zipfile(file):
                raise ValueError("it is no .npz archive, or it was cut short")
            file.seek(0)
            with np.load(file, allow_pickle=False) as arrays:
                return _trajectory(arrays, path)
    except Error:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except _DAMAGE as error:
        raise InputError(f"{path} is not an intact file from Trajectory.save: {error}.") from error


def _trajectory(arrays: Any, path: Any) -> Trajectory:
    if "format" not in arrays or str(arrays["format"]) != FORMAT:
        raise ValueError(f"its format is not {FORMAT!r}")
    if int(arrays["version"]) > VERSION:
        raise InputError(
            f"{path} has format version {arrays['version']}, and this release reads up to "
            f"{VERSION}. Upgrade nhcontact."
        )
    description = json.loads(str(arrays["description"]))
    catalogue = Catalogue(
        Outline(body["id"], body["name"], tuple(Joint(**joint) for joint in body["joints"]))
        for body in description["bodies"]
    )
    count = len(arrays["time"])

    def series(name: str, *shape: int | None) -> np.ndarray:
        array = arrays[name]
        wanted = (count, *(array.shape[-1] if size is None else size for size in shape))
        if array.shape != wanted or array.dtype.kind != ("U" if name.endswith("state") else "f"):
            raise ValueError(f"{name} holds {array.dtype} in the shape {array.shape}, not {wanted}")
        return array

    return Trajectory(
        time=series("time"),
        q=series("q", len(catalogue.coordinates)),
        v=series("v", len(catalogue.velocities)),
        energy=series("energy"),
        work=series("work"),
        contacts=[
            ContactHistory(
                contact["name"],
                contact["kind"],
                force=series(f"contact{index}_force", 3),
                torque=series(f"contact{index}_torque", 3),
                point=series(f"contact{index}_point", 3),
                slip=series(f"contact{index}_slip", None),
                gap=series(f"contact{index}_gap"),
                state=series(f"contact{index}_state"),
            )
            for index, contact in enumerate(description["contacts"])
        ],
        catalogue=catalogue,
        fixed_bases=[FixedBase(**base) for base in description["fixed_bases"]],
    )


def write_csv(trajectory: Trajectory, path: Any) -> None:
    names = ["time", *trajectory.coordinates, *trajectory.velocities, "energy", "work"]
    columns = [trajectory.time, *trajectory.q.T, *trajectory.v.T]
    columns += [trajectory.energy, trajectory.work]
    for history in trajectory.contacts:
        for reading in _READINGS:
            array, stem = getattr(history, reading), f"{history.name}.{reading}"
            if array.ndim == 1:
                names.append(stem)
                columns.append(array)
            else:
                by_row = reading == "slip" and history.kind == "Pfaffian"
                names += [f"{stem}.{x}" for x in (range(array.shape[1]) if by_row else "xyz")]
                columns += list(array.T)
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        writer = csv.writer(text)
        writer.writerow(names)
        for first in range(0, len(trajectory.time), _CSV_LINES):
            block = (column[first : first + _CSV_LINES].tolist() for column in columns)
            writer.writerows(zip(*block, strict=True))
        text.detach()
