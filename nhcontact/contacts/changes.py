"""Copies of a contact or a spring with other parameter values. The original is unchanged."""

import copy
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from .ball import Ball
from .contact import Contact
from .disc import Disc
from .ellipsoid import Ellipsoid
from .friction import Coulomb, Law
from .normal_spring import NormalSpring
from .spring import Spring


def changed_contact(contact: Contact, values: Mapping[str, Any]) -> Contact:
    """The values have been checked. Each belongs to the contact or to its friction law."""
    other = copy.copy(contact)
    own = {name: x for name, x in values.items() if name in vars(contact) and name != "friction"}
    if isinstance(contact, Disc) and "radius" in own and isinstance(contact.profile, tuple):
        growth = own["radius"] - contact.radius
        own |= {
            "profile": tuple((y, r + growth) for y, r in contact.profile),
            "_is_measured": False,
        }
    if given := {name: x for name, x in values.items() if name in NormalSpring._fields}:
        own["_normal_spring"] = contact._normal_spring._replace(**given)
    vars(other).update(own, friction=changed_law(contact, values), _reader=contact._reader)
    return other


def changed_law(contact: Contact, values: Mapping[str, Any]) -> Law:
    """Return a contact's law with the values that belong to it, which this checks."""
    law = contact.friction
    if isinstance(law, Coulomb):
        fields = asdict(law)
        if "friction" in values:
            fields["static"] = values["friction"]
            fields["kinetic"] = values["friction"] if law.kinetic == law.static else law.kinetic
        return Coulomb(**fields | {name: x for name, x in values.items() if name in fields})
    if law is None:
        return None
    if isinstance(contact, Ball | Ellipsoid) and "longitudinal" in values:  # It has no heading.
        values = {"cornering": values["longitudinal"], **values}
    contact._check_law(other := law._changed(dict(values)))
    return other


def changed_spring(spring: Spring, values: Mapping[str, Any]) -> Spring:
    return replace(spring, **values)
