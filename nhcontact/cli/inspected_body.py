"""What `nhcontact inspect` finds on each body of a file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pybullet as p
from scipy.spatial.transform import Rotation

from ..bullet.client import Client
from ..bullet.collision_shapes import read_link_shapes
from ..bullet.floors import anchored_links
from ..bullet.stock import LinkId
from ..bullet.surfaces import LARGEST_FRICTION
from ..errors import InputError
from ..wheels.recipes import Recipe, recipes
from ..wheels.robot import Robot
from ..wheels.stance import Floor
from ..wheels.supports import FULL_TURN
from ..wheels.survey import Survey, survey
from .model_files.formats import MJCF
from .model_files.loading import Loaded

UP = np.array([0.0, 0.0, 1.0])
_MADE_UP_NAME = re.compile(r"link\d+_\d+")

Placement = tuple[Sequence[float], Sequence[float]]


@dataclass(frozen=True, eq=False)
class InspectedBody:
    id: int
    index: int  # among the file's bodies
    name: str
    passed_over: list[tuple[str, str]]  # links, as the file's author names them, and why
    robot: Robot
    survey: Survey
    recipes: list[Recipe]
    standing: Placement | None  # its base's pose with its wheels on z = 0
    has_floor: bool  # whether the file has a floor under it

    def friction(self, recipe: Recipe) -> float:
        return min(self.robot.links[recipe.tread_link].friction, LARGEST_FRICTION)


def inspect_bodies(client: int, loaded: Loaded) -> list[InspectedBody]:
    anchored = [link for body in loaded.bodies for link in anchored_links(Client(client), body)]
    is_mjcf, inspected = loaded.format is MJCF, []
    for index, body in enumerate(loaded.bodies):
        robot, found = _surveyed(client, body)
        names = _mjcf_names(robot) if is_mjcf else {x.index: x.name for x in robot.links.values()}
        name = p.getBodyInfo(body, client)[1].decode(errors="replace")
        if is_mjcf and (len(loaded.bodies) > 1 or not name):  # They all have the file's name.
            name = names[-1]
        made = recipes(robot, found) if found.supports else []
        passed_over = _mjcf_reasons(robot, found) if is_mjcf else found.passed_over
        reasons = [(names[link], reason) for link, reason in passed_over.items()]
        floors = [link for link in anchored if link[0] != body]
        has_floor = all(_is_over(client, x.tread.centre, floors) for x in found.supports)
        pose = _standing(client, body, found.floor) if made and found.floor else None
        inspected.append(
            InspectedBody(body, index, name, reasons, robot, found, made, pose, has_floor)
        )
    return inspected


def _surveyed(client: int, body: int) -> tuple[Robot, Survey]:
    """Survey a body. pybullet loads NaN and infinite sizes, which we have to refuse."""
    try:
        robot = Robot(read_link_shapes(client, body))
        for link in robot.links.values():
            sizes = [(x.ball_radius, x.disc_radius, *x.points.flat) for x in link.solids]
            np.asarray_chkfinite(np.hstack([link.mass, link.axis, link.pose.position, *sizes]))
        return robot, survey(robot, UP)
    except ValueError as error:
        name = p.getBodyInfo(body, client)[1].decode(errors="replace")
        raise InputError(
            f"The shapes of {name!r} cannot be measured ({error}). Look in the file for nan, inf, "
            "a huge number, or an axis or a quaternion that is all zeros."
        ) from error


def _mjcf_names(robot: Robot) -> dict[int, str]:
    """pybullet adds a link for each joint, before the file's body. Give those the body's name."""
    names = {link.index: link.name for link in robot.links.values()}
    for link in reversed(robot.links.values()):
        parent = link.parent
        is_made_up = parent is not None and _MADE_UP_NAME.fullmatch(names[parent])
        if parent is not None and is_made_up and not robot.links[parent].solids:
            names[parent] = names[link.index]
    return names


def _mjcf_reasons(robot: Robot, found: Survey) -> dict[int, str]:
    """A body with several joints counts once, at the last of them."""
    reasons = {}
    for link, reason in found.passed_over.items():
        part, shape = robot.part_of[link], robot.links[link]
        is_hidden = any(solid.kind == "bounds" for _, solid in robot.solids(part))
        if is_hidden and shape.joint == "revolute" and shape.travel >= FULL_TURN:
            reasons[link] = (
                "pybullet hides its shapes. Place its capsules by pos and quat, not fromto"
            )
        elif len(robot.members[part]) > 1 or not _MADE_UP_NAME.fullmatch(shape.name):
            reasons[link] = reason
    return reasons


def _is_over(client: int, point: np.ndarray, links: list[LinkId]) -> bool:
    """Whether a point is over any link, by bounding boxes, as a ray would hit the robot."""
    boxes = (p.getAABB(*link, client) for link in links)
    return any(all(low <= point) and all(point[:2] <= high[:2]) for low, high in boxes)


def _standing(client: int, body: int, floor: Floor) -> Placement:
    """The upright pose at the body's own place, so that a file's robots stay apart."""
    position, orientation = p.getBasePositionAndOrientation(body, client)
    upright = Rotation.from_quat(righting(floor.up)) * Rotation.from_quat(orientation)
    return (*position[:2], float(floor.up @ position) - floor.height), tuple(upright.as_quat())


def righting(up: np.ndarray) -> tuple[float, ...]:
    """Return the quaternion of the shortest turn from `up` to the vertical."""
    half = np.append(np.cross(up, UP), 1 + up @ UP) if up @ UP > -0.999 else np.eye(4)[0]
    return tuple(np.round(half / np.linalg.norm(half), 12) + 0.0)
