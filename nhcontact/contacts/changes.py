"""A contact or a spring with other values of its parameters. The first one stays as it is."""

import copy
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from .contact import Contact
from .cushion import Cushion
from .disc import Disc
from .friction import Coulomb, LinearSlip
from .spring import Spring


def changed_contact(contact: Contact, values: Mapping[str, Any]) -> Contact:
    """The values have been checked. Each is of the contact or of its friction law."""
    other, law = copy.copy(contact), contact.friction
    fields = asdict(law) if isinstance(law, Coulomb | LinearSlip) else {}
    if isinstance(law, Coulomb) and "friction" in values:
        fields["static"] = values["friction"]
        fields["kinetic"] = values["friction"] if law.kinetic == law.static else law.kinetic
    fields |= {name: value for name, value in values.items() if name in fields}
    if isinstance(law, LinearSlip) and not hasattr(contact, "axis") and "longitudinal" in values:
        fields["cornering"] = values["longitudinal"]  # It has no heading.
    own = {name: x for name, x in values.items() if name in vars(contact) and name != "friction"}
    if isinstance(contact, Disc) and "radius" in own and isinstance(contact.profile, tuple):
        growth = own["radius"] - contact.radius
        own |= {
            "profile": tuple((y, r + growth) for y, r in contact.profile),
            "_is_measured": False,
        }
    if given := {name: x for name, x in values.items() if name in Cushion._fields}:
        own["_cushion"] = contact._cushion._replace(**given)
    vars(other).update(
        own, friction=type(law)(**fields) if law and fields else law, _reader=contact._reader
    )
    return other


def changed_spring(spring: Spring, values: Mapping[str, Any]) -> Spring:
    return replace(spring, **values)
