"""The friction laws, and the rows they make."""

import math
from dataclasses import dataclass, fields, replace
from numbers import Real

from ..errors import InputError
from ..model import kinds
from ..model.touches import RowSpec
from .arguments import non_negative, positive

THIN = 0.02
_BOUNCE = ("restitution", "tangential_restitution")


@dataclass(frozen=True, init=False, repr=False)
class Coulomb:
    """Dry friction with a round cone. The contact is exact while it grips, and can lift off.

    `kinetic` defaults to `static`. `rolling` and `spinning` are lengths: each resists its rotation
    with a moment of up to that length times the normal force.

    An impact reverses the part `restitution` of the speed along the normal and, as far as friction
    allows, the part `tangential_restitution` of the slip.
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


@dataclass(frozen=True, init=False)
class LinearSlip:
    """The tyre law: force = -stiffness * slip / (the centre's speed over the ground).

    `longitudinal` is in N per unit slip ratio and `cornering` in N/rad; it defaults to
    `longitudinal`. `friction` caps the force at that multiple of the normal force. The contact can
    lift off.
    """

    longitudinal: float
    cornering: float
    friction: float | None

    def __init__(
        self, longitudinal: float, cornering: float | None = None, *, friction: float | None = None
    ) -> None:
        vars(self).update(
            longitudinal=positive("longitudinal stiffness", longitudinal),
            cornering=positive(
                "cornering stiffness", longitudinal if cornering is None else cornering
            ),
            friction=None if friction is None else positive("friction", friction),
        )


Law = Coulomb | LinearSlip | None
Friction = Law | float | str
PYBULLET = "pybullet"  # the link's coefficients times those of its ground, as they are now


def is_pybullets(friction: object) -> bool:
    return isinstance(friction, str) and friction == PYBULLET


def as_law(friction: Friction) -> Law:
    if friction is None or isinstance(friction, Coulomb | LinearSlip):
        return friction
    if is_pybullets(friction):
        return Coulomb(0.0)  # until a scene has read the coefficients
    if isinstance(friction, Real):
        return Coulomb(non_negative("static friction", friction))
    raise InputError(
        f'friction must be None, a number, nh.Coulomb, nh.LinearSlip or "pybullet", '
        f"not {friction!r}."
    )


def support_row(law: Law) -> RowSpec:
    return RowSpec(kinds.NORMAL, ideal=law is None)


def grip_rows(law: Law, *directions: int) -> tuple[RowSpec, ...]:
    """The rows of one tangent direction, or of two that share a round limit."""
    if law is None:
        return tuple(RowSpec(kind) for kind in directions)
    if isinstance(law, Coulomb):
        return _limited(directions, law.static, law.kinetic)
    cap = law.friction or math.inf
    stiffness = {kinds.ALONG: law.longitudinal, kinds.ACROSS: law.cornering}
    return tuple(
        RowSpec(kind, False, cap, cap, stiffness=stiffness[kind], partner=partner)
        for kind, partner in zip(directions, _partners(directions), strict=True)
    )


def resistance_rows(law: Law, *rolling_kinds: int) -> tuple[RowSpec, ...]:
    if not isinstance(law, Coulomb):
        return ()
    spinning = _limited((kinds.SPIN,), law.spinning, law.spinning)
    return _limited(rolling_kinds, law.rolling, law.rolling) + spinning


def sphere_rows(law: Law) -> tuple[RowSpec, ...]:
    """All rows of a shape that has no heading."""
    grip = grip_rows(law, kinds.ALONG, kinds.ACROSS)
    return (support_row(law), *grip, *resistance_rows(law, kinds.PITCH, kinds.ROLL))


def scale_grip(rows: tuple[RowSpec, ...], along: float, across: float) -> tuple[RowSpec, ...]:
    """Make the cone an ellipse. One so thin that it is all but a line becomes a box."""
    scales, most = {kinds.ALONG: along, kinds.ACROSS: across}, max(along, across)
    is_thin = min(along, across) <= THIN * most
    scaled = []
    for row in rows:
        if row.kind in scales:
            alone = is_thin or not row.partner
            scale = scales[row.kind] if alone else most
            row = replace(
                row, forward=scale * row.forward, backward=scale * row.backward, scale=scale
            )
            row = replace(row, partner=0) if alone else replace(row, gain=scales[row.kind] / most)
        scaled += [row] if row.forward > 0.0 else []
    return tuple(scaled)


def _partners(directions: tuple[int, ...]) -> tuple[int, ...]:
    return (1, -1) if len(directions) == 2 else (0,) * len(directions)


def _limited(directions: tuple[int, ...], static: float, kinetic: float) -> tuple[RowSpec, ...]:
    if static == 0.0:
        return ()
    kinetic = max(kinetic, 1e-12 * static)  # so that static friction can be a multiple of it
    return tuple(
        RowSpec(kind, False, kinetic, kinetic, static / kinetic, partner=partner)
        for kind, partner in zip(directions, _partners(directions), strict=True)
    )


def require_isotropic(law: Law, shape: str) -> None:
    if isinstance(law, LinearSlip) and law.cornering != law.longitudinal:
        raise InputError(
            f"{shape} has no heading, so its cornering stiffness must equal its longitudinal one. "
            "Give LinearSlip one stiffness, or use a Disc."
        )
