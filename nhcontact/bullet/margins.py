"""Bullet pads convex hulls by a margin. Our wheels have none, so a low chassis would scrape.

While such a link is near its floor, the robot is raised by that margin for Bullet's step, to the
height that stock pybullet's padded wheels would give it.
"""

from collections.abc import Callable
from functools import cache, partial

from ..model.arrays import Triple
from .quiet import quiet
from .stock import RIGID_BODY, LinkId, p

MARGIN = 1e-3  # m: Bullet's default. Any excess was set by the program, and is kept.
NEAR, CLEAR = 5e-4, 5e-3  # m: the gaps at which a lift begins and ends
_UPWARD = 0.7  # the least cosine between a floor's normal and the wheels' ground's
_STEPS_BETWEEN_LOOKS = 16


def outer_margin(client: int, link: LinkId) -> float:
    """The margin outside a link's shape. Boxes, spheres and the like keep theirs inside."""
    body_type, margin = p.getDynamicsInfo(*link, client)[10:12]
    own = link[:1] if body_type == RIGID_BODY else link
    with quiet():  # Bullet prints a line for each shape that is no mesh.
        return min(margin, MARGIN) if p.getMeshData(*own, physicsClientId=client)[0] else 0.0


class Lift:
    def __init__(
        self, client: int, body: int, is_floor: Callable[[LinkId], bool], up: Callable[[], Triple]
    ) -> None:
        self._client, self._body, self._is_floor, self._up = client, body, is_floor, up
        self._margin = cache(partial(outer_margin, client))
        self._shift: Triple | None = None
        self._wait = 0
        self._cause = -1, -1, -1  # the body's low link, and the floor's body and link

    def find(self) -> Triple | None:
        """Before Bullet's step: how far to shift the body, if at all."""
        if self._shift:
            self._wait -= 1
            if self._wait > 0:
                return self._shift
            link, floor, part = self._cause
            is_there = self._is_floor((floor, part))
            ends = {"linkIndexA": link, "linkIndexB": part, "physicsClientId": self._client}
            near = p.getClosestPoints(self._body, floor, CLEAR, **ends) if is_there else ()
            self._choose(near, CLEAR)
        elif points := p.getContactPoints(self._body, -1, -2, -2, self._client):
            self._choose(points, NEAR)
        return self._shift

    def _choose(self, points: tuple[tuple, ...], reach: float) -> None:
        self._shift, self._wait = None, _STEPS_BETWEEN_LOOKS
        for _, _, floor, link, part, _, _, (x, y, z), gap, *_ in points:
            if gap < reach and self._is_floor((floor, part)):
                height = self._margin((self._body, link)) + self._margin((floor, part))
                up = self._up()
                if height and x * up[0] + y * up[1] + z * up[2] > _UPWARD:
                    self._shift = height * x, height * y, height * z
                    self._cause = link, floor, part
                    return
