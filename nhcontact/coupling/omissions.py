"""Warnings about contacts that the user may wrongly count on, and settings that do not act."""

from collections.abc import Iterator, Mapping

from ..bullet.client import Client
from ..bullet.floors import Floors
from ..bullet.record.record import Record
from ..bullet.replaced import AT_THE_FLOOR
from ..bullet.tracked import TrackedBody
from ..contacts.normal_spring import RIGID
from ..errors import warn
from ..model import kinds
from .binding import Binding


class Omissions:
    """Each warning is given once."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self.orphans: dict[int, tuple[str, str]] = {}  # body -> its name, why it lost contacts
        self._foreign: set[int] = set()
        self._warned: set[object] = set()

    def warn_of_bodies(self, bindings: list[Binding], bodies: Mapping[int, TrackedBody]) -> None:
        client, orphans, self.orphans = self._client, self.orphans, {}
        loaded = set(client.bodies()).difference(bodies)
        messages = [
            f"Body {body} {cause}, so its contacts were dropped. Add new contacts for it."
            for body, (name, cause) in orphans.items()
            if body in loaded and client.name(body) == name
        ]
        foreign = set(filter(client.marks.is_driven_by_another, loaded))
        messages += [
            f"Body {body} is in another scene, whose contacts do not act in this scene's step. "
            "Use one scene for each client, and close a scene when you are done with it."
            for body in sorted(foreign - self._foreign)
        ]
        self._foreign = foreign
        for message in messages + self._fresh(self._missed_floors(bindings, bodies)):
            warn(message)

    def warn_of_settings(self, bindings: list[Binding]) -> None:
        if self._client.record:
            for message in self._fresh(_replaced_settings(self._client.record, bindings)):
                self._client.diagnostics.replaced[message] = None
                warn(message)

    def has_warned(self, key: object) -> bool:
        return key in self._warned

    def mark_warned(self, key: object) -> None:
        self._warned.add(key)

    def warn_once(self, key: object, message: str) -> None:
        if key not in self._warned:
            self._warned.add(key)
            warn(message)

    def _fresh(self, found: Iterator[tuple[object, str]]) -> list[str]:
        messages = {key: message for key, message in found if key not in self._warned}
        self._warned.update(messages)
        return list(messages.values())

    def _missed_floors(
        self, bindings: list[Binding], bodies: Mapping[int, TrackedBody]
    ) -> Iterator[tuple[object, str]]:
        floors = Floors(self._client)
        for binding in bindings:
            body = binding.contact.body
            carries = binding.carried_links(bodies[body].model)
            if not carries or binding.ground.kind != kinds.PLANE:
                continue
            if missed := floors.missed_by((body, binding.link), binding.ground):
                yield (body, "carried"), missed.describe(body)


def _replaced_settings(record: Record, bindings: list[Binding]) -> Iterator[tuple[object, str]]:
    for binding in (each for each in bindings if each.site and each.floors):
        own = binding.contact.body, binding.link
        for body, link in (own, *binding.floors):
            dynamics = record.bodies[body].dynamics if body in record.bodies else {}
            for name in (name for name in AT_THE_FLOOR if dynamics.get((link, name))):
                if name == "contactStiffness" and binding.contact._normal_spring != RIGID:
                    continue
                yield (
                    name,
                    f"{name} is set on link {link} of body {body}, but does not act between a "
                    f"wheel and its floor: that contact {AT_THE_FLOOR[name]}. It acts on all else.",
                )
        if binding.has_unsupported_anisotropy:
            yield (
                "anisotropicFriction",
                f"anisotropicFriction does not act between link {own[1]} of body {own[0]} and its "
                "floor. It does so only on a disc, and if it is the same all round the axle.",
            )
        if record.engine.get("enableConeFriction") == 0:
            yield "cone", "enableConeFriction=0 does not act on wheels, whose cone stays round."
