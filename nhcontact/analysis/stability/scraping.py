"""Collision shapes that a steady motion puts into the ground. Only a scene knows them."""

from typing import Any

import numpy as np

from ...bullet.collision_shapes import read_solids
from ...dynamics.solver.tolerances import SLOP
from ...errors import warn
from ...model.solids import Pose
from ..system.system import System
from .acceptance import floors_of
from .balance import Balance


def warn_of_scraping(scene: Any, start: System, balance: Balance) -> None:
    """Warn if a link with no contact, which was clear of the floor at the start, is now in it."""
    if not hasattr(scene, "_client"):
        return
    space, slop = balance.reduced.space, SLOP * balance.reduced.length
    balance.reduced.place(balance.x)
    roots, touches = space.tree.frames["root"], space.arrays["touches"]
    floors = {roots[each["frame"]]: each for each in touches[floors_of(balance)]}
    for body in space.snapshot.bodies:
        for link in body.links:
            frame = space.tree.urdf[body.id, link].frame
            if roots[frame] not in floors or frame in touches["frame"]:
                continue
            floor = floors[roots[frame]]
            down, level = -floor["normal"], floor["point"] @ floor["normal"] - floor["gap"]
            before, after = (
                Pose(rotation, position)
                for position, rotation in (
                    start.link_pose(body.id, link),
                    space.link_pose(body.id, link),
                )
            )
            turn, fall = down @ (after.rotation - before.rotation), after.position - before.position
            if np.abs(turn).max() < SLOP and down @ fall < slop:
                continue  # Reading a mesh takes time.
            for solid in read_solids(scene._client.id, body.id, link):
                was, depth = (level + solid.moved(pose).extent(down) for pose in (before, after))
                if solid.kind != "bounds" and was < 0.0 and depth > slop:
                    warn(
                        f"In this motion {body.label(link)} is {depth:.3g} m in the ground. The "
                        "analysis sees no collisions, but a step of the scene would. Give the link "
                        "a contact, or more clearance."
                    )
                    return
