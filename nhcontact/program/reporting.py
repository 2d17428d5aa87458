"""The report: what nhcontact has done to a program, as text."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..bullet import logbook
from ..bullet.logbook import Logbook
from ..bullet.replaced import describe_replaced
from ..text import printable
from .findings import Finding, Findings
from .untaken import NO_GROUND

WIDTH = 100
MOST_LINES = 20  # of fall-backs, whose messages may differ in a number
_ACTIVITIES = {
    logbook.SETTING_UP: "reading models, building systems and compiling",
    logbook.SOLVING: "nhcontact's solver",
    logbook.DETECTING: "Bullet's search for collisions",
    logbook.BULLET: "Bullet's own step",
    logbook.PASSING: "passing commands and states to and from pybullet",
    logbook.PROGRAM: "the program, with its other calls and the steps of worlds without wheels",
}


@dataclass
class Account:
    """Of one client id, through all its connections and resets."""

    logbook: Logbook = field(default_factory=Logbook)
    findings: Findings = field(default_factory=Findings)


def write_report(accounts: dict[int, Account]) -> str:
    sections = ["\n".join(_section(client, each)) for client, each in sorted(accounts.items())]
    return "\n\n".join(sections or ["nhcontact: this process has connected no pybullet client."])


def _section(client: int, account: Account) -> Iterator[str]:
    book, findings = account.logbook, account.findings.all()
    yield f"nhcontact report for client {client}"
    steps = book.steps + book.stock_steps
    yield f"{book.steps:,} of {steps:,} steps were nhcontact's. The others were stock pybullet's."
    for finding in findings:
        yield ""
        yield from _body(finding)
    if not findings:
        yield from ("", "No body that can move has round parts.")
    if book.replaced:
        yield from ("", "Settings of the program that do not act")
        yield from (_item(message) for message in book.replaced)
    fall_backs = [
        *(f"{x} ({n:,} times)" if n > 1 else x for x, n in book.fall_backs.most_common()),
        *(f"{x} (in {n:,} of Bullet's steps)" for x, n in book.shared_steps.most_common()),
    ]
    yield from ("", "Fall-backs" if fall_backs else "Fall-backs: none")
    yield from map(_item, fall_backs[:MOST_LINES])
    if len(fall_backs) > MOST_LINES:
        yield _item(f"and {len(fall_backs) - MOST_LINES:,} more")
    total = sum(book.seconds)
    yield from ("", f"Time: {total:.2f} s")
    for activity, title in _ACTIVITIES.items():
        seconds = book.seconds[activity]
        yield f"  {seconds:8.3f} s {seconds / (total or 1.0):5.0%}  {title}"


def _body(finding: Finding) -> Iterator[str]:
    title = f"Body {finding.body}" + f" {finding.name!r}" * bool(finding.name)
    title += f", and {finding.loads - 1:,} more like it" * (finding.loads > 1)
    if finding.contacts:
        yield _item(f"{title}: taken", 0)
    elif finding.failure:
        yield _item(f"{title}: not taken. {finding.failure}", 0)
    else:
        yield _item(f"{title}: not taken, as {finding.reason or NO_GROUND}", 0)
    for link, kind, radius, law in finding.contacts:
        is_point = kind in ("Ball", "Glide") and not radius
        size = ", a skid that touches at one point" if is_point else f", radius {radius:.4g} m"
        size, law = size * (is_point or radius > 0.0), law and f", friction={law}"
        yield _item(f"{kind} on link {link!r}{size}{law}")
    if finding.contacts and finding.failure:
        yield _item(f"Given back to pybullet at least once. {finding.failure}")
    yield from _passed_over(finding)
    if finding.contacts:
        replaced = describe_replaced(finding.entry, finding.padded, finding.keeps_damping)
        yield from (_item(f"Replaced: {each}") for each in replaced)


def _passed_over(finding: Finding) -> Iterator[str]:
    taken = {contact.link for contact in finding.contacts}
    others = [(link, why) for link, why in finding.passed_over if link not in taken]
    for reason in Counter(why for _, why in others):
        links = ", ".join(repr(link) for link, why in others if why == reason)
        yield _item(f"Passed over {links}: {reason}")


def _item(text: str, indent: int = 2) -> str:
    first, later = " " * indent, " " * (indent + 4)
    return textwrap.fill(printable(text), WIDTH, initial_indent=first, subsequent_indent=later)
