"""The report of `nhcontact inspect`."""

import json
import sys
from collections import defaultdict
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
import pybullet as p

from ..bullet.geometry import read_link_shapes
from ..wheels.recipes import Recipe, recipes
from ..wheels.robot import Robot
from ..wheels.survey import Survey, survey
from .urdf_loading import load, locate

_UP = np.array([0.0, 0.0, 1.0])


def inspect(name: str) -> None:
    """Print the report for one URDF, and its doubtful lines as warnings."""
    path = locate(name)
    client = p.connect(p.DIRECT)
    try:
        body, doubts = load(client, path)
        for doubt in doubts:
            print(f"nhcontact: warning: {path}: {doubt}.", file=sys.stderr)
        robot = Robot(read_link_shapes(client, body))
        found = survey(robot, _UP)
        made = recipes(robot, found) if found.supports else []
        title = p.getBodyInfo(body, physicsClientId=client)[1].decode(errors="replace")
        sections = [
            [f"{title}: {_tally(made)}"],
            _table(robot, made),
            _passed_over(robot, found),
            _script(path, robot, found, made),
        ]
    finally:
        p.disconnect(client)
    report = "\n\n".join("\n".join(lines) for lines in sections if lines)
    encoding = sys.stdout.encoding or "utf-8"
    print(report.encode(encoding, "backslashreplace").decode(encoding))


def _tally(made: list[Recipe]) -> str:
    wheels = sum(recipe.role == "wheel" for recipe in made)
    casters = len(made) - wheels
    return _count(wheels, "wheel") + (f" and {_count(casters, 'caster')}" if casters else "")


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


def _table(robot: Robot, made: list[Recipe]) -> list[str]:
    rows = [("link", "index", "role", "joint index", "radius (m)", "friction")]
    for recipe in made:
        joint = "" if recipe.role == "fixed caster" else str(robot.part_of[recipe.link])
        radius, friction = (f"{recipe.arguments[key]:g}" for key in ("radius", "friction"))
        name = robot.links[recipe.link].name
        rows.append((name, str(recipe.link), recipe.role, joint, radius, friction))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return lines if made else []


def _passed_over(robot: Robot, found: Survey) -> list[str]:
    names = defaultdict(list)
    for link, reason in found.passed_over.items():
        names[reason].append(robot.links[link].name)
    lines = [
        fill(
            f"{', '.join(links)}: {reason}",
            width=100,
            initial_indent="  ",
            subsequent_indent="    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        for reason, links in names.items()
    ]
    return ["Passed over:", *lines] if lines else []


def _script(path: Path, robot: Robot, found: Survey, made: list[Recipe]) -> list[str]:
    if not made or found.floor is None:
        return [
            "A wheel is a round collision shape that turns about its own axis and reaches the",
            "ground. To name one yourself: scene.add_wheels(robot, links=[...], overrides={...})",
        ]
    pose = _literal((0, 0, round(-found.floor.height, 6) + 0.0))
    if found.floor.up @ _UP < 1 - 1e-9:
        pose += f", {_literal(_righting(found.floor.up))}"
    lines = [
        "# scene.add_wheels(robot) declares these, on a floor whose own friction is 1:",
        f"robot = p.loadURDF({_literal(path.absolute().as_posix())}, {pose})",
        "scene = nh.Scene()",
    ]
    for recipe in made:
        name = robot.links[recipe.link].name
        link = recipe.link if recipe.link == -1 or "\ufffd" in name else name
        arguments = "".join(f", {key}={_literal(value)}" for key, value in recipe.arguments.items())
        lines.append(f"scene.add(nh.{recipe.kind}(robot, {_literal(link)}{arguments}))")
    if joints := _caster_joints(robot, made):
        lines += [
            f"for joint in {joints}:  # pybullet brakes every joint until told otherwise",
            "    p.setJointMotorControl2(robot, joint, p.VELOCITY_CONTROL, force=0)",
        ]
    return lines


def _righting(up: np.ndarray) -> tuple[float, ...]:
    """Return the quaternion of the shortest turn from `up` to the vertical."""
    half = np.append(np.cross(up, _UP), 1 + up @ _UP) if up @ _UP > -0.999 else np.eye(4)[0]
    return tuple(np.round(half / np.linalg.norm(half), 12) + 0.0)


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
