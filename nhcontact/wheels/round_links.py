"""Explains what became of each link that has a round shape."""

from collections.abc import Iterable

import numpy as np

from ..model.solids import Solid
from .robot import Robot
from .rollers import roller_parts
from .supports import treads_of
from .survey import Survey
from .treads import Axle, find_treads


def round_links(robot: Robot) -> list[int]:
    """Return the links with a sphere, a cylinder, a capsule or a round mesh."""
    treads = {tread.link for part in robot.members for tread in treads_of(robot, part)}
    return [
        link.index
        for link in robot.links.values()
        if link.index in treads or any(_is_round(x, link.pose.rotation) for x in link.solids)
    ]


def _is_round(solid: Solid, frame: np.ndarray) -> bool:
    """A mesh is tried about the axes of its link, and about its own principal axes."""
    if solid.kind != "mesh":
        return bool(solid.ball_radius or solid.disc_radius)
    local = solid.points @ frame
    middle = frame @ (local.min(axis=0) + local.max(axis=0)) / 2
    principal = np.linalg.eigh(np.cov(solid.points.T))[1]
    return any(find_treads(Axle(middle, axis), [(0, solid)]) for axis in (*frame.T, *principal.T))


def unused_round_links(
    robot: Robot, found: Survey, rounds: list[int], used: Iterable[int], otherwise: str
) -> dict[int, str]:
    """Say why each round link is no part of the supports on the links `used`."""
    covered = set(used)
    skids = {x.tread.link for x in found.supports if x.role == "fixed caster"}
    for hub in {robot.part_of[link] for link in covered - skids}:
        covered.update(x for part in (hub, *roller_parts(robot, hub)) for x in robot.members[part])
    supporting = {robot.part_of[x.tread.link] for x in found.supports if x.tread.link not in skids}

    def reason(link: int) -> str:
        part = robot.part_of[link]
        carrier = robot.carrier(part)
        if carrier is not None and part in roller_parts(robot, carrier):
            return "it is a roller of a wheel that has no contact"
        if link in skids or part in supporting:
            return (
                f"the body is not taken, as {otherwise}" if otherwise else "it was off the ground"
            )
        turns = robot.links[part].joint in ("revolute", "spherical")
        fault = found.passed_over.get(part if turns else link)
        if fault and turns and part != link:
            return f"it turns with link {robot.links[part].name!r}, where {fault}"
        return fault or "no joint turns it"

    return {link: reason(link) for link in rounds if link not in covered}
