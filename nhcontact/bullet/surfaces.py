"""The coefficients of a link's surface, and how Bullet combines two."""

from collections.abc import Callable
from functools import cache, lru_cache, partial

import numpy as np

from ..contacts import Coulomb
from ..model import kinds
from ..model.arrays import Triple
from ..model.bodies import Body
from ..model.terrain import ISOTROPIC, Surface
from ..model.touches import TouchSpec
from .client import Client
from .stock import RIGID_BODY, LinkId, p

LARGEST_FRICTION = 10.0  # Bullet clamps each product here.
LEAST_BOUNCE = 0.2  # m/s: pybullet's default restitutionVelocityThreshold

SurfaceReader = Callable[[LinkId], Surface]


def read_surface(client: Client, link: LinkId) -> Surface:
    found = p.getDynamicsInfo(*link, client.id)
    entry = client.record and client.record.bodies.get(link[0])
    told = entry.dynamics if entry else {}
    scales = told.get((link[1], "anisotropicFriction"), ISOTROPIC)
    # pybullet leaves a maximal-coordinate body's restitution uninitialised.
    bounce = told.get((link[1], "restitution"), 0.0) if found[10] == RIGID_BODY else found[5]
    return Surface(found[1], found[6], found[7], scales, bounce)


def surface_reader(client: Client) -> SurfaceReader:
    """It asks pybullet only once for each link, so it is for one moment."""
    return cache(partial(read_surface, client))


def least_bounce(client: Client) -> float:
    engine = client.record.engine if client.record else {}
    return engine.get("restitutionVelocityThreshold", LEAST_BOUNCE)


def grip_scales(
    body: Body, link: int, touch: TouchSpec, own: Triple, floor: Triple
) -> tuple[float, float] | None:
    """What anisotropic friction leaves of the grip along and across the heading.

    None if that would change as the link rolls, or with its heading on the floor.
    """
    scales = np.abs(own) * abs(floor[0])
    if np.ptp(np.abs(floor)) > 0.0:
        return None
    if np.ptp(scales) == 0.0:
        return float(scales[0]), float(scales[0])
    if touch.steering != kinds.BY_AXLE or link != touch.link:
        return None
    axle = np.abs(touch.axis @ body.links[link].inertial_rotation)
    around = np.delete(scales, axle.argmax())
    fits = axle.max() > 0.999 and np.ptp(around) == 0.0
    return (float(around[0]), float(scales[axle.argmax()])) if fits else None


@lru_cache(maxsize=256)
def combine(one: Surface, other: Surface) -> Coulomb:
    lateral = one.lateral * other.lateral
    rolling = one.rolling * other.lateral + other.rolling * one.lateral
    spinning = one.spinning * other.lateral + other.spinning * one.lateral
    static, rolling, spinning = (
        min(max(x, 0.0), LARGEST_FRICTION) for x in (lateral, rolling, spinning)
    )
    bounce = min(max(one.restitution * other.restitution, 0.0), 1.0)
    return Coulomb(static, rolling=rolling, spinning=spinning, restitution=bounce)
