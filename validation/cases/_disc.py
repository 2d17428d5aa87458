"""Set a disc in motion and record it, with nhcontact or with pybullet alone."""

from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

import nhcontact as nh

from ..bodies import GOLD, Link, Shape
from ..lab import Lab
from ..references.headline.disc import DiscMotion
from ..world import BulletWorld, World

MASS = 1.0

_READINGS = ("force", "slip", "gap")


def stock_note(slimness: int) -> str:
    """Say how stock pybullet was tuned."""
    return (
        "Stock pybullet rolls a true cylinder (URDF_USE_IMPLICIT_CYLINDER) with no collision "
        f"margin. It is R/{slimness} thick, the best overall of five thicknesses from R/3000 "
        "to R/50. More friction, a friction pyramid and a stiffer contact did not help."
    )


def add_disc(world: World, motion: DiscMotion) -> nh.Disc:
    """Put a disc into the scene in this motion."""
    body = _build(world, motion)
    with world.shown():
        rim = world.scene.add(nh.Disc(body, radius=motion.radius, axis=(0, 0, 1)))
    return rim


def exact_run(
    lab: Lab, motion: DiscMotion, duration: float, every: int = 1, *, readings: bool = False
) -> SimpleNamespace:
    """Record a motion stepped by nhcontact, with the contact's `readings` if wanted."""
    with lab.world() as world:
        rim = add_disc(world, motion)
        probes = {name: partial(getattr, rim, name) for name in _READINGS if readings}
        return record(world, rim.body, duration, every, **probes)


def stock_run(
    lab: Lab, motion: DiscMotion, slimness: int, duration: float, every: int = 1
) -> SimpleNamespace:
    """Record a motion stepped by pybullet alone. `slimness` is radius over thickness."""
    with lab.stock_world() as world:
        body = _build(world, motion, slimness)
        world.bullet.changeDynamics(body, -1, collisionMargin=0)
        return record(world, body, duration, every)


def _build(world: BulletWorld, motion: DiscMotion, slimness: int = 40) -> int:
    radius = motion.radius
    inertia = MASS * radius**2 * np.array([0.25, 0.25, 0.5])
    shape = Shape("cylinder", (radius, radius / slimness), colour=GOLD, solid=True)
    with world.shown():
        disc = Link("disc", MASS, inertia, [shape])
        body = world.build(disc, position=motion.position, orientation=motion.orientation)
        world.launch(body, motion.velocity, motion.angular_velocity)
    return body


def record(
    world: BulletWorld, body: int, duration: float, every: int, **probes: Any
) -> SimpleNamespace:
    """Record a disc's poses, centre, axle, lean and rates, and these probes."""
    run = world.record(
        duration,
        every=every,
        poses=lambda: world.poses(body),
        angular_velocity=lambda: world.spin(body),
        **probes,
    )
    run.axle, run.centre = run.poses[:, 0, :, 2], run.poses[:, 0, :, 3]
    # The angular velocity is (yaw rate) z + (spin) axle - (lean rate) forward.
    sin = -run.axle[:, 2]
    cos = np.hypot(run.axle[:, 0], run.axle[:, 1])
    about_axle = np.sum(run.angular_velocity * run.axle, axis=1)
    run.lean = np.arctan2(sin, cos)
    with np.errstate(divide="ignore", invalid="ignore"):  # a stock disc may lie flat
        run.lean_rate = -np.cross(run.angular_velocity, run.axle)[:, 2] / cos
        run.yaw_rate = (run.angular_velocity[:, 2] + about_axle * sin) / cos**2
    run.spin = about_axle + run.yaw_rate * sin
    return run
