"""The report of `nhcontact inspect`."""

import sys
import warnings
from collections import Counter, defaultdict
from textwrap import wrap

import numpy as np
import pybullet as p

from ..analysis.stability.mobility import mobility
from ..errors import Error, NhcontactWarning
from ..scene import Scene
from ..text import printable
from ..wheels.recipes import Recipe
from .inspected_body import InspectedBody, inspect_bodies
from .inspection_script import script
from .model_files.loading import load, locate

_AWAY = (0.0, 0.0, 1e4)  # m: where the other robots are kept while one is analysed
_ADVICE = [
    "A wheel is a round collision shape that turns about its own axis and reaches the",
    "ground. To name one yourself: scene.add_wheels(robot, links=[...], overrides={...})",
]


def inspect(name: str) -> None:
    """Print the report for one file, with warnings for the lines that pybullet misreads."""
    path = locate(name)
    client = p.connect(p.DIRECT)
    try:
        loaded = load(client, path)
        if loaded.refusal:
            _warn(f"{loaded.refusal} This report is on a converted copy.")
        for fault in loaded.misread:
            _warn(f"{path}: {fault}.")
        bodies = inspect_bodies(client, loaded)
        robots = [body for body in bodies if body.standing]
        if len(bodies) > 1 and not robots:
            _show([f"{path.name}: no wheels on any of its {len(bodies)} bodies"])
        _report(client, bodies)
        _show(script(path, loaded, robots) if robots else _ADVICE, end="\n")
    finally:
        p.disconnect(client)


def _report(client: int, bodies: list[InspectedBody]) -> None:
    """A world's floors and crates share one line."""
    is_alone = len(bodies) == 1
    titles = {x: x.name if is_alone else f"{x.name} (body {x.index})" for x in bodies}
    rigid = [x for x in bodies if not is_alone and not x.recipes and len(x.robot.members) == 1]
    for body in bodies:
        if body.standing:
            p.resetBasePositionAndOrientation(body.id, _AWAY, (0, 0, 0, 1), client)
        else:
            p.removeBody(body.id, client)
    for body in bodies:
        if body not in rigid:
            _show([f"{titles[body]}: {_tally(body.recipes)}"])
            _show(_table(body))
            _show(_passed_over(body))
            _show(_freedoms(client, body))
    if rigid:
        _show(_wrapped(f"No joint that moves: {', '.join(titles[x] for x in rigid)}", ""))


def _show(lines: list[str], end: str = "\n\n") -> None:
    encoding = sys.stdout.encoding or "utf-8"
    if lines:
        text = "\n".join(map(printable, lines))
        print(text.encode(encoding, "backslashreplace").decode(encoding), end=end, flush=True)


def _warn(message: object) -> None:
    print(f"nhcontact: warning: {printable(message)}", file=sys.stderr)


def _freedoms(client: int, body: InspectedBody) -> list[str]:
    """Stand the body on its wheels, count what they leave free, and remove it."""
    if not body.standing:
        return []
    p.resetBasePositionAndOrientation(body.id, *body.standing, client)
    p.setGravity(0, 0, -9.81, physicsClientId=client)
    with warnings.catch_warnings(record=True) as caught, Scene(client) as scene:
        warnings.simplefilter("always", NhcontactWarning)
        try:
            scene.add_wheels(body.id)
            lines = str(mobility(scene)).splitlines()
        except Error as error:
            lines = [f"Not counted. {error}"]
    p.removeBody(body.id, client)
    for warning in caught:
        _warn(warning.message)
    return ["Mobility while all wheels grip:", *(f"  {line}" for line in lines)]


def _tally(made: list[Recipe]) -> str:
    counts = Counter(recipe.role.split()[-1] for recipe in made)
    nouns = [
        x for x in ("wheel", "ball", "caster") if counts[x] or (x == "wheel" and not counts["ball"])
    ]
    return " and ".join(_count(counts[noun], noun) for noun in nouns)


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


def _table(body: InspectedBody) -> list[str]:
    robot, made = body.robot, body.recipes
    rows = [("link", "index", "role", "joint index", "radius (m)", "friction")]
    for recipe in made:
        part = robot.part_of[recipe.link]
        joint = "" if recipe.role == "fixed caster" or part == -1 else str(part)
        radius, friction = f"{recipe.arguments['radius']:g}", f"{body.friction(recipe):g}"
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


def _passed_over(body: InspectedBody) -> list[str]:
    names = defaultdict(list)
    for name, reason in body.passed_over:
        names[reason].append(name)
    lines = [
        x for why, links in names.items() for x in _wrapped(f"{', '.join(links)}: {why}", "  ")
    ]
    return ["Passed over:", *lines] if lines else []


def _wrapped(text: str, indent: str) -> list[str]:
    return wrap(
        printable(text),
        width=100,
        initial_indent=indent,
        subsequent_indent=indent + "  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
