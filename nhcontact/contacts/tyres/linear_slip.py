"""The linear tyre law."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from ...dynamics.tyres import laws
from ...model import kinds
from ...model.touches import RowSpec
from ..arguments import non_negative, positive
from .law import Traits, TyreLaw

_ADDITIONS = ("camber", "trail", "relaxation")


@dataclass(frozen=True, init=False, repr=False)
class LinearSlip(TyreLaw):
    """The textbook's tyre: force = -stiffness * slip / (the centre's speed over the ground).

    The contact can lift off.

    Args:
        longitudinal: In N for a unit of slip ratio.
        cornering: In N/rad. It defaults to `longitudinal`.
        friction: Caps the force at that multiple of the normal force. Give one if motors can lift a
            wheel: without a cap, the whole force comes and goes with the least load, and the robot
            may hop.
        camber: The force for a radian of lean, in N/rad. It acts towards the lean.
        trail: How far behind the contact point the side force acts, in m.
        relaxation: The distance that the tyre rolls while its force builds up, in m. It gives the
            wheel two internal states.

    Examples:
        >>> tyre = nh.LinearSlip(8e4, 4e4, friction=1.0)
        >>> wheels = scene.add_wheels(load("car", (0, 5, 0)), friction=tyre)
        >>> tyre.forces([0.01, 0.1], 0, 4000).fx.round()
        array([ 800., 4000.])
    """

    longitudinal: float
    cornering: float
    friction: float | None
    camber: float = 0.0
    trail: float = 0.0
    relaxation: float = 0.0

    _NUMBER = laws.LINEAR_SLIP

    def __init__(
        self,
        longitudinal: float,
        cornering: float | None = None,
        *,
        friction: float | None = None,
        camber: float = 0.0,
        trail: float = 0.0,
        relaxation: float = 0.0,
    ) -> None:
        vars(self).update(
            longitudinal=positive("longitudinal stiffness", longitudinal),
            cornering=positive(
                "cornering stiffness", longitudinal if cornering is None else cornering
            ),
            friction=None if friction is None else positive("friction", friction),
            camber=non_negative("camber stiffness", camber),
            trail=non_negative("trail", trail),
            relaxation=non_negative("relaxation", relaxation),
        )

    def __repr__(self) -> str:
        shown = (f"{name}={x!r}" for name, x in asdict(self).items() if x or name not in _ADDITIONS)
        return f"LinearSlip({', '.join(shown)})"

    def _values(self) -> dict[str, float]:
        return asdict(self)

    def _friction(self) -> float:
        return self.friction or math.inf

    def _traits(self) -> Traits:
        is_round = self.cornering == self.longitudinal
        return Traits(bool(self.camber or self.trail), self.relaxation > 0.0, is_round)

    def _changed(self, values: dict[str, Any]) -> "LinearSlip":
        return LinearSlip(**{name: values.get(name, x) for name, x in asdict(self).items()})

    def _without_tyre(self) -> "LinearSlip":
        return LinearSlip(self.longitudinal, self.cornering, friction=self.friction)

    def _rows(self, directions: tuple[int, ...], partners: tuple[int, ...]) -> tuple[RowSpec, ...]:
        """Without camber, trail or relaxation it needs no tyre: the solver's soft rows suffice."""
        if self.camber or self.trail or self.relaxation:
            return super()._rows(directions, partners)
        cap = self._friction()
        stiffness = {kinds.ALONG: self.longitudinal, kinds.ACROSS: self.cornering}
        return tuple(
            RowSpec(kind, False, cap, cap, stiffness=stiffness[kind], partner=partner)
            for kind, partner in zip(directions, partners, strict=True)
        )
