"""A recording as an .npz file. `Trajectory.save` describes the format."""

import zlib
from typing import Any, TypeVar
from zipfile import BadZipFile, ZipFile, is_zipfile

import numpy as np

from ...errors import Error, InputError
from ...text import printable
from . import limits
from .archive import Archive
from .description import Description, read_description, write_description
from .paths import as_path, replacing
from .recording import FIRST_READINGS, READINGS, Recording, contact_history

R = TypeVar("R", bound=Recording)

FORMAT, VERSION = "nhcontact-trajectory", 2
_FIRST_SERIES = ("time", "q", "v", "energy", "work")
_SERIES = (*_FIRST_SERIES, "internal")
_VECTORS = ("force", "torque", "point", "slip")
_DAMAGE = (ValueError, TypeError, OverflowError, EOFError, RuntimeError, BadZipFile, zlib.error)


def write_npz(recording: Recording, path: Any) -> None:
    arrays = {name: getattr(recording, name) for name in (*_SERIES, "coordinates", "velocities")}
    arrays["internal_states"] = np.array(recording.internal_states, str)
    arrays |= {"format": FORMAT, "version": VERSION, "description": write_description(recording)}
    for index, history in enumerate(recording.contacts):
        arrays |= {f"contact{index}_{name}": getattr(history, name) for name in READINGS}
    with replacing(path) as file:
        np.savez_compressed(file, **arrays)


def read_npz(path: Any, kind: type[R]) -> R:
    source = as_path(path)
    name = printable(source)
    try:
        # A device may have no end, and a pipe would be waited for.
        if source.exists() and not source.is_file():
            raise InputError(f"Cannot read {name}: it is no ordinary file.")
        with source.open("rb") as file:
            if not is_zipfile(file):
                raise ValueError("it is no .npz archive, or it was cut short")
            with ZipFile(file) as zipped:
                return _recording(Archive(zipped, source.stat().st_size), name, kind)
    except Error:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror or error}.") from error
    except MemoryError:
        raise InputError(f"{name} does not fit in the memory that is free. Free some.") from None
    except _DAMAGE as error:
        cause = printable(error)[:200] or "it was cut short"
        raise InputError(f"{name} is not an intact file from Trajectory.save: {cause}.") from error


def _recording(archive: Archive, name: str, kind: type[R]) -> R:
    if "format" not in archive or _single(archive, "format", "U") != FORMAT:
        raise ValueError(f"its format is not {FORMAT!r}")
    if (version := _single(archive, "version", "iu")) > VERSION:
        raise InputError(
            f"{name} has format version {version}, and this release reads up to {VERSION}. "
            "Upgrade nhcontact."
        )
    description = read_description(_single(archive, "description", "U"), version)
    keys, readings = (_SERIES, READINGS) if version > 1 else (_FIRST_SERIES, FIRST_READINGS)
    _check_sizes(archive, description, name, keys, readings)
    series: dict[str, Any] = {key: archive.read(key) for key in keys}
    if not np.isfinite(series["time"]).all():
        raise ValueError("its times are not finite")
    return kind(
        **series,
        contacts=[
            contact_history(*contact, {x: archive.read(f"contact{index}_{x}") for x in readings})
            for index, contact in enumerate(description.contacts)
        ],
        internal_states=description.internal_states,
        catalogue=description.catalogue,
        fixed_bases=description.fixed_bases,
    )


def _single(archive: Archive, key: str, kinds: str) -> Any:
    header = archive.header(key)
    if header.shape != () or header.dtype.kind not in kinds:
        raise ValueError(f"{key} holds {header.dtype} in the shape {header.shape}")
    if header.size > 4 * limits.MOST_CHARACTERS:
        raise ValueError(f"its {key} exceeds {limits.MOST_CHARACTERS:,} characters")
    return archive.read(key).item()


def _check_sizes(
    archive: Archive,
    description: Description,
    name: str,
    keys: tuple[str, ...],
    readings: tuple[str, ...],
) -> None:
    """Check all headers against the description and the limits, before unpacking any array."""
    catalogue, count = description.catalogue, (*archive.header("time").shape, 0)[0]
    columns: dict[str, tuple[int, ...]] = dict.fromkeys(keys, ())
    if "internal" in keys:
        columns["internal"] = (len(description.internal_states),)
    columns |= {"q": (len(catalogue.coordinates),), "v": (len(catalogue.velocities),)}
    exempt = 0  # simulate does not count a Pfaffian's rows towards its limit
    for index, (_, kind) in enumerate(description.contacts):
        stem = f"contact{index}_"
        slip = archive.header(stem + "slip")
        columns |= {stem + key: (3,) if key in _VECTORS else () for key in readings}
        if kind == "Pfaffian":
            columns[stem + "slip"] = (min((0, *slip.shape)[-1], limits.MOST_PFAFFIAN_ROWS),)
            exempt += slip.size

    size = 0
    for key, shape in columns.items():
        header, wanted = archive.header(key), (count, *shape)
        if header.shape != wanted or header.dtype.kind != ("U" if key.endswith("state") else "f"):
            raise ValueError(
                f"{key} holds {header.dtype} in the shape {header.shape}, not {wanted}"
            )
        size += header.size
    if size > (most := min(limits.MOST_BYTES + exempt, limits.memory())):
        raise InputError(
            f"{name} would take {size / 1e9:.3g} GB, and the limit here is {most / 1e9:.3g} GB. "
            "Record fewer steps with every=, or read single arrays with numpy.load."
        )
