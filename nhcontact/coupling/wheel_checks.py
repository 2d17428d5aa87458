"""Catches mistakes with wheels that would give a correct motion which nobody meant."""

from __future__ import annotations

import warnings
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..contacts import Ball, Contact, Disc
from ..dynamics.solver.rank import REDUNDANCY
from ..errors import InputError, NhcontactWarning
from ..model import kinds

if TYPE_CHECKING:
    from ..dynamics.workspace import Workspace
    from ..model.bodies import Body
    from ..model.touches import GroundSpec
    from .binding import Binding
    from .island import Island

_SAME, _SLIGHT = 1e-6, 0.1  # Relative differences of radius
_COAXIAL = 0.02  # in radians, and in radii

_STEPS_BETWEEN_LOOKS = 32
_LOOKS = 2  # A lock must be seen this many times in a row.
_USABLE = 0.3  # Torques are wasted if no more than this part of them can do work.
# Wasted force over weight. In motion it must be more than the drag of an idle wheel.
_WASTED_AT_REST, _WASTED_IN_MOTION = 0.002, 0.1
_WASTED_BY_BRAKES = 0.25  # of an outside load: redundant brakes share it in no tidy way
_AT_REST = 1e-4  # m/s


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
        if is_wheel and binding.link in links and binding.ground == ground:
            raise InputError(
                f"The wheel on {body.label(binding.link)} already has a contact with this ground. "
                "Remove that first, or name the other wheels with links=."
            )


def warn_of_unequal_floors(frictions: list[float]) -> None:
    if len(set(frictions)) > 1:
        warnings.warn(
            f"Floors with frictions {sorted(set(frictions))} lie flush with the ground, and the "
            f"wheels use {frictions[0]} on them all. Pass friction= to choose, or raise a patch "
            "3 mm above the ground so that pybullet's own contact acts on it.",
            NhcontactWarning,
            stacklevel=3,
        )


def warn_of_unequal_radii(islands: list[Island], added: list[Contact]) -> None:
    """Warn if a new wheel shares its axle with one of a slightly different radius."""
    for island in islands:
        if not any(contact in island.touches for contact in added):
            continue
        wheels = [wheel for binding in island.bindings if (wheel := _wheel(island, binding))]
        for one, other in combinations(wheels, 2):
            if (one.contact in added or other.contact in added) and _mismatched(one, other):
                warnings.warn(
                    f"The wheels on {one.label} and {other.label} share an axle, but their radii "
                    f"are {one.radius:.7g} and {other.radius:.7g} m. At equal rates the robot "
                    "will lean and drive in a curve, or scrub. If that is not meant, give both "
                    "one radius: in the URDF, in the contacts, or with overrides= in add_wheels.",
                    NhcontactWarning,
                    stacklevel=4,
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


class LockWatch:
    """Warns, once for each system, when its motors push where ideal contacts allow no motion."""

    def __init__(self) -> None:
        self._countdown = _STEPS_BETWEEN_LOOKS
        self._sightings: WeakKeyDictionary[Island, int] = WeakKeyDictionary()

    def after_step(self, islands: list[Island]) -> None:
        self._countdown -= 1
        if self._countdown:
            return
        self._countdown = _STEPS_BETWEEN_LOOKS
        for island in islands:
            sightings = self._sightings.get(island, 0)
            if sightings == _LOOKS or not any(body.model.joints for body in island.movers):
                continue
            locked = _locked_dofs(island.space)
            self._sightings[island] = sightings + 1 if locked else 0
            if self._sightings[island] == _LOOKS:
                warnings.warn(
                    "Ideal contacts lock a motion that is being driven, at the joints of "
                    f"{', '.join(map(island.space.label_of_dof, locked))}. These could obey their "
                    "motors only by slipping, as in skid steering, and a contact with "
                    "friction=None never slips. Give the contacts friction, as add_wheels does by "
                    "default. If a wheel is meant to idle, switch off its motor with force=0.",
                    NhcontactWarning,
                    stacklevel=4,
                )


def _locked_dofs(space: Workspace) -> list[int]:
    """Return the joints whose torques, taken together, can do almost no work."""
    rows, dofs = space.arrays["rows"], space.arrays["dofs"]
    ideal = rows["ideal"]
    if not (ideal & (rows["kind"] != kinds.NORMAL)).any():
        return []
    # In units of speed and force, every dof weighs the same.
    lever = dofs["length"]
    weight = space.work["total_mass"] * (np.linalg.norm(space.work["gravity"]) or 1.0)
    force, least = _driving_forces(space, lever, weight)
    driven = np.flatnonzero(np.abs(force) > 0.01 * np.abs(force).max())
    if np.linalg.norm(force) < least:
        return []

    constraints = space.arrays["jacobian"][ideal] / lever
    constraints /= np.linalg.norm(constraints, axis=1, keepdims=True).clip(1e-12)
    _, sizes, directions = np.linalg.svd(constraints)
    allowed = directions[np.count_nonzero(sizes > REDUNDANCY) :, driven]
    _, sizes, directions = np.linalg.svd(allowed)
    usable = directions[: np.count_nonzero(sizes > REDUNDANCY)] @ force[driven]
    return driven.tolist() if np.linalg.norm(usable) < _USABLE * np.linalg.norm(force) else []


def _driving_forces(space: Workspace, lever: np.ndarray, weight: float) -> tuple[np.ndarray, float]:
    """Return the joints' torques over their levers, and how large they must be to matter."""
    count = len(lever)
    motors = space.arrays["stepped"][count : 2 * count] / lever
    outside = space.arrays["applied"] / lever
    on_base = space.arrays["frames"]["kind"][space.arrays["dofs"]["frame"]] == kinds.FREE
    least = _WASTED_AT_REST * weight
    # pybullet does not report torque control. It shows in the outside force, if nothing else does.
    load = np.abs(outside[on_base]).max(initial=0.0)
    undisturbed = load < least
    least += _WASTED_BY_BRAKES * load
    force = np.where((motors == 0.0) & ~on_base & undisturbed, outside, motors)
    is_stalled = np.abs(space.v * lever)[np.abs(force) > least].max(initial=0.0) < _AT_REST
    return (force, least) if is_stalled else (motors, _WASTED_IN_MOTION * weight)
