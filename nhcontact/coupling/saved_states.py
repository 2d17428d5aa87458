"""What a scene adds to `saveState`, so that a motion repeats bit for bit after `restoreState`."""

import weakref
from contextlib import suppress
from dataclasses import dataclass, field

from ..bullet.stock import LinkId, p
from ..dynamics.workspace import Memory
from ..errors import Error
from .binding import Binding
from .collisions.slots import Room
from .company import Bond
from .encounters import Meeting
from .internal_states import Values
from .island import Island
from .loose_floors import drop_loose_floors, loose_floors
from .stepper import Stepper


@dataclass
class SavedScene:
    stepper: "weakref.ref[Stepper] | None" = None
    islands: dict[Island, Memory] = field(default_factory=dict)
    ages: dict[Bond, float] = field(default_factory=dict)
    rooms: dict[int, Room] = field(default_factory=dict)
    meeting: Meeting | None = None  # if the islands had the contact points of that state
    loose_floors: dict[Binding, list[LinkId]] = field(default_factory=dict)
    internal: Values = field(default_factory=dict)  # for islands that are others by then


def save_scene(stepper: Stepper) -> SavedScene:
    roster, company = stepper.roster, stepper.roster.company
    return SavedScene(
        weakref.ref(stepper),
        {island: island.remember() for island in roster.islands},
        {bond: stepper.time - last for bond, last in company.bonds.items()},
        company.rooms.copy(),
        stepper.last_meeting(),
        {binding: loose_floors(roster.scenery, binding) for binding in roster.bindings},
        {key: x for island in roster.islands for key, x in island.internal.values().items()},
    )


def restore_scene(stepper: Stepper, saved: SavedScene | None) -> None:
    """What was not saved begins anew."""
    if saved and not saved.islands and (record := stepper.client.record):
        # Bullet keeps its old points if it has saved none.
        record.collisions.drop_points()
    if not (saved and saved.stepper and saved.stepper() is stepper):
        saved = SavedScene()
    if saved.rooms or saved.ages or stepper.roster.company.rooms or stepper.roster.company.bonds:
        with suppress(Error):  # The next step will deal with it.
            _restore_company(stepper, saved)
    for island in stepper.roster.islands:
        if island in saved.islands:
            island.recall(saved.islands[island])
        else:
            island.forget()
            with suppress(Error, p.error):  # A body may be gone.
                island.restore_internal(saved.internal)
    if saved.meeting and set(stepper.roster.islands) == saved.islands.keys():
        with suppress(Error):
            stepper.recall_meeting(saved.meeting)


def _restore_company(stepper: Stepper, saved: SavedScene) -> None:
    stepper.catch_up()
    roster = stepper.roster
    bonds = {bond: stepper.time - age for bond, age in saved.ages.items()}
    roster.company.restore(bonds, saved.rooms)
    for binding in roster.bindings:
        drop_loose_floors(roster.scenery, [binding])
        binding.floors += saved.loose_floors.get(binding, [])
    roster.reinstate(list(saved.islands), stepper.time)
