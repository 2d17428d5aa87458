"""Read the constraints that a program has made."""

import math
from collections.abc import Iterable

from ..model import ties
from ..model.fittings import Gear, Motor
from ..model.ties import End, Tie
from .client import Client
from .record.record import CONSTRAINT_IMPULSE
from .stock import p

_KINDS = {
    p.JOINT_POINT2POINT: ties.PIN,
    p.JOINT_FIXED: ties.WELD,
    p.JOINT_PRISMATIC: ties.SLIDER,
    p.JOINT_GEAR: ties.GEARED,
}


def constraint_ids(client: Client) -> list[int]:
    return list(client.record.constraints) if client.record else listed_constraints(client)


def listed_constraints(client: Client) -> list[int]:
    """Bullet's constraint ids. They include the anchors of soft bodies, which are not on record."""
    return sorted(
        p.getConstraintUniqueId(k, client.id) for k in range(p.getNumConstraints(client.id))
    )


def read_erp(client: Client) -> float:
    """Return the solver's `erp`, which pybullet does not report."""
    return client.record.engine["erp"] if client.record else ties.DEFAULT_ERP


def read_tie(client: Client, number: int) -> Tie | None:
    """Return None for a constraint that joins no multibody links, such as a soft body's anchor."""
    record, info = client.record, p.getConstraintInfo(number, client.id)
    body, link, other, other_link, kind, axis, point, other_point, turn, other_turn = info[:10]
    if kind not in _KINDS:
        return None
    if not (number in record.constraints if record else _has_rows(client, number, kind)):
        return None
    if record:
        known = record.constraints[number]
        impulse, settings = known.impulse, (known.ratio, known.auxiliary, known.target, known.erp)
    else:  # Until changeConstraint sets it, the reported limit is an impulse.
        force, settings = info[10], _reported_settings(client, info)
        impulse = force if force == CONSTRAINT_IMPULSE else force * client.settings().period
    gear = None
    if kind == p.JOINT_GEAR:
        ratio, auxiliary, target, erp = settings
        law = Motor(impulse, erp * read_erp(client), target)
        gear = Gear(link, other_link, ratio, auxiliary, law)
    parent = End(body, link, point, turn)
    child = End(max(other, ties.WORLD), other_link, other_point, other_turn)
    tie = Tie(number, _KINDS[kind], parent, child, axis, impulse, gear)
    return tie if _is_well_formed(tie) else None


def _has_rows(client: Client, number: int, kind: int) -> bool:
    """pybullet would crash if asked for the state of a gear that has not been stepped."""
    if kind == p.JOINT_GEAR:
        return True
    try:
        return bool(p.getConstraintState(number, client.id))
    except p.error:
        return False


def _is_well_formed(tie: Tie) -> bool:
    ends = tie.parent, tie.child
    directions = [end.orientation for end in ends] + [tie.axis] * (tie.kind == ties.SLIDER)
    is_finite = all(math.isfinite(sum(x)) for x in (*directions, *(end.point for end in ends)))
    return tie.kind == ties.GEARED or (is_finite and all(map(any, directions)))


def _reported_settings(client: Client, info: tuple) -> tuple[float, int, float, float]:
    """For a setting that was never given, pybullet reports what an earlier call left in memory.

    That is usually 0, or else usually outside the setting's plausible range.
    """
    ratio, auxiliary, target, erp = info[11:]
    is_link = 0 < auxiliary < p.getNumJoints(info[0], client.id)
    kind = p.getJointInfo(info[0], auxiliary, client.id)[2] if is_link else p.JOINT_FIXED
    erp = erp if 1e-9 < erp < 1e9 else 0.0
    return (
        ratio if 1e-9 < abs(ratio) < 1e9 else 1.0,
        auxiliary if kind in (p.JOINT_REVOLUTE, p.JOINT_PRISMATIC) else -1,
        target if erp and abs(target) < 1e9 else 0.0,
        erp,
    )


def gears_with_stale_settings(client: Client, known: Iterable[Tie]) -> list[Tie]:
    """The gears that report an earlier gear's setting, which may be stale memory."""
    seen: set[tuple[int, float]] = set()
    found = []
    for tie in () if client.record else known:
        if gear := tie.gear:
            settings = gear.ratio, gear.auxiliary, gear.law.position_gain, gear.law.position
            given = set(enumerate(settings)).difference(enumerate((1.0, -1, 0.0, 0.0)))
            found += [tie] if given & seen else []
            seen |= given
    return found
