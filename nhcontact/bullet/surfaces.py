"""The coefficients of a link's surface, and how Bullet combines two."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ..contacts import Coulomb
from ..model import kinds
from ..model.arrays import Triple
from ..model.bodies import Body
from ..model.parameters.records import altered
from ..model.terrain import ISOTROPIC, LARGEST_FRICTION, Surface
from ..model.touches import TouchSpec
from .client import Client
from .stock import RIGID_BODY, LinkId, p

LEAST_BOUNCE = 0.2  # m/s: pybullet's default restitutionVelocityThreshold

_NO_FRICTION = Coulomb(0.0)

SurfaceReader = Callable[[LinkId], Surface]


def read_surface(client: Client, link: LinkId) -> Surface:
    found = p.getDynamicsInfo(*link, client.id)
    entry = client.record and client.record.bodies.get(link[0])
    given = entry.dynamics if entry else {}
    scales = given.get((link[1], "anisotropicFriction"), ISOTROPIC)
    # pybullet leaves a maximal-coordinate body's restitution uninitialised.
    bounce = given.get((link[1], "restitution"), 0.0) if found[10] == RIGID_BODY else found[5]
    spring_damper = (found[9], found[8]) if found[9] > 0.0 else ()
    return Surface(found[1], found[6], found[7], scales, bounce, *spring_damper)


def surface_reader(client: Client) -> SurfaceReader:
    """Return a reader that caches each link's surface. Use it only while nothing changes."""
    known: dict[LinkId, Surface] = {}  # `functools.cache` takes longer to make than it saves.

    def read(link: LinkId) -> Surface:
        return known.get(link) or known.setdefault(link, read_surface(client, link))

    return read


def least_bounce(client: Client) -> float:
    engine = client.record.engine if client.record else {}
    return engine.get("restitutionVelocityThreshold", LEAST_BOUNCE)


def needs_same_rows(one: Surface, other: Surface) -> bool:
    return one is other or (
        one.anisotropy == other.anisotropy
        and (
            (one.lateral > 0.0, one.rolling > 0.0, one.spinning > 0.0)
            == (other.lateral > 0.0, other.rolling > 0.0, other.spinning > 0.0)
        )
    )


def grip_scales(
    body: Body, link: int, touch: TouchSpec, own: Triple, floor: Triple
) -> tuple[float, float] | None:
    """The factors by which anisotropic friction scales the grip along and across the heading.

    None if that would change as the link rolls, or with its heading on the floor.
    """
    if own == floor == ISOTROPIC:
        return 1.0, 1.0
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
    static = _within(lateral, LARGEST_FRICTION)
    return altered(
        _NO_FRICTION,
        static=static,
        kinetic=static,
        rolling=_within(rolling, LARGEST_FRICTION),
        spinning=_within(spinning, LARGEST_FRICTION),
        restitution=_within(one.restitution * other.restitution, 1.0),
    )


def combine_spring_damper(one: Surface, other: Surface) -> tuple[float, float]:
    """Stiffness and damping. Bullet puts the springs in series, and adds the dampers."""
    compliance = sum(1.0 / each.stiffness for each in (one, other) if each.stiffness)
    return (1.0 / compliance, one.damping + other.damping) if compliance else (0.0, 0.0)


def _within(value: float, most: float) -> float:
    return most if value > most else value if value > 0.0 else 0.0
