"""The brush law."""

import math
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

from ...dynamics.tyres import laws
from ...errors import InputError
from ...model.parameters.records import altered
from ...text import quoted
from ..arguments import non_negative, positive
from ..dry_friction import PYBULLET, Coulomb, is_pybullets
from .law import Traits, TyreLaw

Pair = tuple[float, float]


@dataclass(frozen=True, init=False, repr=False)
class Brush(TyreLaw):
    """A tyre of elastic bristles, whose force grows with slip until all of them slide.

    Its stiffnesses are for a unit of load, so one law suits a robot of any size. At rest it is dry
    friction. The contact can lift off.

    Args:
        friction: The coefficient, or a pair of them: along and across the heading. "pybullet" is
            the link's times the ground's, as they are at each step.
        longitudinal: The force for a unit of slip ratio, over the load.
        cornering: The force for a radian of slip angle, over the load. It defaults to
            `longitudinal`.
        sliding: The coefficient of bristles that slide, or a pair. Below `friction`, which is its
            default, it gives the curve a peak. One number is that along the heading.
        camber: The force for a radian of lean, over the load. It acts towards the lean.
        trail: How far behind the contact point the side force acts at small slip, in m.
        relaxation: The distance that the tyre rolls while its force builds up, in m. It gives the
            wheel two internal states.

    Examples:
        >>> tyre = nh.Brush(0.9, cornering=12, relaxation=0.05)
        >>> wheels = scene.add_wheels(load("diff_drive", (0, 2, 0.1)), friction=tyre)
        >>> tyre.forces(0, [0.01, 0.1, 0.5], 100).fy.round(1)
        array([-11.5, -74.7, -90. ])
    """

    friction: float | Pair | str
    longitudinal: float
    cornering: float
    sliding: float | Pair | str
    camber: float
    trail: float
    relaxation: float
    # What a scene has read for "pybullet", and the factors of anisotropicFriction
    _surface: Coulomb | None = field(default=None, compare=False)
    _scales: Pair = field(default=(1.0, 1.0), compare=False)

    _NUMBER = laws.BRUSH

    def __init__(
        self,
        friction: float | Pair | str = PYBULLET,
        *,
        longitudinal: float = 15.0,
        cornering: float | None = None,
        sliding: float | Pair | str | None = None,
        camber: float = 0.0,
        trail: float = 0.0,
        relaxation: float = 0.0,
    ) -> None:
        grip = _coefficients("friction", friction)
        vars(self).update(
            friction=grip,
            longitudinal=positive("longitudinal stiffness", longitudinal),
            cornering=positive(
                "cornering stiffness", longitudinal if cornering is None else cornering
            ),
            sliding=grip if sliding is None else _coefficients("sliding", sliding),
            camber=non_negative("camber stiffness", camber),
            trail=non_negative("trail", trail),
            relaxation=non_negative("relaxation", relaxation),
        )
        if isinstance(grip, str):
            return
        if isinstance(self.sliding, str):
            raise InputError('sliding can be "pybullet" only if friction is. Give a number.')
        limits = _pair(grip) if isinstance(self.sliding, tuple) else (_pair(grip)[0], math.inf)
        if any(x > most for x, most in zip(_pair(self.sliding), limits, strict=True)):
            raise InputError(
                f"sliding ({sliding}) exceeds friction ({friction}). It is the lower coefficient, "
                "of bristles that have lost their grip."
            )

    def __repr__(self) -> str:
        usual = {"cornering": self.longitudinal, "sliding": self.friction}
        named = {x.name: getattr(self, x.name) for x in fields(self)[1:] if x.compare}
        shown = (f"{name}={x!r}" for name, x in named.items() if x != usual.get(name, 0.0))
        return f"Brush({self.friction!r}, {', '.join(shown)})"

    def _on(self, surface: Coulomb) -> "Brush":
        return altered(self, _surface=surface)

    def _friction(self) -> float:
        if not isinstance(self.friction, str):
            return _pair(self.friction)[0]
        return self._scales[0] * self._surface.static if self._surface else 0.0

    def _across(self) -> float:
        along, across = self._scales if isinstance(self.friction, str) else _pair(self.friction)
        return across / along

    def _values(self) -> dict[str, float]:
        sliding, across = math.inf, self._across()
        if self.sliding != self.friction and not isinstance(self.sliding, str):
            sliding, sideways = _pair(self.sliding)
            across = sideways / sliding if isinstance(self.sliding, tuple) else across
        return vars(self) | {"across": self._across(), "sliding": sliding, "sliding_across": across}

    def _bare_values(self) -> dict[str, float]:
        if self._friction() == 0.0:
            raise InputError(
                'The friction of this Brush is "pybullet", and no scene has given it any. Give it '
                "a number, as in nh.Brush(1.0)."
            )
        return self._values()

    def _changed(self, values: dict[str, Any]) -> "Brush":
        """One number for a pair scales the pair. If sliding equals friction, it follows it."""
        own = {x.name: getattr(self, x.name) for x in fields(self) if x.compare}
        for name in values.keys() & own:
            own[name], former = values[name], own[name]
            if isinstance(former, tuple) and isinstance(values[name], Real):
                own[name] = values[name], values[name] * former[1] / former[0]
        if self.sliding == self.friction and "sliding" not in values:
            own["sliding"] = None
        return altered(Brush(**own), _surface=self._surface, _scales=self._scales)

    def _without_tyre(self) -> Coulomb:
        return self._surface or Coulomb(self._friction())

    def _traits(self) -> Traits:
        pairs = (x for x in (self.friction, self.sliding) if isinstance(x, tuple))
        is_round = self.cornering == self.longitudinal and all(x == y for x, y in pairs)
        return Traits(bool(self.camber or self.trail), self.relaxation > 0.0, is_round)


def _pair(value: float | Pair) -> Pair:
    return value if isinstance(value, tuple) else (value, value)


def _coefficients(name: str, value: Any) -> float | Pair | str:
    if is_pybullets(value):
        return PYBULLET
    if isinstance(value, Real) or getattr(value, "shape", None) == ():
        return positive(name, value)
    try:
        along, across = [value] if isinstance(value, str | bytes) else value
    except (TypeError, ValueError):
        raise InputError(
            f'{name} must be a number, a pair (along, across) or "pybullet", not {quoted(value)}.'
        ) from None
    return positive(f"{name} along", along), positive(f"{name} across", across)
