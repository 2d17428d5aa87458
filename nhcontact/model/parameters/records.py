"""Read a value from its record, or make a record with another value.

A value may be an array with a leading axis of runs. The record then holds such arrays too.
"""

import math
from typing import Any, TypeVar

import numpy as np

from .. import kinds
from ..arrays import ORIGIN, Array
from ..bodies import Body, Link
from ..terrain import LARGEST_FRICTION, Surface
from ..touches import THINNEST, Profile, RowSpec, TouchSpec

T = TypeVar("T")
LEAST_FRICTION = 1e-12  # stands for no friction, in a row that is kept

# The name of a coefficient in a `Surface`, by the kind of row that it limits
_COEFFICIENTS = {
    kinds.ALONG: "lateral",
    kinds.ACROSS: "lateral",
    kinds.SPIN: "spinning",
    kinds.PITCH: "rolling",
    kinds.ROLL: "rolling",
}


def altered(record: T, **fields: Any) -> T:
    """As `dataclasses.replace`, in a tenth of its time."""
    other = object.__new__(type(record))
    object.__setattr__(other, "__dict__", record.__dict__ | fields)
    return other


def clipped(value: Any, least: float, most: float = math.inf) -> Any:
    if isinstance(value, float):
        return least if value < least else most if value > most else value
    return np.clip(value, least, most)


def rounded(value: float) -> float:
    """Recover the number that was given, from a product or a quotient of it."""
    return float(f"{value:.15g}")


def with_link(body: Body, index: int, **fields: Any) -> Body:
    return altered(body, links=body.links | {index: altered(body.links[index], **fields)})


def with_center_of_mass(body: Body, index: int, point: Array) -> Body:
    """Move a link's centre of mass. The joints of its children stay where they are in the link."""
    shift = inertial_shift(body.links[index], point)
    for child in body.links.values():
        if child.parent == index and child.index >= 0:
            body = with_link(body, child.index, pivot=child.pivot - shift)
    return with_link(body, index, inertial_position=point, mass_offset=ORIGIN)


def center_of_mass_of(body: Body, index: int) -> Array:
    link = body.links[index]
    return link.inertial_position + link.inertial_rotation @ link.mass_offset


def with_mass_offset(body: Body, index: int, point: Array) -> Body:
    """As `with_center_of_mass`, for a body whose state and ties stay in pybullet's frames."""
    offset = inertial_shift(body.links[index], point)
    return with_link(body, index, mass_offset=tuple(offset.tolist()))


def inertial_shift(link: Link, point: Array) -> Array:
    """From a link's centre of mass to a point of its URDF frame, in its inertial axes."""
    return (point - link.inertial_position) @ link.inertial_rotation


def origin_of(body: Body, index: int) -> Array | None:
    if index < 0:
        return None
    parent = body.links[body.links[index].parent]
    return parent.inertial_position + parent.inertial_rotation @ body.links[index].pivot


def with_origin(body: Body, index: int, point: Array) -> Body:
    return with_link(body, index, pivot=inertial_shift(body.links[body.links[index].parent], point))


def with_radius(spec: TouchSpec, radius: Any) -> TouchSpec:
    """Change the radius. A crown stays as it is, and all of a profile grows alike."""
    growth, (core, crown, _) = radius - spec.radius, spec.radii
    fields: dict[str, Any] = {"radius": radius, "size": radius}
    if spec.spoke:
        fields["center"] = tuple(
            x + growth * y for x, y in zip(spec.center, spec.spoke, strict=True)
        )
    elif spec.profile:
        fields["profile"] = Profile(tuple((y, r + growth) for y, r in spec.profile.points))
        fields["radii"] = core + growth, crown, 0.0
    else:
        fields["radii"] = radius - crown, crown, 0.0
        is_thinnest = spec.half_width <= max(THINNEST * spec.size - crown, 0.0)
        if spec.slots and spec.steering == kinds.BY_AXLE:
            least = 0.0 if is_thinnest else spec.half_width
            fields["half_width"] = clipped(THINNEST * radius - crown, least)
    return altered(spec, **fields)


def _coefficient(spec: TouchSpec, row: RowSpec) -> str | None:
    is_drag = row.kind == kinds.ALONG and spec.steering == kinds.BY_BLADE
    is_tyres_moment = row.is_tyre and row.kind not in kinds.LINEAR
    return None if row.ideal or is_drag or is_tyres_moment else _COEFFICIENTS.get(row.kind)


