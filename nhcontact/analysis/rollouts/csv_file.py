"""A recording as a CSV file."""

import csv
import io
from typing import Any

from .paths import replacing
from .recording import READINGS, Recording

_CSV_LINES = 4096  # turned into text at a time


def write_csv(recording: Recording, path: Any) -> None:
    names = ["time", *recording.coordinates, *recording.velocities, "energy", "work"]
    columns = [recording.time, *recording.q.T, *recording.v.T]
    columns += [recording.energy, recording.work]
    for history in recording.contacts:
        for reading in READINGS:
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
        for first in range(0, len(recording.time), _CSV_LINES):
            block = (column[first : first + _CSV_LINES].tolist() for column in columns)
            writer.writerows(zip(*block, strict=True))
        text.detach()
