"""Builds the contacts of a loaded robot's wheels."""

from typing import Any

import numpy as np

from .. import contacts
from ..bullet.geometry import link_pose, read_link_shapes
from .recipes import BULLET_FRICTION, Links, Overrides, recipes
from .robot import Robot
from .survey import survey


def declare_wheels(
    client: int,
    body: int,
    *,
    links: Links = None,
    ground: Any = None,
    friction: Any = BULLET_FRICTION,
    overrides: Overrides = None,
    floor_friction: float,
) -> list[Any]:
    """Return a contact for each wheel and caster of a body, or of `links`. Nothing is added."""
    robot = Robot(read_link_shapes(client, body))
    made = recipes(
        robot,
        survey(robot, _ground_normal(client, ground, robot.mass_centre())),
        links=links,
        friction=friction,
        overrides=overrides,
        floor_friction=floor_friction,
    )
    return [
        getattr(contacts, recipe.kind)(body, recipe.link, **{"ground": ground} | recipe.arguments)
        for recipe in made
    ]


def _ground_normal(client: int, ground: Any, near: np.ndarray) -> np.ndarray:
    normal = np.asarray(getattr(ground, "normal", (0.0, 0.0, 1.0)), dtype=float)
    if getattr(ground, "body", None) is not None:
        normal = link_pose(client, ground.body, ground.link).rotation @ normal
    return normal / np.linalg.norm(normal)
