"""Coulomb's law."""

from dataclasses import dataclass, fields

from ..errors import InputError
from .arguments import non_negative

PYBULLET = "pybullet"  # the link's coefficients times those of its ground, as they are now
_BOUNCE = ("restitution", "tangential_restitution")


def is_pybullets(friction: object) -> bool:
    return isinstance(friction, str) and friction == PYBULLET


@dataclass(frozen=True, init=False, repr=False)
class Coulomb:
    """Dry friction with a round cone. The contact is exact while it grips, and can lift off.

    An impact follows Newton's law, but is cut short where that would gain energy. Below 1 mm/s it
    is plastic, so a bouncing ball comes to rest. With `friction="pybullet"`, that speed is
    pybullet's `restitutionVelocityThreshold`, by default 0.2 m/s.

    Args:
        static: The coefficient up to which the contact grips.
        kinetic: That while it slides. It defaults to `static`, and may not exceed it.
        rolling: In m. A moment of up to this times the normal force resists rolling.
        spinning: In m. The same for spinning about the normal.
        restitution: The part of the speed along the normal that an impact reverses, from 0 to 1.
        tangential_restitution: The part of the slip that it reverses, as far as friction allows,
            from 0 to 1.

    Examples:
        >>> ball = load("ball", (0, 2, 1.1))
        >>> rubber = nh.Coulomb(1.0, restitution=0.8)
        >>> contact = scene.add(nh.Ball(ball, radius=0.1, friction=rubber))
        >>> scene.step(195)
        >>> round(contact.gap, 3)  # the top of its first bounce
        0.64
    """

    static: float
    kinetic: float
    rolling: float
    spinning: float
    restitution: float = 0.0
    tangential_restitution: float = 0.0

    def __init__(
        self,
        static: float,
        kinetic: float | None = None,
        rolling: float = 0.0,
        spinning: float = 0.0,
        *,
        restitution: float = 0.0,
        tangential_restitution: float = 0.0,
    ) -> None:
        kinetic = static if kinetic is None else kinetic
        given = {"static": static, "kinetic": kinetic, "rolling": rolling, "spinning": spinning}
        vars(self).update({k: non_negative(f"{k} friction", x) for k, x in given.items()})
        if self.kinetic > self.static:
            raise InputError(
                f"Kinetic friction ({kinetic}) exceeds static friction ({static}). "
                "The order is Coulomb(static, kinetic)."
            )
        for name, value in zip(_BOUNCE, (restitution, tangential_restitution), strict=True):
            vars(self)[name] = non_negative(name, value)
            if vars(self)[name] > 1.0:
                raise InputError(f"{name} ({value}) would gain energy. Give a number from 0 to 1.")

    def __repr__(self) -> str:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        shown = (f"{name}={x!r}" for name, x in values.items() if x or name not in _BOUNCE)
        return f"Coulomb({', '.join(shown)})"
