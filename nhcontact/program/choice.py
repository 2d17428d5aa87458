"""Whether the automatic scene takes a body, and why it leaves a body or a link to pybullet."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..bullet.client import Client
from ..bullet.collision_shapes import read_link_shapes
from ..bullet.fingerprint import Fingerprint, read_fingerprint
from ..bullet.footing import may_roll, why_cannot_roll
from ..bullet.limits import changed_travels
from ..bullet.reader import has_hidden_wheels
from ..bullet.record.record import BodyRecord
from ..contacts.friction import PYBULLET
from ..errors import is_our_failure
from ..model.arrays import Array
from ..wheels.declare import read_robot
from ..wheels.lookalikes import DEEPEST, lookalikes
from ..wheels.memo import Memo
from ..wheels.recipes import Recipe, are_scalable, recipes
from ..wheels.robot import Robot
from ..wheels.round_links import round_links, unused_round_links
from ..wheels.stance import likely_ways_up
from ..wheels.supports import FULL_TURN, shafts_of
from ..wheels.survey import Survey, survey

NO_WHEELS = "it has no wheels"


@dataclass(frozen=True, eq=False)
class Choice:
    """A reason is a clause in lower case, whose "it" is the body or the link."""

    reason: str = ""  # why the body is not taken
    is_urgent: bool = False  # The user is to be told the reason at once.
    hubs: tuple[tuple[int, Array], ...] = ()  # each contact's link, and its centre in that link
    size: float = 0.0
    recipes: tuple[Recipe, ...] = ()
    wheel_joints: tuple[int, ...] = ()  # the joints that look like axles, taken or not
    has_round_parts: bool = False  # only from `explain`
    passed_over: Mapping[int, str] = field(default_factory=dict)  # by link; only from `explain`

    @property
    def is_taken(self) -> bool:
        return not self.reason


def _scaled(choice: Choice, factor: float) -> Choice:
    hubs = tuple((link, factor * centre) for link, centre in choice.hubs)
    made = tuple(recipe.scaled(factor) for recipe in choice.recipes)
    return replace(choice, hubs=hubs, size=factor * choice.size, recipes=made)


_KNOWN = Memo(_scaled)


def choose(client: Client, body: int) -> Choice:
    """Judge a body as it stands, at little cost if it has no wheels."""
    entry = client.record.bodies[body] if client.record else None
    if entry and entry.source and has_hidden_wheels(client, body, entry.source):
        return Choice("it uses maximal coordinates", is_urgent=True)
    if reason := why_cannot_roll(client, body):
        return Choice(reason)
    try:
        if not may_roll(client, body, FULL_TURN, DEEPEST):
            return Choice(NO_WHEELS)
        fingerprint, up = read_fingerprint(client, body), -down(client)
        return _KNOWN.get(fingerprint, up) or _choose_anew(
            read_robot(client, body), fingerprint, up
        )
    except Exception as error:  # An odd model must not end a program that pybullet would run.
        if not is_our_failure(error):
            raise
        return Choice(f"its shapes were not read: {error}", is_urgent=True)


def _choose_anew(robot: Robot, fingerprint: Fingerprint, up: Array) -> Choice:
    choice = _judge(robot, found := survey(robot, up), up)
    if choice.is_taken:
        choice = replace(choice, recipes=tuple(recipes(robot, found, profile=PYBULLET)))
    # Any other reason may quote a length, so it holds for one scale only.
    is_scalable = choice.reason in ("", NO_WHEELS) and are_scalable(choice.recipes)
    _KNOWN.put(fingerprint, up, None, choice, found.joints, is_scalable)
    return choice


def explain(client: Client, body: int, choice: Choice | None = None) -> Choice:
    """Add the round parts to a body's choice. That reads every mesh, so it is for reports.

    Pass the choice that was acted on, as the body may have moved since.
    """
    choice = choice or choose(client, body)
    try:
        robot = Robot(read_link_shapes(client.id, body))
        rounds, found = round_links(robot), survey(robot, -down(client))
        used = [link for link, _ in choice.hubs]
        passed_over = unused_round_links(robot, found, rounds, used, choice.reason)
    except Exception as error:  # A soft body has no shapes, and `choose` reports other faults.
        if not is_our_failure(error):
            raise
        return choice
    return replace(choice, has_round_parts=bool(rounds or used), passed_over=passed_over)


def alterations(entry: BodyRecord) -> Hashable:
    """What changeDynamics has done to a body that could give it wheels."""
    freed = (link for link, travel in changed_travels(entry).items() if travel >= FULL_TURN)
    return frozenset(freed), entry.dynamics.get((-1, "mass"), 0.0) > 0.0


def down(client: Client) -> Array:
    gravity = np.array(client.gravity())
    return gravity / size if (size := np.linalg.norm(gravity)) else np.array([0.0, 0.0, -1.0])


def _judge(robot: Robot, found: Survey, up: Array) -> Choice:
    alike = lookalikes(robot, likely_ways_up(robot.links[-1].pose.rotation, up))
    if not found.supports:
        if not (unfit := [part for part in alike if part in found.passed_over]):
            return Choice(NO_WHEELS)
        is_urgent = any(found.passed_over[part].startswith("its rollers") for part in unfit)
        name, fault = robot.links[unfit[0]].name, found.passed_over[unfit[0]]
        reason = f"link {name!r} looks like a wheel, but {fault}"
        return Choice(reason, is_urgent, wheel_joints=_joints_of(robot, alike))
    if _is_lone_and_aside(robot, found):
        return Choice(NO_WHEELS)
    roles = [support.role for support in found.supports if support.role != "fixed caster"]
    # A swerve drive's modules may look like casters, but three of those carry a robot.
    if not ("wheel" in roles or "ball" in roles or len(roles) >= 3):
        reason = "it has no wheels but one or two casters" if alike else NO_WHEELS
        return Choice(reason, wheel_joints=_joints_of(robot, alike))
    treads, base = [support.tread for support in found.supports], robot.links[-1].mass_centre
    rolling = {robot.part_of[x.tread.link] for x in found.supports if x.role != "fixed caster"}
    return Choice(
        hubs=tuple((x.link, robot.links[x.link].pose.inverse().apply(x.centre)) for x in treads),
        size=max(math.dist(tread.centre, base) + tread.radius for tread in treads),
        wheel_joints=_joints_of(robot, rolling.union(alike) - {-1}),
    )


def _joints_of(robot: Robot, wheels: Iterable[int]) -> tuple[int, ...]:
    return tuple(sorted({shaft for wheel in wheels for shaft in shafts_of(robot, wheel)}))


def _is_lone_and_aside(robot: Robot, found: Survey) -> bool:
    """A lone disc far to one side, such as a motor's housing, does not carry a robot."""
    first, *others = found.supports
    aside = abs((robot.links[-1].mass_centre - first.tread.centre) @ first.tread.axis)
    return not others and first.role != "ball" and aside > first.tread.radius
