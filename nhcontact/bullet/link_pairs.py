"""The contact law that Bullet would use between two links."""

from typing import NamedTuple

from .client import Client
from .surfaces import combine, combine_spring_damper, read_surface

# As a contact point lists them: body A, body B, link A, link B
LinkPair = tuple[int, int, int, int]


class PairLaw(NamedTuple):
    lateral: float
    rolling: float
    spinning: float
    restitution: float
    stiffness: float  # 0 for a rigid contact
    damping: float


def read_pair_law(client: Client, pair: LinkPair) -> PairLaw:
    surfaces = read_surface(client, pair[::2]), read_surface(client, pair[1::2])
    law, spring_damper = combine(*surfaces), combine_spring_damper(*surfaces)
    return PairLaw(law.static, law.rolling, law.spinning, law.restitution, *spring_damper)


def is_isotropic(client: Client, pair: LinkPair) -> bool:
    return all(set(read_surface(client, x).anisotropy) == {1.0} for x in (pair[::2], pair[1::2]))
