"""Warnings about what acts on a scene in pybullet, but is missing from its `nh.System`."""

from collections.abc import Iterable, Iterator

from ..bullet.overlaps import are_touching, links_near, self_collisions
from ..bullet.stock import LinkId
from ..bullet.ties import gears_with_stale_settings
from ..errors import warn
from ..model.terrain import Patch
from .loose_floors import loose_floors
from .mechanisms import Survey, is_fitting
from .registry import Registry

MOST_NAMED = 6  # collisions


def warn_of_constraints(registry: Registry, found: Survey, complete: bool) -> None:
    for number, reason in found.refused.items():
        warn(
            f"The system lacks constraint {number}, so its motion may differ from scene.step()'s. "
            + reason
        )
    ties = [tie for each in found.mechanisms for tie in each.ties]
    gears = [tie.number for tie in ties if is_fitting(tie)]
    if complete:  # A user who later asks for the incomplete system knows of the gears.
        registry.omissions.mark_warned(("gears", *gears))
    elif gears:
        registry.omissions.warn_once(
            ("gears", *gears),
            f"The system lacks the gears between a body's own joints: constraint "
            f"{', '.join(map(str, gears))}. Analyse scene.system(complete=True) to have them.",
        )
    taken = {tie.number for tie in ties if complete or not is_fitting(tie)}
    suspect = [
        f"constraint {tie.number} with gearRatio={gear.ratio:g}"
        + f", gearAuxLink={gear.auxiliary}" * (gear.auxiliary >= 0)
        + ", and an erp" * (gear.law.position_gain > 0.0)
        for tie in gears_with_stale_settings(registry.client, found.ties)
        if tie.number in taken and (gear := tie.gear)
    ]
    if suspect:
        warn(
            f"The system takes {'; '.join(suspect)}. If you never gave a gear such a setting, "
            "pybullet has reported an earlier gear's. Call nh.install() before connecting, to put "
            "them on record."
        )


def warn_of_collisions(registry: Registry, found: Survey, patches: Iterable[Patch]) -> None:
    models = {x.id: x.model for each in found.mechanisms for x in each.movers}

    def label(link: LinkId) -> str:
        body = link[0]
        if body in models:
            return models[body].label(link[1])
        return f"body {body} ({registry.client.name(body)!r})"

    pairs = _collisions(registry, found, list(patches))
    if named := list(dict.fromkeys(f"{label(one)} with {label(other)}" for one, other in pairs)):
        more = f"; and {len(named) - MOST_NAMED} more" * (len(named) > MOST_NAMED)
        warn(
            "The system lacks pybullet's collisions, and these touch now: "
            f"{'; '.join(named[:MOST_NAMED])}{more}. Its motion will differ from scene.step()'s. "
            "Declare a contact there, or fasten a load with createConstraint."
        )


def _collisions(
    registry: Registry, found: Survey, patches: list[Patch]
) -> Iterator[tuple[LinkId, LinkId]]:
    client, scenery = registry.client, registry.scenery
    models = {x.id: x.model for each in found.mechanisms for x in each.movers}
    moving = {(k, i) for k, x in models.items() for i in x.links if not x.is_anchored(i)}
    grounds: dict[LinkId, set[LinkId]] = {}  # by link: the grounds of its contacts
    for binding in registry.bindings:
        body, ground = binding.contact.body, binding.ground
        own = set(binding.floors).difference(loose_floors(scenery, binding))
        own |= {x.link for x in patches if (body, binding.link) in x.admits}
        own |= set() if ground.body is None else {(ground.body, ground.link)}
        for carried in binding.carried_links(models[body]):
            grounds.setdefault((body, carried), set()).update(own)
    for link in sorted(moving):
        for other in links_near(scenery, link):
            is_declared = other in grounds.get(link, ()) or link in grounds.get(other, ())
            is_repeat = other in moving and other < link
            if not (is_declared or is_repeat) and are_touching(client, link, other):
                yield link, other
    for body in models:
        yield from self_collisions(client, body)
