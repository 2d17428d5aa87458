"""What `nh.install` or `nhcontact run` was asked for."""

from typing import NamedTuple


class Options(NamedTuple):
    wheels: bool = True
    strict: bool = False
    report: bool = False  # to standard error, when the process ends

    def as_text(self) -> str:
        """For a child process."""
        return ",".join(name for name, on in self._asdict().items() if on) or "record"

    @classmethod
    def from_text(cls, text: str) -> "Options":
        return cls(*(name in text.split(",") for name in cls._fields))
