"""The JSON in a trajectory's file, which says what its columns mean."""

import json
from typing import Any, NamedTuple

from ..system.catalogue import JOINT_KINDS, Catalogue, Joint, Outline
from .limits import MOST_CHARACTERS
from .recording import FixedBase, Recording


class Description(NamedTuple):
    catalogue: Catalogue
    fixed_bases: list[FixedBase]
    contacts: list[tuple[str, str]]  # the name and the kind of each
    internal_states: list[str]


def write_description(recording: Recording) -> str:
    return json.dumps(
        {
            "bodies": [
                {**body._asdict(), "joints": [joint._asdict() for joint in body.joints]}
                for body in recording._catalogue.bodies.values()
            ],
            "fixed_bases": [base._asdict() for base in recording._fixed_bases],
            "contacts": [{"name": each.name, "kind": each.kind} for each in recording.contacts],
            "internal_states": recording.internal_states,
        }
    )


def read_description(text: str, version: int) -> Description:
    """Raise ValueError for anything that would break a later lookup, plot or replay."""
    try:
        stored = json.loads(text)
    except RecursionError:
        raise ValueError("its description is nested too deeply") from None
    bodies = [_outline(body) for body in _field(stored, "bodies", list)]
    if not bodies or len({body.id for body in bodies}) < len(bodies):
        raise ValueError("its description needs one or more bodies, each with an id of its own")
    # The name of each column starts with that of its body.
    if sum(len(body.name) * len(body.joints) for body in bodies) > MOST_CHARACTERS:
        raise ValueError(f"the names of its columns exceed {MOST_CHARACTERS:,} characters")
    names = _field(stored, "internal_states", list) if version > 1 else []
    if not all(isinstance(name, str) for name in names):
        raise ValueError("an internal state in its description has no proper name")
    return Description(
        Catalogue(bodies),
        [_fixed_base(base) for base in _field(stored, "fixed_bases", list)],
        [
            (_field(x, "name", str), _field(x, "kind", str))
            for x in _field(stored, "contacts", list)
        ],
        names,
    )


def _outline(body: Any) -> Outline:
    joints = tuple(
        Joint(_field(joint, "number", int), *(_field(joint, key, str) for key in Joint._fields[1:]))
        for joint in _field(body, "joints", list)
    )
    numbers = [joint.number for joint in joints]
    if numbers[:1] != [-1] or len(set(numbers)) < len(numbers):
        raise ValueError("a body in its description lacks its base, or has a joint twice")
    if any(joint.kind not in JOINT_KINDS for joint in joints):
        raise ValueError("a joint in its description is of no known kind")
    return Outline(_field(body, "id", int), _field(body, "name", str), joints)


def _fixed_base(base: Any) -> FixedBase:
    def vector(key: str, size: int) -> tuple[float, ...]:
        values = _field(base, key, list)
        if len(values) != size or not all(isinstance(x, int | float) for x in values):
            raise ValueError(f"a {key!r} in its description is not {size} numbers")
        return tuple(map(float, values))

    return FixedBase(
        _field(base, "body", int),
        float(_field(base, "time", int | float)),
        *map(vector, ("position", "orientation", "velocity", "spin"), (3, 4, 3, 3)),
    )


def _field(record: Any, key: str, kind: Any) -> Any:
    if not (isinstance(record, dict) and isinstance(record.get(key), kind)):
        raise ValueError(f"its description lacks a proper {key!r}")
    return record[key]
