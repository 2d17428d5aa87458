"""The text of a .tir file: sections of `KEY = value` lines, among comments and tables."""

import json
import math
import os
import re
from collections.abc import Collection
from typing import Any, NamedTuple, NoReturn

from ...errors import InputError
from ...text import quoted

LARGEST_FILE = 1_000_000  # bytes. A complete file has about 25,000.

_COMMENT = re.compile(r"[$!#]")
_SPACES = re.compile(r"[\s\x00-\x1f\u200b-\u200d\ufeff]+")
_BLANKS = " \ufffd"  # The second is a byte of another encoding, such as its no-break space.
_QUOTES = "'\"\u2018\u2019\u201c\u201d"
_END_OF_KEY = re.compile(r"\W")
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([ED][-+]?\d+)?")


class Entry(NamedTuple):
    line: int
    section: str
    value: str | None  # in capitals, or None if the line has no "="


class TirText:
    """It keeps only the keys in `homes`, which maps each to the section where it belongs."""

    def __init__(self, path: Any, homes: dict[str, str]) -> None:
        if not isinstance(path, str | bytes | os.PathLike):
            raise InputError(f"path must name a .tir file, not {quoted(path)}.")
        self.path, self._homes, self._known = os.fsdecode(path), homes, set(homes.values())
        self.sections: dict[str, int] = {}  # the line at which each starts
        self._entries: dict[str, list[Entry]] = {}
        section, lines = "", re.split(r"\r?\r?\n|\r", self._read())
        self.length = len(lines) - (lines[-1] == "")
        for number, whole in enumerate(lines, 1):
            line = _SPACES.sub(" ", _COMMENT.split(whole, 1)[0]).lstrip(_BLANKS).upper()
            if line.startswith("["):
                section = line[1:].partition("]")[0].strip().replace(" ", "_")
                self.sections.setdefault(section, number)
            elif (key := _END_OF_KEY.split(line, 1)[0]) in homes:
                rest = line[len(key) :].lstrip(_BLANKS)
                value = rest[1:].strip(_BLANKS + _QUOTES) or rest[1:].strip(" " + _QUOTES)
                self._entries.setdefault(key, []).append(
                    Entry(number, section, value if rest.startswith("=") else None)
                )

    def _read(self) -> str:
        try:
            with open(self.path, "rb") as file:
                data = file.read(LARGEST_FILE + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"Cannot read {self.path}: {cause}.") from None
        if len(data) > LARGEST_FILE:
            raise InputError(
                f"{self.path} is larger than {LARGEST_FILE:,} bytes, the limit for a .tir file."
            )
        return data.decode(json.detect_encoding(data), "replace").replace("\u2212", "-")

    @property
    def is_empty(self) -> bool:
        return not self._entries

    def find(self, key: str) -> Entry | None:
        """A foreign section counts only where the key's own is missing. A blank is no value."""
        entries, home = self._entries.get(key, []), self._homes[key]
        found = [x for x in entries if x.section == home and x.value != ""]
        if not found and home != "UNITS":  # Its keys have other meanings elsewhere.
            found = [x for x in entries if x.section in self._known and x.value != ""]
            if not found and home not in self.sections:
                found = [x for x in entries if x.value]
        for entry in found:
            if entry.value is None:
                self.refuse(entry.line, f'{key} has no "=". Write it as {key} = value.')
            if _meaning(entry.value) != _meaning(found[0].value):
                self.refuse(
                    entry.line,
                    f"{key} is {quoted(entry.value)} here, but {quoted(found[0].value)} on line "
                    f"{found[0].line}. Remove one of them.",
                )
        return found[0] if found else None

    def word(self, key: str, choices: Collection[str] = ()) -> str:
        """Return a key's word, or "" if the key is missing."""
        entry = self.find(key)
        word = (entry.value or "").replace(" ", "_").replace("-", "_") if entry else ""
        if word not in choices and word.removesuffix("S") in choices:  # a plural
            return word[:-1]
        if entry and choices and word not in choices:
            known = ", ".join(choices).lower()
            self.refuse(entry.line, f"{key} is {quoted(word.lower())}. Choose from: {known}.")
        return word

    def number(self, key: str) -> float | None:
        if (entry := self.find(key)) is None:
            return None
        value = _meaning(entry.value)
        if not isinstance(value, float) or not math.isfinite(value):
            hint = " Write it with a decimal point, and no commas." if "," in str(value) else ""
            self.refuse(
                entry.line, f"{key} must be a finite number, not {quoted(entry.value)}.{hint}"
            )
        return value

    def line_of(self, key: str) -> int:
        """The line of a key, or else of the section that should have it, or else the last line."""
        if entry := self.find(key):
            return entry.line
        blanks = (x.line for x in self._entries.get(key, ()) if x.value == "")
        return next(blanks, self.sections.get(self._homes[key], max(self.length, 1)))

    def refuse(self, line: int, cause: str) -> NoReturn:
        raise InputError(f"{self.path}, line {line}: {cause}")


def _meaning(value: str | None) -> float | str | None:
    """Fortran writes D for E."""
    return float(value.replace("D", "E")) if value and _NUMBER.fullmatch(value) else value
