"""What a scene adds to `saveState`, so that a motion repeats bit for bit after `restoreState`."""

import weakref
from contextlib import suppress
from dataclasses import dataclass, field

from ..bullet.stock import LinkId, p
from ..dynamics.workspace import Memory
from ..errors import Error
from .binding import Binding
from .collision_handler import LastDetection
from .collisions.slots import Capacity
from .contact_graph import Edge
from .internal_states import Values
from .island import Island
from .loose_floors import drop_loose_floors, loose_floors
from .stepper import Stepper


@dataclass
class SavedScene:
    stepper: "weakref.ref[Stepper] | None" = None
    islands: dict[Island, Memory] = field(default_factory=dict)
    ages: dict[Edge, float] = field(default_factory=dict)
    capacities: dict[int, Capacity] = field(default_factory=dict)
    detection: LastDetection | None = None  # if the islands had that state's contact points
    loose_floors: dict[Binding, list[LinkId]] = field(default_factory=dict)
    internal: Values = field(default_factory=dict)  # for islands that are rebuilt by then


def save_scene(stepper: Stepper) -> SavedScene:
    registry, graph = stepper.registry, stepper.registry.graph
    return SavedScene(
        weakref.ref(stepper),
        {island: island.remember() for island in registry.islands},
        {edge: stepper.time - last for edge, last in graph.edges.items()},
        graph.capacities.copy(),
        stepper.last_detection(),
        {binding: loose_floors(registry.scenery, binding) for binding in registry.bindings},
        {key: x for island in registry.islands for key, x in island.internal.values().items()},
    )


def restore_scene(stepper: Stepper, saved: SavedScene | None) -> None:
    """Restore the islands that were saved, and restart any others."""
    if saved and not saved.islands and (record := stepper.client.record):
        # Bullet keeps its old points if it has saved none.
        record.collisions.drop_points()
    if not (saved and saved.stepper and saved.stepper() is stepper):
        saved = SavedScene()
    if (
        saved.capacities
        or saved.ages
        or stepper.registry.graph.capacities
        or stepper.registry.graph.edges
    ):
        with suppress(Error):  # The next step will deal with it.
            _restore_graph(stepper, saved)
    for island in stepper.registry.islands:
        if island in saved.islands:
            island.recall(saved.islands[island])
        else:
            island.forget()
            with suppress(Error, p.error):  # A body may be gone.
                island.restore_internal(saved.internal)
    if saved.detection and set(stepper.registry.islands) == saved.islands.keys():
        with suppress(Error):
            stepper.recall_detection(saved.detection)


def _restore_graph(stepper: Stepper, saved: SavedScene) -> None:
    stepper.catch_up()
    registry = stepper.registry
    edges = {edge: stepper.time - age for edge, age in saved.ages.items()}
    registry.graph.restore(edges, saved.capacities)
    for binding in registry.bindings:
        drop_loose_floors(registry.scenery, [binding])
        binding.floors += saved.loose_floors.get(binding, [])
    registry.reinstate(list(saved.islands), stepper.time)
