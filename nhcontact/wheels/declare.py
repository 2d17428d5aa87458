"""Builds the contacts of a loaded robot's wheels."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ..bullet.client import Client
from ..bullet.collision_shapes import link_pose, mass_pose, read_link_shapes
from ..bullet.fingerprint import read_fingerprint
from ..bullet.hulls import read_hulls
from ..bullet.reader import read_body
from ..contacts import (
    Ball,
    Contact,
    CylinderSurface,
    Disc,
    Glide,
    OmniWheel,
    Plane,
    SphereSurface,
    World,
)
from ..contacts.arguments import link_key
from ..contacts.friction import PYBULLET, is_pybullets
from ..contacts.grounds import Shape
from ..contacts.normal_spring import PYBULLETS, RIGID, NormalSpring, as_normal_spring
from ..contacts.profiles import as_profile
from ..errors import InputError
from ..model.bodies import Body
from ..model.solids import Pose
from .memo import Memo
from .recipes import Changes, Recipe, are_scalable, friction_for, recipes, with_tyres
from .robot import Robot
from .survey import survey

_KINDS: dict[str, Callable[..., Contact]] = {
    kind.__name__: kind for kind in (Ball, Disc, Glide, OmniWheel)
}
_KNOWN = Memo[list[Recipe]](lambda made, factor: [each.scaled(factor) for each in made])
_OVERRIDABLE = (
    "radius",
    "center",
    "axis",
    "crown",
    "profile",
    "roller_angle",
    "friction",
    "ground",
    "stiffness",
    "damping",
)


def declare_wheels(
    client: int,
    body: int,
    *,
    links: Iterable[int | str] | None = None,
    ground: Shape | None = None,
    friction: Any = PYBULLET,
    overrides: Mapping[Any, Mapping[str, Any]] | None = None,
    profile: Any = None,
    normal_spring: NormalSpring = RIGID,
    tyres: Any = PYBULLET,
) -> list[Contact]:
    """Return a contact for each wheel and caster of a body, or of `links`. Nothing is added.

    `tyres` is a friction for the wheels alone.
    """
    as_profile(profile)  # Checked here, as a robot on balls never uses it.
    own = Client(client)
    up = _ground_normal(own, ground or Plane(), mass_pose(client, body, -1).position)
    if links is None and overrides is None and (profile is None or is_pybullets(profile)):
        made = _usual_recipes(own, body, up, friction, profile)
    else:
        model, robot = read_body(own, body), read_robot(own, body)
        made = recipes(
            robot,
            survey(robot, up),
            links=None if links is None else _checked_links(model, links),
            friction=friction,
            overrides=None if overrides is None else _checked_overrides(model, overrides),
            profile=profile,
        )
    return contacts_of(body, with_tyres(made, tyres), ground, normal_spring)


def contacts_of(
    body: int, made: Iterable[Recipe], ground: Shape | None, normal_spring: NormalSpring = RIGID
) -> list[Contact]:
    """Build the contacts. A stiffness for all the tyres does not apply to a fixed caster."""
    contacts = []
    for recipe in map(Recipe.with_heading, made):
        own = (
            normal_spring if recipe.role != "fixed caster" or normal_spring == PYBULLETS else RIGID
        )
        given = {"ground": ground} | recipe.arguments
        if not given.keys().isdisjoint(NormalSpring._fields):
            stiffness = given.pop("stiffness", own.stiffness or None)
            own = as_normal_spring(
                stiffness, given.pop("damping", (stiffness and own.damping) or None)
            )
        contact = _KINDS[recipe.kind](body, recipe.link, **given)
        contact._normal_spring = own
        contact._friction_link, contact._lift = recipe.tread_link, recipe.lift
        contacts.append(contact)
    return contacts


def read_robot(client: Client, body: int) -> Robot:
    return Robot(read_link_shapes(client.id, body), partial(read_hulls, client, body))


def _usual_recipes(
    client: Client, body: int, up: np.ndarray, friction: Any, profile: Any
) -> list[Recipe]:
    fingerprint, is_zero = (
        read_fingerprint(client, body),
        isinstance(friction, Real) and friction == 0,
    )
    options = friction is None, is_pybullets(friction), is_zero, profile
    if (made := _KNOWN.get(fingerprint, up, options)) is None:
        found = survey(robot := read_robot(client, body), up)
        made = recipes(robot, found, friction=friction, profile=profile)
        _KNOWN.put(fingerprint, up, options, made, found.joints, are_scalable(made))
    return [
        x
        if x.role == "fixed caster"
        else replace(x, arguments=x.arguments | {"friction": friction_for(x.role, friction)})
        for x in made
    ]


def _ground_normal(client: Client, ground: Shape, near: np.ndarray) -> np.ndarray:
    if isinstance(ground, World):
        gravity = np.array(client.gravity())
        return -gravity / np.linalg.norm(gravity) if gravity.any() else np.eye(3)[2]
    pose = Pose(np.eye(3), np.zeros(3))
    if ground.body is not None:
        link = read_body(client, ground.body).link_index(ground.link)
        pose = link_pose(client.id, ground.body, link)
    if not isinstance(ground, SphereSurface | CylinderSurface):
        return pose.rotation @ (ground.normal if isinstance(ground, Plane) else np.eye(3)[2])
    outward = near - pose.apply(np.array(ground.center))
    if isinstance(ground, CylinderSurface):
        axis = pose.rotation @ ground.axis
        outward -= (outward @ axis) * axis
    distance = np.linalg.norm(outward)
    return outward / (-distance if ground.inside else distance) if distance else np.eye(3)[2]


def _checked_links(model: Body, links: Any) -> list[int]:
    several = isinstance(links, Iterable) and not isinstance(links, str | bytes)
    indices = [model.link_index(link_key(link)) for link in (links if several else [links])]
    if not indices:
        raise InputError("links is empty. Name the wheels' links, or leave it out to find them.")
    return indices


def _checked_overrides(model: Body, overrides: Any) -> Changes:
    if not isinstance(overrides, Mapping) or not all(
        isinstance(change, Mapping) for change in overrides.values()
    ):
        raise InputError(
            "overrides must map links to arguments, as in {'left_wheel': {'radius': 0.1}}, "
            f"not {overrides!r}."
        )
    for link, change in overrides.items():
        if unknown := [key for key in change if key not in _OVERRIDABLE]:
            raise InputError(
                f"A wheel has no argument {unknown[0]!r}, given for link {link!r}. "
                f"Choose from: {', '.join(_OVERRIDABLE)}."
            )
    return {model.link_index(link_key(link)): dict(change) for link, change in overrides.items()}
