"""What `nh.install` or `nhcontact run` was asked for."""

import pickle
from typing import NamedTuple

from ..contacts.friction import PYBULLET, Friction, is_pybullets

_FLAGS = ("wheels", "strict", "report")


class Options(NamedTuple):
    wheels: bool = True
    strict: bool = False
    report: bool = False  # to standard error, when the process ends
    friction: Friction = PYBULLET  # of the automatic scene's wheels

    def as_text(self) -> str:
        """Serialise for a child process, with the whole law, as the child may not find its file."""
        flags = ",".join(name for name in _FLAGS if getattr(self, name)) or "record"
        law = "" if is_pybullets(self.friction) else f":{pickle.dumps(self.friction).hex()}"
        return flags + law

    @classmethod
    def from_text(cls, text: str) -> "Options":
        flags, _, law = text.partition(":")
        wheels, strict, report = (name in flags.split(",") for name in _FLAGS)
        return cls(wheels, strict, report, pickle.loads(bytes.fromhex(law)) if law else PYBULLET)
