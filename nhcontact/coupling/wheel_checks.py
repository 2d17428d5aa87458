"""Catches mistakes with wheels that would give a correct motion which nobody meant."""

from __future__ import annotations

from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from ..contacts import Ball, Contact, Disc, Plane
from ..errors import InputError, warn
from ..model import kinds
from ..model.bodies import Body
from ..model.touches import GroundSpec
from .binding import Binding
from .island import Island

_SAME, _SLIGHT = 1e-6, 0.1  # Relative differences of radius
_COAXIAL = 0.02  # in radians, and in radii


class _Wheel(NamedTuple):
    contact: Contact
    label: str
    radius: float
    centre: np.ndarray
    axis: np.ndarray


def refuse_repeats(
    bindings: list[Binding], wheels: list[Contact], body: Body, ground: GroundSpec
) -> None:
    """Refuse to declare a wheel that is already on this ground."""
    links = {wheel.link for wheel in wheels}
    for binding in bindings:
        is_wheel = binding.contact.body == body.id and isinstance(binding.contact, Disc | Ball)
        if is_wheel and binding.link in links and _overlap(binding.ground, ground):
            raise InputError(
                f"The wheel on {body.label(binding.link)} already has a contact with this ground. "
                "Remove that first, or name the other wheels with links=."
            )


def _overlap(one: GroundSpec, other: GroundSpec) -> bool:
    """Whether two grounds share a floor. The whole world includes the default plane's."""
    if one.kind == other.kind == kinds.WORLD:
        return not (one.bodies and other.bodies) or bool(set(one.bodies) & set(other.bodies))
    is_whole = [x.kind == kinds.WORLD and not x.bodies for x in (one, other)]
    return one == other or (any(is_whole) and Plane()._spec(-1) in (one, other))


def warn_of_unequal_floors(frictions: list[float]) -> None:
    if len(set(frictions)) > 1:
        warn(
            f"Floors with frictions {sorted(set(frictions))} lie flush with the ground, and the "
            f"wheels use {frictions[0]} on them all. With ground=nh.World(), each has its own."
        )


def warn_of_unequal_radii(islands: list[Island], added: set[Contact]) -> None:
    """Warn if a new wheel shares its axle with one of a slightly different radius."""
    for island in islands:
        radii = sorted({getattr(contact, "radius", 0.0) for contact in island.touches})
        if all(a < (1.0 - _SLIGHT) * b for a, b in pairwise(radii)) or added.isdisjoint(
            island.touches
        ):
            continue
        wheels = [wheel for binding in island.bindings if (wheel := _wheel(island, binding))]
        for one, other in combinations(wheels, 2):
            if (one.contact in added or other.contact in added) and _mismatched(one, other):
                warn(
                    f"The wheels on {one.label} and {other.label} share an axle, but their radii "
                    f"are {one.radius:.7g} and {other.radius:.7g} m. At equal rates the robot "
                    "will lean and drive in a curve, or scrub. If that is not meant, give both "
                    "one radius: in the URDF, in the contacts, or with overrides= in add_wheels."
                )


def _wheel(island: Island, binding: Binding) -> _Wheel | None:
    contact = binding.contact
    if not isinstance(contact, Disc | Ball):
        return None
    body = next(mover.model for mover in island.movers if mover.id == contact.body)
    position, rotation = island.space.link_pose(body.id, binding.link)
    joint = body.links[body.carrier(binding.link)]
    if isinstance(contact, Disc):
        axis = rotation @ contact.axis
    elif joint.kind == kinds.REVOLUTE:
        axis = (
            island.space.link_pose(body.id, joint.index)[1] @ joint.inertial_rotation @ joint.axis
        )
    else:
        return None
    centre = position + rotation @ contact.center
    return _Wheel(contact, body.label(binding.link), contact.radius, centre, axis)


def _mismatched(one: _Wheel, other: _Wheel) -> bool:
    radius, difference = max(one.radius, other.radius), abs(one.radius - other.radius)
    if one.contact.body != other.contact.body or not _SAME * radius < difference < _SLIGHT * radius:
        return False
    # One centre may have been moved by the difference, to keep the body level.
    offset = np.linalg.norm(np.cross(other.centre - one.centre, one.axis))
    parallel = np.linalg.norm(np.cross(one.axis, other.axis)) < _COAXIAL
    return bool(parallel and offset < difference + _COAXIAL * radius)
