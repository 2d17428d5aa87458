"""The friction laws that a contact takes, and the rows they make."""

from dataclasses import replace
from numbers import Real

from ..errors import InputError
from ..model import kinds
from ..model.touches import RowSpec
from .arguments import non_negative
from .dry_friction import PYBULLET as PYBULLET
from .dry_friction import Coulomb as Coulomb
from .dry_friction import is_pybullets as is_pybullets
from .tyres.brush import Brush
from .tyres.law import TyreLaw
from .tyres.linear_slip import LinearSlip as LinearSlip

THIN = 0.02


Law = Coulomb | TyreLaw | None
Friction = Law | float | str


def follows_pybullet(friction: object) -> bool:
    return is_pybullets(friction.friction if isinstance(friction, Brush) else friction)


def dry_part(law: Law) -> Coulomb | None:
    """The Coulomb law that gives a law's restitution, and its rolling and spinning resistance."""
    return law._surface if isinstance(law, Brush) else law if isinstance(law, Coulomb) else None


def without_tyre(law: Law) -> Law:
    """Return the law for a wheel's side."""
    return law._without_tyre() if isinstance(law, TyreLaw) else law


def as_law(friction: Friction) -> Law:
    if friction is None or isinstance(friction, Coulomb | TyreLaw):
        return friction
    if is_pybullets(friction):
        return Coulomb(0.0)  # until a scene has read the coefficients
    if isinstance(friction, Real):
        return Coulomb(non_negative("static friction", friction))
    raise InputError(
        "friction must be None, a number, nh.Coulomb, nh.LinearSlip, nh.Brush, nh.MagicFormula "
        f'or "pybullet", not {friction!r}.'
    )


def support_row(law: Law) -> RowSpec:
    return RowSpec(kinds.NORMAL, ideal=law is None)


def grip_rows(law: Law, *directions: int) -> tuple[RowSpec, ...]:
    """The rows of one tangent direction, or of two that share a round limit."""
    if law is None:
        return tuple(RowSpec(kind) for kind in directions)
    if isinstance(law, Coulomb):
        return _limited(directions, law.static, law.kinetic)
    return law._rows(directions, _partners(directions))


def resistance_rows(law: Law, *rolling_kinds: int) -> tuple[RowSpec, ...]:
    if (dry := dry_part(law)) is None:
        return ()
    spinning = _limited((kinds.SPIN,), dry.spinning, dry.spinning)
    return _limited(rolling_kinds, dry.rolling, dry.rolling) + spinning


def sphere_rows(law: Law) -> tuple[RowSpec, ...]:
    """All rows of a shape that has no heading."""
    grip = grip_rows(law, kinds.ALONG, kinds.ACROSS)
    return (support_row(law), *grip, *resistance_rows(law, kinds.PITCH, kinds.ROLL))


def is_thin(along: float, across: float) -> bool:
    return min(along, across) <= THIN * max(along, across)


def scale_grip(rows: tuple[RowSpec, ...], along: float, across: float) -> tuple[RowSpec, ...]:
    """Make the cone an ellipse. One so thin that it is nearly a line becomes a box."""
    scales, most = {kinds.ALONG: along, kinds.ACROSS: across}, max(along, across)
    scaled = []
    for row in rows:
        if row.kind in scales and row.is_tyre:  # Its law has the ellipse.
            row = replace(row, scale=along)
        elif row.kind in scales:
            alone = is_thin(along, across) or not row.partner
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
    if isinstance(law, TyreLaw):
        law._require_round(shape)


def require_no_moments(law: Law, shape: str) -> None:
    if isinstance(law, TyreLaw):
        law._require_no_moments(shape)
