"""A scene's equations, as the analysis takes them."""

import numpy as np

from ..analysis.system.part import Part
from ..analysis.system.system import System
from ..model.arrays import Array
from .completion import complete as completed
from .kernels import commands
from .stepper import Stepper


def make_system(stepper: Stepper, complete: bool) -> System:
    stepper.follow_world()
    contacts = [binding.contact for binding in stepper.roster.bindings]
    numbers = {contact: number for number, contact in enumerate(contacts)}
    parts = []
    for island in stepper.roster.islands:
        island.adopt(commands.ADOPT, stepper.time)
        touches = {numbers[contact]: own for contact, own in island.touches.items()}
        customs = [numbers[binding.contact] for binding in island.bindings if binding.custom]
        declared = [count for binding in island.bindings for count in binding.count_declared()]
        snapshot = island.snapshot(stepper.time)
        if complete:
            if island.orders:
                island.orders.review()  # Reading the motors empties the journal it follows.
            client = stepper.client
            snapshot = completed(snapshot, island.movers, client.record, client.settings())
        parts.append(Part(snapshot, touches, customs, declared))
    return System(parts, contacts, stepper.substeps)


def read_system_state(stepper: Stepper) -> tuple[tuple[int, ...], Array]:
    """Of the system that `make_system` would make."""
    stepper.follow_world()
    islands = stepper.roster.islands
    for island in islands:
        island.adopt(commands.ADOPT, stepper.time)
    parts = [x.space.q for x in islands] + [x.space.v for x in islands]
    return tuple(body.id for x in islands for body in x.movers), np.concatenate([[], *parts])
