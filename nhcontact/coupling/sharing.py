"""Which systems share a step with Bullet's solver, and that step."""

from typing import Any

from ..bullet.client import Client, Settings
from .collision_handler import CollisionHandler
from .island import Island
from .loose_floors import drop_loose_floors
from .registry import Registry


def sort_islands(
    registry: Registry, collision_handler: CollisionHandler, time: float
) -> tuple[list[Island], list[Island]]:
    """Split the islands into those on which something acts that only Bullet knows, and the rest."""
    watched, unsolvable = registry.client.watched, collision_handler.unsolvable
    is_dragged = bool(watched and watched.has_window and watched.mouse.is_down())
    coupled, alone = list[Island](), list[Island]()
    for island in registry.islands:
        if is_mirrored := is_dragged or island.needs_bullet or island in unsolvable:
            # Bullet would add its own contact.
            if drop_loose_floors(registry.scenery, island.bindings):
                island.look_around(registry.client.settings(), time, True)
                collision_handler.forget_routes()
            if registry.filters.ignored:
                registry.filters.exclude_now(island.cluster.movers)
            _log(registry.client, collision_handler, island, is_dragged)
        if is_mirrored or island.is_mirrored:
            island.set_mirrored(is_mirrored)
        (coupled if is_mirrored else alone).append(island)
    return coupled, alone


def _log(
    client: Client, collision_handler: CollisionHandler, island: Island, is_dragged: bool
) -> None:
    if is_dragged:
        reason = "the mouse is down in the GUI"
    elif island.command_feed and island.command_feed.needs_bullet:
        reason = island.command_feed.why_bullet_is_needed()
    elif island.cluster.is_tied_outside:
        reason = "it is tied to a body that its system cannot take"
    else:
        reason = collision_handler.why_unsolvable(island)
    own = next((body.id for body in island.movers if not body.is_guest), None)
    message = f"Body {own} shares its step with Bullet's solver, because {reason}."
    if not is_dragged:
        client.diagnostics.refuse_if_strict(message)
    client.diagnostics.shared_steps[message] += 1
    for body in island.cluster.movers if client.record else ():
        if client.record and client.record.bodies[body].places:
            client.diagnostics.fall_back(
                f"{message} That solver has the origins and centres of mass of body {body} where "
                "they were before scene.change, so the step is less exact."
            )


def step_bullet(client: Client, settings: Settings, coupled: list[Island]) -> Any:
    """Take one period in Bullet, with the contacts of these systems mirrored."""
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
