"""A recording as an .npz file. docs/analysis.md describes the format."""

import json
import zipfile
import zlib
from typing import Any, TypeVar

import numpy as np

from ...errors import Error, InputError
from ...text import printable
from ..system.catalogue import Catalogue, Joint, Outline
from .paths import as_path, replacing
from .recording import READINGS, ContactHistory, FixedBase, Recording

R = TypeVar("R", bound=Recording)

FORMAT, VERSION = "nhcontact-trajectory", 1
_SERIES = ("time", "q", "v", "energy", "work")
_DAMAGE = (KeyError, ValueError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def write_npz(recording: Recording, path: Any) -> None:
    description = {
        "bodies": [
            {**body._asdict(), "joints": [joint._asdict() for joint in body.joints]}
            for body in recording._catalogue.bodies.values()
        ],
        "fixed_bases": [base._asdict() for base in recording._fixed_bases],
        "contacts": [{"name": each.name, "kind": each.kind} for each in recording.contacts],
    }
    arrays = {name: getattr(recording, name) for name in (*_SERIES, "coordinates", "velocities")}
    arrays |= {"format": FORMAT, "version": VERSION, "description": json.dumps(description)}
    for index, history in enumerate(recording.contacts):
        arrays |= {f"contact{index}_{name}": getattr(history, name) for name in READINGS}
    with replacing(path) as file:
        np.savez_compressed(file, **arrays)


def read_npz(path: Any, kind: type[R]) -> R:
    try:
        with as_path(path).open("rb") as file:
            if not zipfile.is_zipfile(file):
                raise ValueError("it is no .npz archive, or it was cut short")
            file.seek(0)
            with np.load(file, allow_pickle=False) as arrays:
                return _recording(arrays, path, kind)
    except Error:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {printable(path)}: {error.strerror or error}.") from error
    except _DAMAGE as error:
        raise InputError(
            f"{printable(path)} is not an intact file from Trajectory.save: {error}."
        ) from error


def _recording(arrays: Any, path: Any, kind: type[R]) -> R:
    if "format" not in arrays or str(arrays["format"]) != FORMAT:
        raise ValueError(f"its format is not {FORMAT!r}")
    if int(arrays["version"]) > VERSION:
        raise InputError(
            f"{printable(path)} has format version {arrays['version']}, and this release reads up to "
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

    return kind(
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
