"""Make a snapshot with other parameter values. The original stays as it is."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ..arrays import Array, cross, rotation_matrix
from ..bodies import SIZES, Body
from ..snapshot import Snapshot
from ..terrain import Patch
from ..ties import End
from .keys import Place, Target
from .owners import LINK
from .records import altered, inertial_shift, with_link
from .table import PARAMETERS, Value

Change = tuple[Target, Value]

_OF_LINKS = {each.name: each for each in PARAMETERS if each.owner is LINK}


def changed(snapshot: Snapshot, changes: Sequence[Change], *, checks: bool = True) -> Snapshot:
    """With `checks`, refuse a value that is not physical, unless the snapshot has it already."""
    steps = [(place, value, target) for target, value in changes for place in target.places]
    if len(steps) > 1:
        steps.sort(key=lambda step: step[0].order)
    for target, value in changes if checks else ():
        _refuse(target, value, _is_finite(target, value), "finite")
    result = snapshot
    for (_, parameter, at), value, _ in steps:
        result = parameter.owner.put(result, at, parameter.write, value)
    for place, value, target in steps if checks else ():
        record = place.parameter.owner.get(result, place.at)
        for is_met, demand in place.parameter.demands(*record, value):
            if not _holds(is_met):
                _refuse(target, value, is_met | _is_kept(snapshot, place, value), demand)
    if result.bodies is not snapshot.bodies and (result.ties or result.patches):
        return _with_fixtures_kept(snapshot, result)
    return result


def changed_body(body: Body, link: int, **values: Any) -> Body:
    """A body with these parameters of one link, unchecked. Vectors are arrays."""
    for name, value in values.items():
        if name == "joint_damping":
            body = with_link(body, link, damping=value / body.links[link].gearing ** 2)
        else:
            body = _OF_LINKS[name].write(body, link, value)
    return body


def refuse_repeats(targets: Sequence[Target]) -> None:
    seen: set[tuple[int, int, str]] = set()
    for target in targets:
        if not seen.isdisjoint(keys := target.record_keys):
            raise InputError(f"The {target.label} is given twice. Leave one of its keys out.")
        seen.update(keys)


def _holds(is_met: Any) -> bool:
    return bool(is_met.all() if isinstance(is_met, np.ndarray) else is_met)


def _is_finite(target: Target, value: Value) -> Any:
    if isinstance(value, float):
        return math.isfinite(value)
    if target.is_vector and value.ndim == 1:
        return all(map(math.isfinite, value.tolist()))
    return np.isfinite(value).all(-1) if target.is_vector else np.isfinite(value)


def _is_kept(snapshot: Snapshot, place: Place, value: Value) -> Any:
    """Whether a value is as it was: still massless, or a scaled copy of an unphysical inertia."""
    former = place.read(snapshot)
    if not place.parameter.is_vector:
        return (value == former) & (former == 0.0)
    scale = np.sum(value, -1, keepdims=True) / (former.sum() or 1.0)
    is_alike = np.isclose(value, scale * former, 1e-9, 0.0) & ((scale > 0.0) | (value == former))
    return is_alike.all(-1)


def _refuse(target: Target, value: Any, is_met: Any, demand: str) -> None:
    if _holds(is_met):
        return
    run = ""
    if np.ndim(is_met):
        index = int(np.argmin(is_met))
        run, value = (
            f" in run {index}",
            value[index] if np.ndim(value) > target.is_vector else value,
        )
    raise InputError(f"The {target.label} must be {demand}, not {np.array(value).tolist()}{run}.")


def _shifts(old: Snapshot, new: Snapshot) -> dict[tuple[int, int], Array]:
    """The shifts of the centres of mass that have moved, in their links' inertial axes."""
    return {
        (body.id, k): inertial_shift(former.links[k], link.inertial_position)
        for former, body in zip(old.bodies, new.bodies, strict=True)
        for k, link in body.links.items()
        if link.inertial_position is not former.links[k].inertial_position
    }


def _with_fixtures_kept(old: Snapshot, new: Snapshot) -> Snapshot:
    """Ties and patches are given from their link's centre of mass. They stay with the link.

    Values for many runs are skipped: they go only to a workspace, which does this by itself.
    """
    shifts = {link: shift for link, shift in _shifts(old, new).items() if shift.ndim == 1}

    def end(own: End) -> End:
        shift = shifts.get((own.body, own.link))
        return own if shift is None else own._replace(point=tuple((own.point - shift).tolist()))

    def patch(own: Patch) -> Patch:
        if own.link not in shifts or own.pose is not None:
            return own
        forms = (altered(form, position=form.position - shifts[own.link]) for form in own.forms)
        return altered(own, forms=tuple(forms))

    if not shifts:
        return new
    ties = tuple(x._replace(parent=end(x.parent), child=end(x.child)) for x in new.ties)
    return altered(new, ties=ties, patches=tuple(map(patch, new.patches)))


def moved_state(old: Snapshot, new: Snapshot, q: Array, v: Array) -> tuple[Array, Array]:
    """The state with the same pose and motion, as q and v hold a floating base's centre of mass."""
    q, v, shifts, i, j = q.copy(), v.copy(), _shifts(old, new), 0, 0
    for body in old.bodies:
        if (body.id, -1) in shifts:
            shift = rotation_matrix(q[i + 3 : i + 7]) @ shifts[body.id, -1]
            q[i : i + 3] += shift
            v[j : j + 3] += cross(v[j + 3 : j + 6], shift)
        for link in body.links.values():
            i, j = i + SIZES[link.kind][0], j + SIZES[link.kind][1]
    return q, v
