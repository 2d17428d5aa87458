"""What Bullet would make of a contact between two links."""

from typing import NamedTuple

from .client import Client
from .stock import p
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
