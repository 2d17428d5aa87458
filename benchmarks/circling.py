"""The problem that every tool solves: a leaning disc that rolls round a circle."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nhcontact_validation.bodies import Link, Shape
from nhcontact_validation.references.headline.disc import circling
from nhcontact_validation.world import BulletWorld

DURATION = 5.0
RADIUS, MASS = 0.3, 1.0
INERTIA = MASS * RADIUS**2 * np.array([0.25, 0.25, 0.5])  # the axle is z
MOTION = circling(RADIUS, np.radians(20), 1.5)


class Run(NamedTuple):
    """The wall time of the stepping alone, and how far the centre ends from the exact one."""

    seconds: float
    error: float


def error_of(centre: ArrayLike) -> float:
    return float(np.linalg.norm(np.asarray(centre) - MOTION.centre(DURATION)))


def launch_disc(world: BulletWorld, thickness: float = 0.006) -> int:
    """Put the disc into a pybullet world, in its motion."""
    link = Link("disc", MASS, INERTIA, [Shape("cylinder", (RADIUS, thickness), solid=True)])
    disc = world.build(link, position=MOTION.position, orientation=MOTION.orientation)
    world.launch(disc, MOTION.velocity, MOTION.angular_velocity)
    return disc
