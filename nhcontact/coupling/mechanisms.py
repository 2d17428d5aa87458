"""Sort a scene's bodies into the mechanisms that contacts and constraints make of them.

Unlike an island of the step, a mechanism does not depend on what happens to touch it.
"""

from dataclasses import dataclass, field

from ..bullet.ties import listed_constraints, read_tie
from ..bullet.tracked import TrackedBody
from ..errors import Error
from ..model import kinds, ties
from ..model.ties import End, Tie
from .binding import Binding, Lookup
from .registry import Registry


@dataclass
class Mechanism:
    movers: list[TrackedBody]
    grounds: list[TrackedBody]  # whose anchored links it stands on or is tied to
    bindings: list[Binding]
    ties: list[Tie]


@dataclass
class Survey:
    mechanisms: list[Mechanism] = field(default_factory=list)
    declared: set[int] = field(default_factory=set)  # the movers that no constraint brought in
    ties: list[Tie] = field(default_factory=list)  # all of pybullet's readable constraints
    refused: dict[int, str] = field(default_factory=dict)  # the reason, by constraint


def survey(registry: Registry) -> Survey:
    lookup, bindings, found = registry.lookup(), registry.bindings, Survey()
    groups = {body: group for group in registry.groups for body in group}
    found.declared = set(groups)
    for number in listed_constraints(registry.client):
        if tie := read_tie(registry.client, number):
            found.ties.append(tie)
        elif _may_act(registry, number, found.declared):
            found.refused[number] = "It anchors a soft body, or its axes are not valid."

    taken: list[tuple[Tie, int]] = []  # each with a body that it moves
    waiting = [tie for tie in found.ties if tie.impulse > 0.0]
    while reached := [tie for tie in waiting if _reaches(tie, groups, lookup)]:
        waiting = [tie for tie in waiting if tie not in reached]
        for tie in reached:
            if fault := _fault_of(tie, lookup):
                found.refused[tie.number] = fault
            else:
                moved = [end.body for end in _ends(tie) if _moves(end, lookup)]
                joined = sorted({each for body in moved for each in groups.get(body, [body])})
                groups.update(dict.fromkeys(joined, joined))
                taken.append((tie, moved[0]))

    for first in sorted({group[0] for group in groups.values()}):
        own = [x for x in bindings if groups[x.contact.body][0] == first]
        tied = sorted(tie for tie, body in taken if groups[body][0] == first)
        others = {body for x in own for body in (*x.bodies, *x.moving_grounds)}
        others = others.union(*(tie.bodies for tie in tied)).difference(groups[first])
        movers, grounds = (list(map(lookup, sorted(each))) for each in (groups[first], others))
        found.mechanisms.append(Mechanism(movers, grounds, own, tied))
    return found


def is_fitting(tie: Tie) -> bool:
    """A gear between a body's own joints is only in the complete system."""
    return bool(tie.gear) and tie.parent.body == tie.child.body


def _may_act(registry: Registry, number: int, bodies: set[int]) -> bool:
    """pybullet does not report which body an anchor is on."""
    known = registry.client.record and registry.client.record.constraints.get(number)
    return not known or any(body in bodies for body, _ in known.ends)


def _ends(tie: Tie) -> list[End]:
    return [end for end in (tie.parent, tie.child) if end.body != ties.WORLD]


def _moves(end: End, lookup: Lookup) -> bool:
    model = lookup(end.body).model
    return end.link not in model.links or not model.is_anchored(end.link)


def _reaches(tie: Tie, groups: dict[int, list[int]], lookup: Lookup) -> bool:
    return any(end.body in groups and _moves(end, lookup) for end in _ends(tie))


def _fault_of(tie: Tie, lookup: Lookup) -> str:
    try:
        models = [lookup(end.body).model for end in _ends(tie)]
        links = [x.links[x.link_index(end.link)] for x, end in zip(models, _ends(tie), strict=True)]
        if tie.gear and tie.gear.auxiliary >= 0:
            links.append(models[0].links[models[0].link_index(tie.gear.auxiliary)])
    except Error as error:
        return str(error)
    is_single = all(link.kind in (kinds.REVOLUTE, kinds.PRISMATIC) for link in links)
    if tie.gear and not (is_single and tie.parent[:2] != tie.child[:2]):
        return "A gear needs two revolute or prismatic joints."
    return ""
