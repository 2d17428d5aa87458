"""The forces of tyres, sliding friction and DC motors, read from the solver. No law is repeated."""

import numpy as np

from ...dynamics import commands, structs, work
from ...dynamics.workspace import Workspace, recall
from ...errors import Error
from ...model import kinds
from ...model.arrays import Array
from .grip import Grip, apply_torques

# Over so short a span, in s, the solver softens no tyre and foresees no event.
SPAN = 1e-9

States = tuple[Array, Array, Array]  # q, v and the internal states z


def law_forces(
    space: Workspace, grip: Grip, time: float, states: States, torques: Array, ramps: Array
) -> tuple[Array, Array]:
    """For some states, the force of each compliant or sliding row while the held ones hold, and z'.

    `ramps` are the accelerations of the held rows on the joints. A singular state gives NaN. A DC
    motor's first WINDING row gets its torque beyond the commanded one.
    """
    rows, touches, model = space.arrays["rows"], space.arrays["touches"], space.model
    q, v, z = states
    forces, rates = np.zeros((len(q), len(rows))), np.zeros_like(z)
    yields = grip.soft | grip.sliding
    motors = space.arrays["dc_motors"]
    if not (yields.any() or z.size or len(motors)):
        return forces, rates

    # Held rows become ideal, lifted touches vacant, and drives at their limits plain torques.
    memory, keeps_periods = space.remember(), model["keeps_periods"]
    model["keeps_periods"], space.arrays["drives"]["strength"] = False, 0.0
    deflections = space.arrays["tyres"]["deflection"]
    places = deflections.copy()
    deflections[:] = places if grip.relaxes else -1
    rows["ideal"], touches["defined"] = grip.held, grip.touching
    touches["vacant"] = ~grip.touching
    touches["stiffness"][rows["touch"][grip.held & rows["is_support"]]] = 0.0
    commanded = np.where(rows["kind"] == kinds.MOTOR, grip.drives.forces, 0.0)
    torques = torques + commanded @ space.arrays["jacobian"]
    apply_torques(space, torques[0])
    space.arrays["applied"][:] = (grip.drives.forces - commanded) @ space.arrays["jacobian"]
    frictions, motors["friction"] = motors["friction"].copy(), 0.0
    windings = motors["gearbox_row"] + 1
    yields[windings] = True
    explicit = grip.soft & (rows["is_tyre"] | rows["is_support"])
    linear = grip.soft & ~explicit
    modes = np.select(
        [grip.held, explicit, linear, grip.sliding],
        [structs.HELD, structs.EXPLICIT, structs.SOFT, structs.SLIDING],
    )
    inputs = space.arrays["inputs"]["value"]
    mode, force, ramp = rows["mode"], rows["force"], rows["ramp"]
    try:
        for k in range(len(q)):
            space.q[:], space.v[:], inputs[:], ramp[:] = q[k], v[k], torques[k], ramps[k]
            space.internal[:] = z[k]
            mode[:], force[:], space.state["modes"] = modes, 0.0, work.KEPT
            try:
                space.run(commands.BEGIN | commands.SETTLE, time, SPAN)
            except Error:
                if space.work["status"] == work.INTERRUPTED:
                    raise
                forces[k], rates[k] = np.nan, np.nan
                continue
            is_convex = structs.SLIDING in mode[linear]
            forces[k] = _convex_forces(space) if is_convex else force
            forces[k, windings] = motors["torque"] - motors["command"]
            rates[k] = space.arrays["internal_rate"]
    finally:
        model["keeps_periods"], deflections[:] = keeps_periods, places
        motors["friction"] = frictions
        recall(memory)
    return forces * yields, rates


def deflect(space: Workspace, forces: Array, z: Array) -> None:
    """Give each carcass the z at which its springs carry the rows' forces.

    It needs the springs that `law_forces` has left in the treads.
    """
    for tyre in space.arrays["tyres"][space.arrays["tyres"]["deflection"] >= 0]:
        touches = space.arrays["touches"][tyre["first_touch"] : tyre["end_touch"]]
        treads = touches["tread"]
        for k, (row, axis) in enumerate((("along", "x"), ("across", "y"))):
            acts = (treads[row] >= 0) & (treads[axis]["spring"] > 0.0)
            pull = (acts * touches["facing"]) @ forces[treads[row]]
            spring = (acts * treads["share"]) @ treads[axis]["spring"]
            z[tyre["deflection"] + k] = pull / spring if spring > 0.0 else 0.0


def _convex_forces(space: Workspace) -> Array:
    """Read a saturated tyre's force from the convex problem, the only place that has its law."""
    costs = space.arrays["costs"][: space.work["problem"]["count"]]
    forces = np.zeros(len(space.arrays["rows"]))
    forces[costs["row"]] = costs["impulse"] / SPAN
    return forces
