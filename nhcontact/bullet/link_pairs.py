"""What Bullet would make of a contact between two links."""

from typing import NamedTuple

from ..model.arrays import Array
from ..model.solids import axis_ends
from .client import Client
from .collision_shapes import has_swept_ball, pose_of
from .quiet import quiet
from .stock import LinkId, p
from .surfaces import combine, read_surface

# As a contact point lists them: body A, body B, link A, link B
LinkPair = tuple[int, int, int, int]

PLAIN_DAMPING = 0.1  # N s/m: of a link whose `contactStiffness` is not set


class PairLaw(NamedTuple):
    lateral: float
    rolling: float
    spinning: float
    restitution: float
    stiffness: float  # or 0 if it is rigid
    damping: float


def read_pair_law(client: Client, pair: LinkPair) -> PairLaw:
    links = pair[::2], pair[1::2]
    law = combine(*(read_surface(client, link) for link in links))
    pads = [p.getDynamicsInfo(*link, client.id)[8:10] for link in links]
    compliance = sum(1.0 / stiffness for _, stiffness in pads if stiffness > 0.0)
    damping = sum(damping if stiffness > 0.0 else PLAIN_DAMPING for damping, stiffness in pads)
    padding = (1.0 / compliance, damping) if compliance else (0.0, 0.0)
    return PairLaw(law.static, law.rolling, law.spinning, law.restitution, *padding)


def is_isotropic(client: Client, pair: LinkPair) -> bool:
    return all(set(read_surface(client, x).anisotropy) == {1.0} for x in (pair[::2], pair[1::2]))


def read_round_parts(client: int, link: LinkId) -> list[tuple[Array, Array, float, bool]]:
    """Of spheres, capsules and cylinders: the axis' ends, the radius, and if the ends are flat."""
    with quiet():
        shapes = () if has_swept_ball(client, *link) else p.getCollisionShapeData(*link, client)
    parts = []
    for _, _, kind, sizes, _, position, orientation in shapes:
        if kind in (p.GEOM_SPHERE, p.GEOM_CAPSULE, p.GEOM_CYLINDER):
            length, radius = (0.0, sizes[0]) if kind == p.GEOM_SPHERE else sizes[:2]
            start, end = pose_of(position, orientation).apply(axis_ends(length))
            parts.append((start, end, radius, kind == p.GEOM_CYLINDER))
    return parts
