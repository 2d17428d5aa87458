"""Turns a survey and the user's choices into the arguments of each contact."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ..contacts.arguments import positive
from ..contacts.friction import PYBULLET, is_pybullets
from ..contacts.tyres.law import TyreLaw
from ..errors import InputError
from ..text import printable, quoted
from .outlines import outline_of, scaled
from .robot import Robot
from .rollers import roller_parts
from .supports import Support, skid_of, treads_of
from .survey import Survey
from .treads import Tread

Changes = dict[int, dict[str, Any]]
_LENGTHS = ("radius", "center", "crown", "profile")


@dataclass(frozen=True)
class Recipe:
    """`nh.<kind>(body, link, **arguments)` declares this support."""

    role: str
    kind: str
    link: int
    arguments: dict[str, Any]
    tread_link: int  # the link whose shape touches
    lift: float = 0.0  # how far the contact's centre is above that shape's
    axle: tuple[float, ...] | None = None  # of a wheel that is a sphere

    def with_heading(self) -> "Recipe":
        """A sphere on an axle is a disc, for a law that needs a heading."""
        law, radius = self.arguments["friction"], self.arguments.get("radius")
        if not (self.axle and _needs_heading(law)):
            return self
        own = self.arguments | {"axis": self.axle, "crown": radius}
        return replace(self, kind="Disc", arguments=own)

    def scaled(self, factor: float) -> "Recipe":
        if factor == 1.0:
            return self
        lengths = {
            name: _times(factor, x) for name, x in self.arguments.items() if name in _LENGTHS
        }
        return replace(self, arguments=self.arguments | lengths)


def friction_for(role: str, friction: Any) -> Any:
    """A law for all the tyres does not apply to a fixed caster, or a ball that cannot take it."""
    if role == "fixed caster" and friction is not None:
        return PYBULLET
    return PYBULLET if role == "ball caster" and _needs_heading(friction) else friction


def _needs_heading(law: Any) -> bool:
    return isinstance(law, TyreLaw) and law._traits().needs_heading


def with_tyres(made: Sequence[Recipe], law: Any) -> list[Recipe]:
    """Give the wheels a law, except for rollers that cannot take it.

    A swerve drive's modules look like swivel casters, but leave the robot no other wheels.
    """
    if is_pybullets(law):
        return list(made)
    role = "wheel" if any(x.role in ("wheel", "ball") for x in made) else "swivel caster"
    has_moments = isinstance(law, TyreLaw) and law._traits().has_moments
    return [
        replace(x, arguments=x.arguments | {"friction": law})
        if x.role == role and not (has_moments and x.kind == "OmniWheel")
        else x
        for x in made
    ]


def are_scalable(made: Iterable[Recipe]) -> bool:
    """A lift comes from Bullet's collision margin, which does not scale."""
    return not any(recipe.lift for recipe in made)


def _times(factor: float, lengths: Any) -> Any:
    if isinstance(lengths, tuple):
        return tuple(_times(factor, each) for each in lengths)
    return float(f"{factor * lengths:.12g}")


def recipes(
    robot: Robot,
    found: Survey,
    *,
    links: list[int] | None = None,
    friction: Any = PYBULLET,
    overrides: Changes | None = None,
    profile: Any = None,
) -> list[Recipe]:
    """Return one recipe for each support that was found, or for those of `links`."""
    changes = {_hub_or_self(robot, link): change for link, change in (overrides or {}).items()}
    if links is None:
        chosen = [(support.tread.link, support) for support in found.supports]
        if not chosen:
            raise InputError(_no_wheels(robot, found))
    else:
        chosen = [
            (link, support)
            for link in _distinct(robot, [_hub_or_self(robot, link) for link in links])
            for support in _supports_of(robot, found, link, changes)
        ]
    _refuse_unused_changes(robot, chosen, changes)

    made = []
    for link, support in chosen:
        options = {"friction": friction_for(support.role, friction)}
        options |= _changes_to(robot, support, changes)
        lift = 0.0 if options["friction"] is None or "center" in options else support.lift
        if lift and found.floor:
            centre = support.tread.centre + lift * found.floor.up
            support = replace(support, tread=replace(support.tread, centre=centre))
        recipe = _recipe(robot, link, support, options, options.pop("profile", profile))
        made.append(replace(recipe, lift=lift))
    # A `center` given for a link with two treads makes them one.
    distinct = {(x.role, x.kind, x.link, *map(quoted, x.arguments.items())): x for x in made}
    return list(distinct.values())


def _hub_or_self(robot: Robot, link: int) -> int:
    """Return the hub if a link is a roller, so that naming a roller selects its wheel."""
    part = robot.part_of[link]
    hub = robot.carrier(part)
    return hub if hub is not None and part in roller_parts(robot, hub) else link


def _refuse_unused_changes(
    robot: Robot, chosen: list[tuple[int, Support]], changes: Changes
) -> None:
    for link in changes:
        if not any(_names(robot, link, support) for _, support in chosen):
            wheels = ", ".join(dict.fromkeys(robot.links[index].name for index, _ in chosen))
            raise InputError(
                f"overrides names {robot.links[link].name!r}, which is not among the wheels "
                f"({printable(wheels)}). To make it one, list it with the others in links=."
            )


