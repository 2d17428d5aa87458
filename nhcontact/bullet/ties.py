"""Read the constraints that a program has made."""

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
    if client.record:
        return list(client.record.constraints)
    return [p.getConstraintUniqueId(k, client.id) for k in range(p.getNumConstraints(client.id))]


def read_erp(client: Client) -> float:
    """pybullet does not report it."""
    return client.record.engine["erp"] if client.record else ties.DEFAULT_ERP


def read_tie(client: Client, number: int) -> Tie | None:
    """None for one of a kind that joins no links, such as a soft body's anchor."""
    info = p.getConstraintInfo(number, client.id)
    body, link, other, other_link, kind, axis, point, other_point, turn, other_turn = info[:10]
    if kind not in _KINDS:
        return None
    force, ratio, auxiliary, target, erp = info[10:]
    if client.record:
        known = client.record.constraints[number]
        impulse, ratio, auxiliary = known.impulse, known.ratio, known.auxiliary
        target, erp = known.target, known.erp
    else:  # Until it is changed, the limit is an impulse.
        impulse = force if force == CONSTRAINT_IMPULSE else force * client.settings().period
    gear = None
    if kind == p.JOINT_GEAR:
        law = Motor(impulse, erp * read_erp(client), target)
        gear = Gear(link, other_link, ratio, auxiliary, law)
    parent = End(body, link, point, turn)
    child = End(max(other, ties.WORLD), other_link, other_point, other_turn)
    return Tie(number, _KINDS[kind], parent, child, axis, impulse, gear)
