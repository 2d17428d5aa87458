"""pybullet's settings that do not act, or act otherwise, on a body that has our contacts."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .client import Client
from .record.fittings import WHOLE_BODY
from .record.record import BodyRecord
from .stock import LinkId, link_name, p

# What a program may set on a wheel or its floor, and why it does not act there
AT_THE_FLOOR = {
    "contactStiffness": 'is rigid, unless it is given stiffness="pybullet"',
    "collisionMargin": "has no margin",
}


class CompliantLink(NamedTuple):
    body: int
    name: str
    stiffness: float


def compliant_links(client: Client, links: Iterable[LinkId]) -> list[CompliantLink]:
    """The links that have a contact stiffness, which a file may have given."""
    found = ((link, p.getDynamicsInfo(*link, client.id)[9]) for link in links)
    return [CompliantLink(k[0], link_name(client.id, *k), x) for k, x in found if x > 0.0]


def describe_replaced(
    entry: BodyRecord | None, compliant: list[CompliantLink], keeps_damping: bool
) -> Iterator[str]:
    given = entry.dynamics if entry else {}
    for name in () if keeps_damping else ("linearDamping", "angularDamping"):
        if (WHOLE_BODY, name) not in given:
            yield f"{name} is 0 in place of the default 0.04"
    if (WHOLE_BODY, "maxJointVelocity") not in given:
        yield "maxJointVelocity has no limit in place of the default 100"
    yield "it never sleeps"
    for link in compliant:
        yield (
            f"contactStiffness {link.stiffness:g} of link {link.name!r} of body {link.body} does "
            f"not act between wheel and floor: that contact {AT_THE_FLOOR['contactStiffness']}"
        )
    if any(name == "frictionAnchor" and value for (_, name), value in given.items()):
        yield "frictionAnchor is not needed between wheel and floor: that contact does not creep"