def _recipe(
    robot: Robot, link: int, support: Support, options: dict[str, Any], profile: Any
) -> Recipe:
    tread, frame = support.tread, robot.links[link].pose.inverse()
    if profile is not None and tread.whole:
        tread = tread.whole
    radius = float(f"{tread.radius:.{6 if tread.is_measured else 12}g}")
    arguments: dict[str, Any] = {"radius": radius}
    is_disc = not tread.is_sphere or options.keys() & {"axis", "crown", "roller_angle"}
    if is_disc:
        arguments["axis"] = _tidy(frame.rotation @ tread.axis)
    if any(center := _tidy(frame.apply(tread.centre))):
        arguments["center"] = center
    if tread.crown and not tread.is_sphere:
        arguments["crown"] = float(f"{tread.crown:.3g}")
    if tread.rollers:
        arguments["roller_angle"] = tread.roller_angle
    if is_disc and profile is not None:
        arguments = _with_profile(robot, tread, arguments, options, profile)
    arguments |= options

    kind = "OmniWheel" if "roller_angle" in arguments else "Disc" if is_disc else "Ball"
    friction = options["friction"]
    friction = robot.links[tread.link].friction if is_pybullets(friction) else friction
    is_slick = friction is None or (isinstance(friction, Real) and friction == 0)
    if kind == "Ball" and support.role == "fixed caster" and is_slick:
        kind = "Glide"
        # An ideal support never lifts, so it could not be assembled beside the others.
        if not support.touches and friction is None:
            arguments["friction"] = 0.0
    is_round_wheel = kind == "Ball" and support.role in ("wheel", "swivel caster")
    axle = _tidy(frame.rotation @ tread.axis) if is_round_wheel else None
    tread_link = tread.rollers[0] if tread.rollers else tread.link
    return Recipe(support.role, kind, link, arguments, tread_link, axle=axle)


def _with_profile(
    robot: Robot, tread: Tread, arguments: dict[str, Any], options: dict[str, Any], profile: Any
) -> dict[str, Any]:
    """The user's radius scales a measured profile. A given crown or axis keeps it a thin rim."""
    placed = {name: value for name, value in arguments.items() if name not in ("radius", "crown")}
    if not is_pybullets(profile):
        return placed | {"profile": profile}
    part, radius = robot.part_of[tread.link], arguments["radius"]
    outline = outline_of(robot, treads_of(robot, part), replace(tread, radius=radius))
    if outline is None or len(outline.points) == 1 or options.keys() & {"crown", "axis"}:
        return arguments
    points, crown = scaled(outline, positive("radius", options.get("radius", radius)) / radius)
    return placed | {"crown": crown, "profile": points}


def _supports_of(robot: Robot, found: Survey, link: int, changes: Changes) -> list[Support]:
    """Return the supports of a link that the user named, even if the survey passed over it."""
    if supports := [support for support in found.supports if _names(robot, link, support)]:
        return supports

    part = robot.part_of[link]
    joint, shape = robot.links[part], robot.links[link]
    if treads := treads_of(robot, part):
        largest = [tread for tread in treads if tread.radius > 0.9 * treads[0].radius]
        return [Support("wheel", tread) for tread in largest]

    up = found.floor.up if found.floor else robot.links[-1].pose.rotation[:, 2]
    turns = joint.joint == "revolute"
    wheel = Support("wheel", Tread(link, joint.pose.position, joint.axis, 1.0))
    point = Support("fixed caster", Tread(link, shape.pose.position, up, 0.0))
    if "radius" in _changes_to(robot, wheel if turns else point, changes):
        return [wheel if turns else point]
    if shape.solids and not turns and link != -1:
        lowest = max(shape.solids, key=lambda solid: solid.extent(-up))
        return [Support("fixed caster", skid_of(link, lowest, up), touches=False)]
    reason = found.passed_over.get(part, "no joint turns it") if turns else "no joint turns it"
    raise InputError(
        f"Cannot make a wheel of {shape.name!r}: {reason}. Give its size, as in "
        f"overrides={{{shape.name!r}: {{'radius': 0.1}}}}, or add an nh.Disc or nh.Ball yourself."
    )


def _names(robot: Robot, link: int, support: Support) -> bool:
    """Whether a link names a support: any that turns with a wheel, or a fixed caster's own."""
    if support.role == "fixed caster":
        return link == support.tread.link
    return robot.part_of[link] == robot.part_of[support.tread.link]


def _changes_to(robot: Robot, support: Support, changes: Changes) -> dict[str, Any]:
    named = [change for link, change in changes.items() if _names(robot, link, support)]
    return {key: value for change in named for key, value in change.items()}


def _distinct(robot: Robot, links: list[int]) -> list[int]:
    """Drop the links that name a wheel a second time."""
    wheels: dict[int, int] = {}
    for link in links:
        part = robot.part_of[link]
        wheels.setdefault(part if treads_of(robot, part) else link, link)
    return list(wheels.values())


def _no_wheels(robot: Robot, found: Survey) -> str:
    reasons = [f"{robot.links[link].name}: {why}" for link, why in found.passed_over.items()]
    shown = "".join(f"\n  {printable(reason)}" for reason in reasons[:12])
    more = f"\n  and {len(reasons) - 12} more" if len(reasons) > 12 else ""
    return (
        f"Found no wheels on {robot.links[-1].name!r}. A wheel is a round collision shape that "
        "turns about its own axis and reaches the ground. Name the wheels with links=, or add an "
        f"nh.Disc or nh.Ball yourself.{' Passed over:' if reasons else ''}{shown}{more}"
    )


def _tidy(vector: np.ndarray) -> tuple[float, ...]:
    """Drop rounding noise, so that an axle along y reads (0, 1, 0)."""
    return tuple(round(float(value), 11) + 0.0 for value in vector)
