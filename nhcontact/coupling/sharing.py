"""Which systems share a step with Bullet's solver, and that step."""

from typing import Any

from ..bullet.client import Client, Settings
from .encounters import Encounters
from .island import Island
from .loose_floors import drop_loose_floors
from .roster import Roster


def sort_islands(
    roster: Roster, encounters: Encounters, time: float
) -> tuple[list[Island], list[Island]]:
    """Those on which something acts that only Bullet knows, and the others."""
    watched, crowded = roster.client.watched, encounters.crowded
    is_dragged = bool(watched and watched.has_window and watched.mouse.is_down())
    coupled, alone = list[Island](), list[Island]()
    for island in roster.islands:
        if is_mirrored := is_dragged or island.needs_bullet or island in crowded:
            # Bullet would add its own contact.
            if drop_loose_floors(roster.scenery, island.bindings):
                island.look_around(roster.client.settings(), time, True)
                encounters.forget_routes()
            if roster.filters.ignored:
                roster.filters.insist(island.party.movers)
            _log(roster.client, encounters, island, is_dragged)
        if is_mirrored or island.is_mirrored:
            island.set_mirrored(is_mirrored)
        (coupled if is_mirrored else alone).append(island)
    return coupled, alone


def _log(client: Client, encounters: Encounters, island: Island, is_dragged: bool) -> None:
    if is_dragged:
        reason = "the mouse is down in the GUI"
    elif island.orders and island.orders.needs_bullet:
        reason = island.orders.why_bullet_is_needed()
    elif island.party.is_tied_outside:
        reason = "it is tied to a body that its system cannot take"
    else:
        reason = encounters.why_crowded(island)
    own = next((body.id for body in island.movers if not body.is_guest), None)
    message = f"Body {own} shares its step with Bullet's solver, because {reason}."
    if not is_dragged:
        client.logbook.refuse_if_strict(message)
    client.logbook.shared_steps[message] += 1
    for body in island.party.movers if client.record else ():
        if client.record and client.record.bodies[body].places:
            client.logbook.fall_back(
                f"{message} That solver has the origins and centres of mass of body {body} where "
                "they were before scene.change, so the step is less exact."
            )


def step_bullet(client: Client, settings: Settings, coupled: list[Island]) -> Any:
    """One period, with the contacts of these systems mirrored."""
    client.helpers.lent = 0
    try:
        sweeps = 0
        for island in coupled:
            island.install_mirrors()
            sweeps = max(sweeps, island.mirroring.sweeps)
        result = client.step_period(settings, sweeps)
        for island in coupled:
            island.read_outcome()
        return result
    finally:
        for island in coupled:
            island.remove_mirrors()
