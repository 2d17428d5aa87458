"""What Bullet would make of a contact between two links."""

from typing import NamedTuple

from .client import Client
from .surfaces import combine, combine_padding, read_surface

# As a contact point lists them: body A, body B, link A, link B
LinkPair = tuple[int, int, int, int]


class PairLaw(NamedTuple):
    lateral: float
    rolling: float
    spinning: float
    restitution: float
    stiffness: float  # or 0 if it is rigid
    damping: float


def read_pair_law(client: Client, pair: LinkPair) -> PairLaw:
    surfaces = read_surface(client, pair[::2]), read_surface(client, pair[1::2])
    law, padding = combine(*surfaces), combine_padding(*surfaces)
    return PairLaw(law.static, law.rolling, law.spinning, law.restitution, *padding)


def is_isotropic(client: Client, pair: LinkPair) -> bool:
    return all(set(read_surface(client, x).anisotropy) == {1.0} for x in (pair[::2], pair[1::2]))
