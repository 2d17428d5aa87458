"""A recording as a CSV file."""

import csv
import io
import re
from typing import Any

import numpy as np

from ...text import printable
from .paths import replacing
from .recording import FIRST_READINGS, TYRE_READINGS, Recording

_CSV_LINES = 4096  # the lines that are formatted at a time
# Where a spreadsheet would start a formula. In many countries a semicolon ends its cells.
_FORMULA = re.compile(r"""(?:^|(?<=;))(?=[\s'"]*[-=+@\uff0d\uff1d\uff0b\uff20])""")


def write_csv(recording: Recording, path: Any) -> None:
    names = ["time", *recording.coordinates, *recording.velocities, "energy", "work"]
    columns = [recording.time, *recording.q.T, *recording.v.T]
    columns += [recording.energy, recording.work]
    for history in recording.contacts:
        for reading in FIRST_READINGS:
            array, stem = getattr(history, reading), f"{history.name}.{reading}"
            if array.ndim == 1:
                names.append(stem)
                columns.append(array)
            else:
                by_row = reading == "slip" and history.kind == "Pfaffian"
                names += [f"{stem}.{x}" for x in (range(array.shape[1]) if by_row else "xyz")]
                columns += list(array.T)
    # These come last, so that the columns of earlier releases keep their places.
    names += [f"{x.name}.{reading}" for x in recording.contacts for reading in TYRE_READINGS]
    columns += [getattr(x, reading) for x in recording.contacts for reading in TYRE_READINGS]
    names += recording.internal_states
    columns += list(recording.internal.T)
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        writer = csv.writer(text)
        writer.writerow(map(_as_text, names))
        for first in range(0, len(recording.time), _CSV_LINES):
            block = (_cells(column[first : first + _CSV_LINES]) for column in columns)
            writer.writerows(zip(*block, strict=True))
        text.detach()


def _cells(values: np.ndarray) -> list[Any]:
    cells = values.tolist()
    if values.dtype.kind != "U":
        return cells
    texts = {cell: _as_text(cell) for cell in set(cells)}
    return [texts[cell] for cell in cells]


def _as_text(cell: str) -> str:
    return _FORMULA.sub("'", printable(cell))
