"""Find parameters by their keys, and check the values that are given for them."""

import operator
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...text import quoted
from ..arrays import converted
from ..snapshot import Snapshot
from .owners import CONTACT, LinkId, Owner
from .table import PARAMETERS, Parameter, Value
from .tyres import ADDITIONS

Key = tuple[int, int | str, str]


class Place(NamedTuple):
    order: int  # its parameter's index in PARAMETERS
    parameter: Parameter
    at: Any  # the record's address, as its `Owner` takes it

    def read(self, snapshot: Snapshot) -> Any:
        return self.parameter.read(*self.parameter.owner.get(snapshot, self.at))

    def exists(self, snapshot: Snapshot) -> bool:
        record = self.parameter.owner.get(snapshot, self.at)
        return self.parameter.read(*record) is not None and self.parameter.applies(*record)


class Target(NamedTuple):
    """What a key sets: one record, or all on its link that have a parameter of that name."""

    key: tuple[int, int, str]
    label: str
    places: tuple[Place, ...]

    @property
    def is_vector(self) -> bool:
        return self.places[0].parameter.is_vector

    @property
    def record_keys(self) -> list[tuple[int, int, str]]:
        """One key for each of its places."""
        (body, link, name), count = self.key, len(self.places)
        return [(body, link, f"{name}_{k}") for k in range(count)] if count > 1 else [self.key]

    def read(self, snapshot: Snapshot) -> Value:
        value = self.places[0].read(snapshot)
        return np.array(value) if self.is_vector else float(value)

    def taken(self, value: Any, for_each_run: bool = False) -> Value:
        """Check a value: a float or a vector, or perhaps an array with one for each run."""
        if isinstance(value, float) and not self.is_vector:
            return float(value)
        rank, array = int(self.is_vector), _real_array(value)
        ranks = (rank, rank + 1) if for_each_run else (rank,)
        if array is None or array.ndim not in ranks or (rank and array.shape[-1] != 3):
            one, many = ("three numbers", "(n, 3)") if rank else ("a number", "(n,)")
            others = f", or an array of shape {many} for n runs" if for_each_run else ""
            is_array = array is not None and array.size > 3
            given = f"an array of shape {np.shape(value)}" if is_array else quoted(value)
            raise InputError(f"The {self.label} must be {one}{others}, not {given}.")
        return array if array.ndim else float(array)


def _real_array(value: Any) -> np.ndarray | None:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        return None
    return converted(array, array.size <= 3) if array.dtype.kind in "fiu" else None


class Parameters:
    """The parameters of a snapshot, and of any that differs from it in their values alone.

    `contacts` are the touches of each contact. Where a link has several records with one parameter,
    a number after its name picks one of them, as in "radius_0".
    """

    def __init__(self, snapshot: Snapshot, contacts: Sequence[slice]) -> None:
        self.bodies = {x.id: x for x in snapshot.bodies if x.floating or x.joints}
        self._snapshot, self._records = snapshot, dict[Owner, dict[LinkId, list[Any]]]()
        for owner in dict.fromkeys(each.owner for each in PARAMETERS):
            own = self._records[owner] = {}
            for link, at in owner.places(snapshot, contacts):
                own.setdefault(link, []).append(at)
        self._targets: dict[LinkId, dict[str, Target]] = {}

    def of_link(self, body: int, link: int) -> dict[str, Target]:
        if (body, link) not in self._targets:
            found: dict[str, list[Place]] = {}
            for order, parameter in enumerate(PARAMETERS):
                for at in self._records[parameter.owner].get((body, link), ()):
                    if (place := Place(order, parameter, at)).exists(self._snapshot):
                        found.setdefault(parameter.name, []).append(place)
            for name, places in list(found.items()):
                found |= {f"{name}_{k}": [x] for k, x in enumerate(places) if len(places) > 1}
            label = self.bodies[body].label(link)
            own = self._targets[body, link] = {
                name: Target((body, link, name), f"{name} of {label}", tuple(places))
                for name, places in found.items()
            }
            # A DC motor's friction goes by its field's name too, unless that could be a contact's.
            if "motor_friction" in own and (body, link) not in self._records[CONTACT]:
                places = found["motor_friction"]
                target = Target((body, link, "friction"), f"friction of {label}", tuple(places))
                own["friction"] = own["motor_friction"] = target
        return self._targets[body, link]

    def values(
        self, snapshot: Snapshot, given: Mapping[Any, Value] | None = None
    ) -> dict[tuple[int, int, str], Value]:
        """Each parameter once. Records that share one are numbered, unless they agree on it.

        `given` takes the place of the snapshot's values, by the keys of single records.
        """
        values: dict[tuple[int, int, str], Value] = {}
        for body, link in ((x.id, k) for x in self.bodies.values() for k in x.links):
            own = self.of_link(body, link)
            for target in (x for name, x in own.items() if name == x.places[0].parameter.name):
                found = {
                    key: copy(given[key]) if given and key in given else own[key[2]].read(snapshot)
                    for key in target.record_keys
                }
                first, *others = found.values()
                agree = all(np.array_equal(first, other) for other in others)
                values |= {target.key: first} if agree else found
        return values

    def find(self, key: Any) -> Target:
        return find_among([self], key)[1]


def find_among(systems: Sequence[Parameters], key: Any) -> tuple[int, Target]:
    """Return the index of the system that has a key, and the key's target."""
    if not (isinstance(key, tuple) and len(key) == 3 and isinstance(key[2], str)):
        raise InputError(
            f'A parameter\'s key is (body, link, name), such as (1, -1, "mass"), not {quoted(key)}.'
        )
    number, name = _as_index(key[0]), key[2]
    index = next((k for k, each in enumerate(systems) if number in each.bodies), None)
    if index is None or number is None:
        known = ", ".join(f"{x.id} {x.name!r}" for each in systems for x in each.bodies.values())
        raise InputError(
            f"Body {quoted(key[0])} has no parameters here. The bodies that have are: {known}."
        )
    own, body = systems[index], systems[index].bodies[number]
    given = key[1].decode() if isinstance(key[1], bytes) else _as_index(key[1])
    link = body.link_index(str(key[1]) if given is None else given)
    targets = own.of_link(number, link)
    if name not in targets:
        others = [repr(x.name) for k, x in body.links.items() if name in own.of_link(number, k)]
        hint = f" These links have it: {', '.join(others)}." if others else ""
        if name in ("friction", "rolling", "spinning"):
            hint += " A contact has it only if it was built with a value above zero."
        elif name in (*ADDITIONS, "sliding"):
            hint += " A tyre law that was built without it has none, but scene.change can add it."
        raise InputError(
            f"There is no parameter {quoted(name)} of {body.label(link)}. Its parameters are: "
            f"{', '.join(targets) or 'none, as it cannot move'}.{hint}"
        )
    return index, targets[name]


def as_mapping(given: Any) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise InputError(
            f"parameters must be a dict from (body, link, name) to values, not {quoted(given)}."
        )
    return given


def _as_index(value: Any) -> int | None:
    try:
        return None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        return None
