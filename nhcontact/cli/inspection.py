"""The report of `nhcontact inspect`."""

import json
import sys
import warnings
from collections import defaultdict
from pathlib import Path
from textwrap import wrap
from typing import Any

import numpy as np
import pybullet as p

from ..analysis.stability.mobility import mobility
from ..bullet.collision_shapes import read_link_shapes
from ..bullet.surfaces import LARGEST_FRICTION
from ..errors import Error, NhcontactWarning
from ..scene import Scene
from ..text import printable
from ..wheels.recipes import Recipe, recipes
from ..wheels.robot import Robot
from ..wheels.stance import Floor
from ..wheels.survey import Survey, survey
from .urdf_loading import load, locate

_UP = np.array([0.0, 0.0, 1.0])
_ADVICE = [
    "A wheel is a round collision shape that turns about its own axis and reaches the",
    "ground. To name one yourself: scene.add_wheels(robot, links=[...], overrides={...})",
]


def inspect(name: str) -> None:
    """Print the report for one URDF, and its doubtful lines as warnings."""
    path = locate(name)
    client = p.connect(p.DIRECT)
    try:
        body, doubts, refusal = load(client, path)
        if refusal:
            _warn(f"{refusal} This report is on a converted copy.")
        for doubt in doubts:
            _warn(f"{path}: {doubt}.")
        robot = Robot(read_link_shapes(client, body))
        found = survey(robot, _UP)
        made = recipes(robot, found) if found.supports else []
        title = p.getBodyInfo(body, physicsClientId=client)[1].decode(errors="replace")
        _show([f"{title}: {_tally(made)}"])
        _show(_table(robot, made))
        _show(_passed_over(robot, found))
        if made and found.floor:
            _show(_freedoms(client, body, found.floor))
            _show(_script(path, robot, found.floor, made, bool(refusal)), end="\n")
        else:
            _show(_ADVICE, end="\n")
    finally:
        p.disconnect(client)


def _show(lines: list[str], end: str = "\n\n") -> None:
    encoding = sys.stdout.encoding or "utf-8"
    if lines:
        text = "\n".join(map(printable, lines))
        print(text.encode(encoding, "backslashreplace").decode(encoding), end=end, flush=True)


def _warn(message: object) -> None:
    print(f"nhcontact: warning: {printable(message)}", file=sys.stderr)


def _freedoms(client: int, body: int, floor: Floor) -> list[str]:
    """Stand the body on its wheels, and count what they leave free."""
    base = p.getBasePositionAndOrientation(body, physicsClientId=client)
    upright = p.multiplyTransforms((0, 0, -floor.height), _righting(floor.up), *base)
    p.resetBasePositionAndOrientation(body, *upright, physicsClientId=client)
    p.setGravity(0, 0, -9.81, physicsClientId=client)
    with warnings.catch_warnings(record=True) as caught, Scene(client) as scene:
        warnings.simplefilter("always", NhcontactWarning)
        try:
            scene.add_wheels(body)
            lines = str(mobility(scene)).splitlines()
        except Error as error:
            lines = [f"Not counted. {error}"]
    for warning in caught:
        _warn(warning.message)
    return ["Mobility while all wheels grip:", *(f"  {line}" for line in lines)]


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
        radius, friction = f"{recipe.arguments['radius']:g}", f"{_friction(robot, recipe):g}"
        name = printable(robot.links[recipe.link].name)
        rows.append((name, str(recipe.link), _role(recipe), joint, radius, friction))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return lines if made else []


def _role(recipe: Recipe) -> str:
    angle = recipe.arguments.get("roller_angle")
    if angle is None:
        return recipe.role
    return (
        f"mecanum {recipe.role}, {np.degrees(angle):+.3g} deg" if angle else f"omni {recipe.role}"
    )


def _passed_over(robot: Robot, found: Survey) -> list[str]:
    names = defaultdict(list)
    for link, reason in found.passed_over.items():
        names[reason].append(robot.links[link].name)
    lines = [
        line
        for reason, links in names.items()
        for line in wrap(
            printable(f"{', '.join(links)}: {reason}"),
            width=100,
            initial_indent="  ",
            subsequent_indent="    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    ]
    return ["Passed over:", *lines] if lines else []


def _script(
    path: Path, robot: Robot, floor: Floor, made: list[Recipe], is_refused: bool
) -> list[str]:
    pose = _literal((0, 0, round(-floor.height, 6) + 0.0))
    if floor.up @ _UP < 1 - 1e-9:
        pose += f", {_literal(_righting(floor.up))}"
    lines = [
        "# scene.add_wheels(robot) declares these, if the floor is flat and its friction is 1:",
        *(["# First save the file as UTF-8, with LF or CRLF line ends."] if is_refused else []),
        f"robot = p.loadURDF({_literal(path.absolute().as_posix())}, {pose})",
        "scene = nh.Scene()",
    ]
    for recipe in made:
        name = robot.links[recipe.link].name
        link = recipe.link if recipe.link == -1 or "\ufffd" in name else name
        given = recipe.arguments | {"friction": _friction(robot, recipe)}
        arguments = "".join(f", {key}={_literal(value)}" for key, value in given.items())
        lines.append(f"scene.add(nh.{recipe.kind}(robot, {_literal(link)}{arguments}))")
    if joints := _caster_joints(robot, made):
        lines += [
            f"for joint in {joints}:  # pybullet brakes every joint until told otherwise",
            "    p.setJointMotorControl2(robot, joint, p.VELOCITY_CONTROL, force=0)",
        ]
    return lines


def _friction(robot: Robot, recipe: Recipe) -> float:
    return min(robot.links[recipe.tread_link].friction, LARGEST_FRICTION)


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
