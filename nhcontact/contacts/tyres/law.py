"""What all tyre laws share."""

import math
from typing import ClassVar, NamedTuple

from ...errors import InputError
from ...model import kinds
from ...model.touches import RowSpec, TyreSpec

MOMENTS = (kinds.PITCH, kinds.ROLL, kinds.SPIN)


class Traits(NamedTuple):
    """What a law asks of its contact."""

    has_moments: bool = False
    relaxes: bool = False
    is_round: bool = True  # It is the same in all directions.


class TyreLaw:
    """A law that turns slip and load into force."""

    _NUMBER: ClassVar[int]  # in `dynamics.tyres.laws`

    def _values(self) -> tuple[float, ...]:
        """As in its kernel's `Values`."""
        raise NotImplementedError

    def _friction(self) -> float:
        """What its kernel gets as `Footprint.friction`."""
        raise NotImplementedError

    def _traits(self) -> Traits:
        raise NotImplementedError

    def _spec(self) -> TyreSpec:
        return TyreSpec(self._NUMBER, self._values(), self._traits().relaxes)

    def _rows(self, directions: tuple[int, ...], partners: tuple[int, ...]) -> tuple[RowSpec, ...]:
        if (limit := self._friction()) == 0.0:
            return ()
        forces = (
            RowSpec(kind, False, limit, limit, partner=partner, is_tyre=True)
            for kind, partner in zip(directions, partners, strict=True)
        )
        has_moments = self._traits().has_moments and len(directions) == 2
        moments = (RowSpec(x, False, math.inf, math.inf, is_tyre=True) for x in MOMENTS)
        return (*forces, *(moments if has_moments else ()))

    def _require_round(self, shape: str) -> None:
        traits = self._traits()
        if traits.has_moments or traits.relaxes or not traits.is_round:
            raise InputError(
                f"{shape} has no heading, so its law must be the same in all directions, with no "
                f"camber, trail or relaxation. {self!r} is not. Give it such a law, or use a Disc."
            )

    def _require_no_moments(self, shape: str) -> None:
        if self._traits().has_moments:
            raise InputError(
                f"{shape} grips in one direction only, so its law can have no camber, trail or "
                f"moments, as {self!r} has. Leave those out, or use a Disc."
            )
