"""Measures the profile of a `Disc` with profile="pybullet" from its link's collision shapes."""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from ..bullet.client import Client
from ..bullet.collision_shapes import read_link_shapes
from ..bullet.hulls import read_hulls
from ..contacts import Disc
from ..contacts.contact import Site
from ..errors import InputError
from ..wheels.outlines import Outline, outline_of, scaled
from ..wheels.robot import Robot
from ..wheels.rollers import roller_tread
from ..wheels.treads import Axle, find_treads

CALIBRATION = 0.05  # the fraction by which a declared radius may differ from the shape's


def measure_disc(client: Client, disc: Disc, site: Site) -> None:
    """Among the shapes that are fixed to its link, measure the tread nearest to its centre."""
    robot = Robot(read_link_shapes(client.id, disc.body), partial(read_hulls, client, disc.body))
    pose, part = robot.links[site.link].pose, robot.part_of[site.link]
    axle, solids = (
        Axle(pose.apply(np.array(disc.center)), pose.rotation @ disc.axis),
        robot.solids(part),
    )
    outline, treads = None, find_treads(axle, solids) if solids else []
    if rollers := roller_tread(robot, part):
        treads = [rollers]
    if treads:
        tread = min(treads, key=lambda each: abs(axle.along((each.whole or each).centre)))
        tread = tread.whole or tread
        outline = outline_of(robot, treads, tread)
    if outline is None:
        raise InputError(
            f'profile="pybullet" needs a collision shape that is round about the axis of '
            f"{site.label}, and it has none. Check axis and center, or give the profile as "
            "[(y, radius), ...]."
        )
    radius, shift = disc._given_radius, round(float(axle.along(tread.centre)), 11)
    points, crown = outline if math.isnan(radius) else _calibrated(outline, radius, site.label)
    vars(disc).update(
        profile=tuple((y + shift, r) for y, r in points),
        crown=crown,
        radius=max(r for _, r in points) if math.isnan(radius) else radius,
    )


def _calibrated(outline: Outline, radius: float, label: str) -> Outline:
    """Scale the outline to a declared radius near a flat tread's, or just outside its range."""
    radii = [r for _, r in outline.points]
    own = [one for one, other in pairwise(radii) if one == other]
    is_on_it = min(radii) <= radius <= max(radii)
    nearest = min(own if is_on_it else radii, key=lambda r: abs(r - radius), default=math.inf)
    if abs(nearest - radius) <= CALIBRATION * radius:
        return scaled(outline, radius / nearest)
    if not is_on_it:
        raise InputError(
            f"The radius of {label} is {radius:g} m, but its collision shapes have {nearest:g} m. "
            "Leave radius out, or give the profile as [(y, radius), ...]."
        )
    return outline
