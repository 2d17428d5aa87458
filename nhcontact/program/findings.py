"""What the report says of each body. It outlasts the body, as programs load many in turn."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..bullet.client import Client
from ..bullet.record.record import BodyRecord
from ..bullet.replaced import CompliantLink, compliant_links
from ..bullet.stock import link_name
from ..contacts import Coulomb
from ..contacts.normal_spring import RIGID
from ..coupling.binding import Binding
from .choice import Choice, choose, explain

NOT_DECLARED = "no automatic scene is looking for wheels, and the program has declared none"


class Described(NamedTuple):
    link: str
    kind: str
    radius: float
    law: str  # empty for pybullet's friction


@dataclass(eq=False)
class Finding:
    body: int
    name: str
    entry: BodyRecord | None
    choice: Choice | None = None  # of the automatic scene
    contacts: list[Described] = field(default_factory=list)
    compliant: list[CompliantLink] = field(default_factory=list)
    keeps_damping: bool = False
    failure: str = ""  # why it was last given back
    has_round_parts: bool | None = None  # None until its shapes have been read for the report
    passed_over: list[tuple[str, str]] = field(default_factory=list)  # link and reason
    loads: int = 1  # the number of bodies like it

    @property
    def reason(self) -> str:
        """Why it has no contacts, if it has none."""
        return self.choice.reason if self.choice else NOT_DECLARED

    @property
    def is_of_interest(self) -> bool:
        looks_wheeled = self.choice and (self.choice.wheel_joints or self.choice.is_urgent)
        return bool(self.contacts or self.failure or self.has_round_parts or looks_wheeled)

    @property
    def kind(self) -> Hashable:
        """A key that is the same for loads of one model with the same outcome, at any scale."""
        links = tuple(contact[:2] for contact in self.contacts)
        return self.name, self.reason, links, bool(self.failure)


class Findings:
    """`is_thorough` reads each body's shapes while it exists, for a report at the very end."""

    def __init__(self) -> None:
        self.is_thorough = False
        self._present: dict[int, Finding] = {}
        self._past: dict[Hashable, Finding] = {}
        self._explained: dict[Hashable, Finding] = {}  # by model

    def note_choice(self, client: Client, body: int, choice: Choice) -> None:
        if client.can_move(body):  # The others are scenery.
            finding = self._finding(client, body)
            finding.choice, finding.has_round_parts = choice, None
            if self.is_thorough:
                self._explain(client, finding)

    def note_failure(self, body: int, cause: str) -> None:
        if finding := self._present.get(body):
            finding.failure = cause

    def note_release(self, client: Client) -> None:
        """The program's own scene has replaced the automatic one, whose choices no longer hold."""
        for body in filter(client.can_move, client.bodies()):
            finding = self._finding(client, body)
            finding.choice, finding.contacts, finding.compliant = None, [], []

    def note_contacts(
        self, client: Client, bindings: Iterable[Binding], keeps_damping: bool
    ) -> None:
        by_body: dict[int, list[Binding]] = {}
        for binding in bindings:
            by_body.setdefault(binding.contact.body, []).append(binding)
        for body, own in by_body.items():
            finding = self._finding(client, body)
            contacts = [_described(client, binding) for binding in own]
            if contacts != finding.contacts:
                finding.contacts, finding.keeps_damping = contacts, keeps_damping
                rigid = (x for x in own if x.site and x.contact._normal_spring == RIGID)
                links = {link for x in rigid for link in (x.tread, *x.floors)}
                links = {link for link in links if client.marks.has(link[0])}
                finding.compliant = compliant_links(client, sorted(links))
                if self.is_thorough and finding.has_round_parts is None:
                    self._explain(client, finding)

    def complete(self, client: Client) -> None:
        """Read the shapes of the bodies that exist now. That changes nothing in pybullet."""
        for body in filter(client.can_move, client.bodies()):
            if (finding := self._finding(client, body)).has_round_parts is None:
                self._explain(client, finding)

    def retire(self) -> None:
        """Archive the findings when the client's connection has ended."""
        for finding in self._present.values():
            _merge(self._past, finding)
        self._present = {}

    def all(self) -> list[Finding]:
        merged: dict[Hashable, Finding] = {}
        for finding in (*self._past.values(), *self._present.values()):
            _merge(merged, finding)
        return list(merged.values())

    def _finding(self, client: Client, body: int) -> Finding:
        entry, name = client.record.bodies[body] if client.record else None, client.name(body)
        known = self._present.get(body)
        if not (known and known.entry is entry and known.name == name):
            if known:
                _merge(self._past, known)
            known = self._present[body] = Finding(body, name, entry)
        return known

    def _explain(self, client: Client, finding: Finding) -> None:
        body, source = finding.body, finding.entry and finding.entry.source
        model = source and (hash(source.text), finding.name, finding.reason)
        if not (known := self._explained.get(model)):
            explained = explain(client, body, finding.choice or choose(client, body))
            known = Finding(body, finding.name, None, has_round_parts=explained.has_round_parts)
            known.passed_over = [
                (link_name(client.id, body, link), why)
                for link, why in explained.passed_over.items()
            ]
            if model:
                self._explained[model] = known
        finding.has_round_parts, finding.passed_over = known.has_round_parts, known.passed_over


def _described(client: Client, binding: Binding) -> Described:
    contact = binding.contact
    name = link_name(client.id, contact.body, binding.link)
    is_usual = contact._follows_pybullet and isinstance(contact.friction, Coulomb)
    law = "" if is_usual else repr(contact.friction)
    return Described(name, type(contact).__name__, getattr(contact, "radius", 0.0), law)


def _merge(merged: dict[Hashable, Finding], finding: Finding) -> None:
    """Merge a finding with others of its kind. The latest represents them all."""
    if finding.is_of_interest:
        earlier = merged.get(finding.kind)
        loads = finding.loads + (earlier.loads if earlier else 0)
        merged[finding.kind] = replace(finding, loads=loads)