def row_of(spec: TouchSpec, coefficient: str) -> RowSpec | None:
    """The first row that a coefficient limits."""
    return next((row for row in spec.rows if _coefficient(spec, row) == coefficient), None)


def coefficient_of(spec: TouchSpec, name: str) -> float | None:
    """The static coefficient. That of a contact which follows pybullet is its link's own."""
    if (row := row_of(spec, name)) is None or row.forward == math.inf:
        return None
    if spec.surface:
        return getattr(spec.surface, name)
    return row.forward if row.stiction == 1.0 else rounded(row.forward * row.stiction)


def with_coefficient(spec: TouchSpec, name: str, value: Any) -> TouchSpec:
    """Kinetic friction follows static friction if it equals that, and otherwise stays."""
    if spec.surface:
        return _with_surface(spec, name, value)
    rows, limit = list(spec.rows), clipped(value, LEAST_FRICTION)
    for k, row in enumerate(rows):
        if _coefficient(spec, row) == name and row.stiction == 1.0:
            rows[k] = altered(row, forward=limit, backward=limit)
        elif _coefficient(spec, row) == name:
            rows[k] = altered(row, stiction=limit / row.forward)
    return altered(spec, rows=tuple(rows))


def _with_surface(spec: TouchSpec, name: str, value: Any) -> TouchSpec:
    given: list[Any] = [*(spec.surface or ())]
    given[Surface._fields.index(name)] = value
    own, floor = Surface(*given), spec.floor
    if name == "restitution":
        return altered(spec, surface=own, restitution=clipped(value * floor.restitution, 0.0, 1.0))
    return altered(spec, rows=rows_between(spec, own, floor), surface=own)


def limits_between(spec: TouchSpec, own: Surface, floor: Surface) -> list[tuple[int, Any]]:
    """Each row that friction limits, with the limit that Bullet's rules give for two surfaces."""
    grip, found = clipped(own.lateral * floor.lateral, LEAST_FRICTION, LARGEST_FRICTION), []
    for k, row in enumerate(spec.rows):
        if (field := _coefficient(spec, row)) == "lateral":
            found.append((k, row.scale * grip))
        elif field:
            limit = getattr(own, field) * floor.lateral + getattr(floor, field) * own.lateral
            found.append((k, clipped(limit, LEAST_FRICTION, LARGEST_FRICTION)))
    return found


def rows_between(spec: TouchSpec, own: Surface, floor: Surface) -> tuple[RowSpec, ...]:
    rows = list(spec.rows)
    for k, limit in limits_between(spec, own, floor):
        rows[k] = altered(rows[k], forward=limit, backward=limit)
    return tuple(rows)


def kinetic_of(spec: TouchSpec) -> float | None:
    row = row_of(spec, "lateral")
    return row.forward if row else None


def has_stiction(spec: TouchSpec) -> bool:
    return any(row.stiction != 1.0 for row in spec.rows)


def with_kinetic(spec: TouchSpec, value: Any) -> TouchSpec:
    limit = clipped(value, LEAST_FRICTION)
    rows = (
        altered(row, forward=limit, backward=limit, stiction=row.stiction * row.forward / limit)
        if _coefficient(spec, row) == "lateral"
        else row
        for row in spec.rows
    )
    return altered(spec, rows=tuple(rows))


def is_tyre(spec: TouchSpec) -> bool:
    return bool(spec.tyre) or any(np.any(row.stiffness) for row in spec.rows)


def restitution_of(spec: TouchSpec) -> float | None:
    if spec.rows[0].ideal or spec.rows[0].kind != kinds.NORMAL:
        return None
    if is_tyre(spec) and not spec.surface:
        return None
    return (spec.surface or spec).restitution


def with_restitution(spec: TouchSpec, value: Any) -> TouchSpec:
    if spec.surface:
        return _with_surface(spec, "restitution", value)
    return altered(spec, restitution=value)


def slip_stiffness_of(spec: TouchSpec, kind: int) -> float | None:
    """A shape with no heading has only one slip stiffness, the longitudinal one."""
    if kind == kinds.ACROSS and spec.steering == kinds.BY_GROUND:
        return None
    return next((row.stiffness for row in spec.rows if row.kind == kind and row.stiffness), None)


def with_slip_stiffness(spec: TouchSpec, kind: int, value: Any) -> TouchSpec:
    is_round = spec.steering == kinds.BY_GROUND and not spec.spoke
    own = (kinds.ALONG, kinds.ACROSS) if is_round else (kind,)
    rows = (altered(row, stiffness=value) if row.kind in own else row for row in spec.rows)
    return altered(spec, rows=tuple(rows))
