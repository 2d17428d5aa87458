"""The report: what nhcontact has done to a program, as text."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..bullet import diagnostics
from ..bullet.diagnostics import Diagnostics
from ..bullet.replaced import describe_replaced
from ..text import printable
from .findings import Finding, Findings
from .untaken import NO_GROUND

WIDTH = 100
MOST_LINES = 20  # of fall-backs, whose messages may differ only in a number
_ACTIVITIES = {
    diagnostics.SETTING_UP: "reading models, building systems and compiling",
    diagnostics.SOLVING: "nhcontact's solver",
    diagnostics.DETECTING: "Bullet's search for collisions",
    diagnostics.BULLET: "Bullet's own step",
    diagnostics.TRANSFERRING: "passing commands and states to and from pybullet",
    diagnostics.PROGRAM: "the program, with its other calls and the steps of worlds without wheels",
}


@dataclass
class ClientHistory:
    """The history of one client id, through all its connections and resets."""

    diagnostics: Diagnostics = field(default_factory=Diagnostics)
    findings: Findings = field(default_factory=Findings)


def write_report(histories: dict[int, ClientHistory]) -> str:
    sections = ["\n".join(_section(client, each)) for client, each in sorted(histories.items())]
    return "\n\n".join(sections or ["nhcontact: this process has connected no pybullet client."])


def _section(client: int, history: ClientHistory) -> Iterator[str]:
    log, findings = history.diagnostics, history.findings.all()
    yield f"nhcontact report for client {client}"
    steps = log.steps + log.stock_steps
    yield f"{log.steps:,} of {steps:,} steps were nhcontact's. The others were stock pybullet's."
    for finding in findings:
        yield ""
        yield from _body(finding)
    if not findings:
        yield from ("", "No body that can move has round parts.")
    if log.replaced:
        yield from ("", "Settings of the program that do not act")
        yield from (_item(message) for message in log.replaced)
    fall_backs = [
        *(f"{x} ({n:,} times)" if n > 1 else x for x, n in log.fall_backs.most_common()),
        *(f"{x} (in {n:,} of Bullet's steps)" for x, n in log.shared_steps.most_common()),
    ]
    yield from ("", "Fall-backs" if fall_backs else "Fall-backs: none")
    yield from map(_item, fall_backs[:MOST_LINES])
    if len(fall_backs) > MOST_LINES:
        yield _item(f"and {len(fall_backs) - MOST_LINES:,} more")
    total = sum(log.seconds)
    yield from ("", f"Time: {total:.2f} s")
    for activity, title in _ACTIVITIES.items():
        seconds = log.seconds[activity]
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
        replaced = describe_replaced(finding.entry, finding.compliant, finding.keeps_damping)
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
