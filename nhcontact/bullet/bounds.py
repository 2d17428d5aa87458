"""The bounding boxes of links in Bullet's broadphase."""

from .stock import SOFT_BODY, p


def renew_bounds(client: int, body: int) -> None:
    """Update a body's bounding boxes. Rays need them, and loading and stepping leave them stale."""
    if p.getDynamicsInfo(body, -1, client)[10] != SOFT_BODY:  # Soft nodes would lose their speeds.
        p.resetBaseVelocity(body, *p.getBaseVelocity(body, client), client)
