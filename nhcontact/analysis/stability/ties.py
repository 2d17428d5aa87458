"""A steady motion treats every tie as rigid, and checks at the end that it has the force."""

import numpy as np

from ...errors import Error
from ..system.loops import tie_label
from ..system.system import System
from .balance import Balance


def check_loads(system: System, balance: Balance) -> None:
    reduced, space = balance.reduced, balance.reduced.space
    if not space.ties.specs:
        return
    reduced.present_grip(balance.x)
    impulses = {x.number: x.impulse for part in system._parts for x in part.snapshot.ties}
    forces, spins = space.arrays["rows"]["force"], space.tree.frames["spin"]
    for index, (tie, spec) in enumerate(zip(space.ties.table, space.ties.specs, strict=True)):
        first, turn, end = tie[["first_row", "first_turn", "end_row"]].tolist()
        # Bullet limits each of the world's axes. A load that turns comes to lie along them.
        order = 2 if np.abs(spins[tie["frame"]]).max() > 1e-9 else np.inf
        limit = impulses[spec.number] / space.model["period"]
        for load, unit in ((forces[first:turn], "N"), (tie["size"] * forces[turn:end], "N m")):
            if len(load) and (need := np.linalg.norm(load, order)) > limit:
                raise Error(
                    f"This motion needs {need:.4g} {unit} of {tie_label(space, index)}, whose "
                    f"maxForce is {limit:.4g}, so it is not steady. Raise that with "
                    "changeConstraint, or use nh.simulate."
                )
