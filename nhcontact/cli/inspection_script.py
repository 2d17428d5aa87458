"""The lines that `nhcontact inspect` prints, which load a file and declare its contacts."""

import json
from pathlib import Path
from typing import Any

from ..wheels.recipes import Recipe
from ..wheels.robot import Robot
from .inspected_body import UP, InspectedBody, righting
from .model_files.formats import URDF
from .model_files.loading import Loaded


def script(path: Path, loaded: Loaded, robots: list[InspectedBody]) -> list[str]:
    is_on_plane = not all(body.has_floor for body in robots)
    proviso = ", if the floor is flat and its friction is 1" if is_on_plane else ""
    lines = [f"# scene.add_wheels(robot) declares these{proviso}:"]
    if loaded.refusal:
        lines.append("# First save the file as UTF-8, with LF or CRLF line ends.")
    call = f"p.{loaded.format.loader}({_literal(path.absolute().as_posix())}"
    if loaded.format is URDF:
        (body,) = robots
        lines += [f"robot = {call}, {_urdf_pose(body)})", "scene = nh.Scene()", *_contacts(body)]
    else:
        lines += [f"bodies = {call})", "scene = nh.Scene()"]
        for body in robots:
            lines += [f"robot = bodies[{body.index}]", *_reset(body), *_contacts(body)]
    return lines


def _urdf_pose(body: InspectedBody) -> str:
    floor = body.survey.floor
    assert floor
    position = _literal((0, 0, round(-floor.height, 6) + 0.0))
    return position if floor.up @ UP >= 1 - 1e-9 else f"{position}, {_literal(righting(floor.up))}"


def _reset(body: InspectedBody) -> list[str]:
    """SDF and MJCF files place their bodies. On a floor of their own, those stay where they are."""
    if body.has_floor or not body.standing:
        return []
    position, orientation = (tuple(round(x, 9) + 0.0 for x in each) for each in body.standing)
    return [
        f"p.resetBasePositionAndOrientation(robot, {_literal(position)}, {_literal(orientation)})"
    ]


def _contacts(body: InspectedBody) -> list[str]:
    lines = []
    for recipe in body.recipes:
        name = body.robot.links[recipe.link].name
        link = recipe.link if recipe.link == -1 or "\ufffd" in name else name
        is_measured = body.has_floor and recipe.kind != "Glide"
        given = recipe.arguments | ({} if is_measured else {"friction": body.friction(recipe)})
        arguments = "".join(f", {key}={_literal(value)}" for key, value in given.items())
        ground = ", ground=nh.World()" if body.has_floor else ""
        lines.append(f"scene.add(nh.{recipe.kind}(robot, {_literal(link)}{arguments}{ground}))")
    if joints := _caster_joints(body.robot, body.recipes):
        lines += [
            f"for joint in {joints}:  # pybullet brakes every joint until told otherwise",
            "    p.setJointMotorControl2(robot, joint, p.VELOCITY_CONTROL, force=0)",
        ]
    return lines


def _caster_joints(robot: Robot, made: list[Recipe]) -> list[int]:
    """Return the hinges that must turn freely for the casters to follow."""
    driven = {robot.part_of[recipe.link] for recipe in made if recipe.role == "wheel"}
    frame = {ancestor for wheel in driven for ancestor in robot.ancestors(wheel)}
    joints: set[int] = set()
    for recipe in made:
        part = robot.part_of[recipe.link]
        if recipe.role == "swivel caster":
            joints.update((part, next(robot.ancestors(part))))
        elif recipe.role == "ball caster":
            joints.update({part, *robot.ancestors(part)} - frame)
    return sorted(joint for joint in joints if robot.links[joint].joint == "revolute")


def _literal(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_literal, value))})"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else f"{value:.12g}"
