"""The boxes by which Bullet's broadphase knows each link."""

from .stock import SOFT_BODY, p


def renew_bounds(client: int, body: int) -> None:
    """Rays first meet a link's bounds, which Bullet leaves stale after loading and stepping."""
    if p.getDynamicsInfo(body, -1, client)[10] != SOFT_BODY:  # Its nodes would lose their speeds.
        p.resetBaseVelocity(body, *p.getBaseVelocity(body, client), client)
