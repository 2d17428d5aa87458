"""Whether the end of a search is an answer: steady, near the start, and clear of every guard."""

from typing import NamedTuple

import numpy as np

from ...dynamics.joints.stops import STOP_SLOP
from ...dynamics.solver.tolerances import SLOP
from ...errors import Error
from ...model import kinds
from ...model.arrays import Array
from .balance import TOLERANCE, Balance
from .grip import Grip, Mask
from .reduced import Reduced

# At a great enough speed any residual looks small. A search may end this much faster than it began.
RUNAWAY = 1e3
# rad: the tilt from the start at which a base has turned over, and one that cannot lean has tipped
OVERTURNED, TIPPED = 0.5 * np.pi, 0.5
TURNING = 0.02  # of the system's typical rate: the sign of a slower yaw rate is ignored
SHOWN = ("forward_speed", "side_speed", "yaw_rate", "lean", "pitch")
# A trial run takes so many steps. Its own error may be this many times the tolerance.
TRIAL_STEPS, COARSENESS = 8, 100.0


class Origin(NamedTuple):
    """The state from which a search was requested."""

    x: Array
    down: Mask  # the touches that it stands on
    drift: Array | None  # the state, if it skids as its motors ask: keep its turning sense
    top_rate: float  # the fastest rate there, or that the motors ask for


def why_too_far(reduced: Reduced, grip: Grip, ignorable: Mask, x: Array, origin: Origin) -> str:
    """Say why a state is too far from the search's origin, or return ""."""
    if reduced.rate_scales(x)[1] > RUNAWAY * origin.top_rate:
        return "it ran away to ever greater speeds."
    chart, frames = reduced.chart, reduced.space.tree.frames
    bases = frames["dof"][frames["root"][reduced.space.arrays["touches"]["frame"]]]
    for base in chart.bases:
        legs = origin.down & (bases == base.dof)
        # A tilt that lifts a wheel, or eases the conflict between several, is not a lean into a
        # turn.
        may_lean = grip.touching[legs].all() and (legs.sum() < 4 or not len(grip.redundant))
        for i in range(base.dof + 3, base.dof + 6) if legs.any() else ():
            turn = abs(np.angle(np.exp(1j * (x[i] - origin.x[i])))) * (not ignorable[i])
            where = f"{chart.names[i]} is {turn:.2g} rad from its start."
            if chart.roles[i] in ("lean", "pitch") and turn > (OVERTURNED if may_lean else TIPPED):
                return f"it has tipped over: {where}"
            if chart.roles[i] == "yaw" and base.leader and turn > OVERTURNED:
                return f"it has jackknifed: {where}"
    return ""


def why_rejected(balance: Balance, origin: Origin) -> str:
    """Say why a balance is not an answer, or return ""."""
    fault = (
        why_too_far(balance.reduced, balance.grip, balance.ignorable, balance.x, origin)
        or _unsteadiness(balance)
        or _reversal(balance, origin)
        or _sinking(balance, origin.x)
        or _overtravel(balance)
    )
    return fault and f"A search ended {_where(balance)}. There {fault}"


def _where(balance: Balance) -> str:
    chart = balance.reduced.chart
    shown = [
        f"{name} = {value:.3g}"
        for name, role, value in zip(chart.names, chart.roles, balance.x, strict=False)
        if role in SHOWN and abs(value) > 1e-4
    ]
    return f"at {', '.join(shown)}" if shown else "near its start"


def _reversal(balance: Balance, origin: Origin) -> str:
    reduced, chart = balance.reduced, balance.reduced.chart
    if origin.drift is None:
        return ""
    for i in np.flatnonzero(np.array(chart.roles) == "yaw_rate"):
        is_turning = abs(origin.drift[i]) > TURNING * reduced.rate_scales(origin.drift)[0]
        if is_turning and balance.x[i] * origin.drift[i] < 0.0:
            return "it is steady, but turns the other way than the skid that it started in."
    return ""


def floors_of(balance: Balance) -> Mask:
    """The touches that rest on planes. A lone ideal support, as of a Planar, is only a guide."""
    touches, rows = balance.reduced.space.arrays["touches"], balance.reduced.space.arrays["rows"]
    is_guide = rows["ideal"][touches["first_row"]] & (touches["end_row"] - touches["first_row"] < 2)
    return balance.grip.touching & (touches["ground"] == kinds.PLANE) & ~is_guide


def _heights(reduced: Reduced, x: Array, grounds: Mask) -> Array:
    """The height of each frame's centre of mass over the planes of some touches."""
    reduced.place(x)
    frames, touches = reduced.space.tree.frames, reduced.space.arrays["touches"][grounds]
    centers = frames["origin"] + np.einsum("ki,kij->kj", frames["center"], frames["rotation"])
    heights = ((centers[:, None] - touches["point"]) * touches["normal"]).sum(axis=2)
    is_own = frames["root"][:, None] == frames["root"][touches["frame"]]
    return np.where(is_own & (frames["mass"][:, None] > 0.0), heights + touches["gap"], 0.0)


def _sinking(balance: Balance, origin: Array) -> str:
    """A system has no collision shapes, so a link counts by its centre of mass."""
    reduced, space = balance.reduced, balance.reduced.space
    touches, rows = space.arrays["touches"], space.arrays["rows"]
    floors = floors_of(balance)
    before, after = (_heights(reduced, x, floors) for x in (origin, balance.x))
    if (sunk := (before > SLOP * reduced.length) & (after < 0.0)).any():
        frame = int(np.flatnonzero(sunk.any(axis=1))[0])
        body, link = space.tree.owners[frame]
        label = next(each for each in space.snapshot.bodies if each.id == body).label(link)
        return f"the centre of {label} is {-after[frame].min():.3g} m below the ground."
    reduced.present_grip(balance.x)
    is_support = rows["is_support"][touches["first_row"]] & touches["defined"]
    is_support &= touches["stiffness"] == 0.0
    for i in np.flatnonzero(is_support & (touches["gap"] < -SLOP * touches["size"])):
        return f"{space.snapshot.touches[i].label} is {-touches['gap'][i]:.3g} m in its ground."
    return ""


def _overtravel(balance: Balance) -> str:
    reduced, space = balance.reduced, balance.reduced.space
    rows, places = space.arrays["rows"], reduced.drives.places @ reduced.chart.state(balance.x)[0]
    dofs = space.tree.dofs[rows["dof"]]
    excess = np.maximum(dofs["lower"] - places, places - dofs["upper"])
    # A limit at its full force has given way.
    is_firm = (rows["kind"] == kinds.STOP) & (balance.grip.drives.forces == 0.0)
    for i in np.flatnonzero(is_firm & (excess > 2.0 * STOP_SLOP)).tolist():
        return f"{reduced.joint_of(i)} is {excess[i]:.3g} beyond its limit."
    return ""


def _unsteadiness(balance: Balance) -> str:
    """The integrator has to keep the state for some steps.

    If the equations balance, it is allowed an error of its own. If they do not, it may still find
    the state steady, as where a contact is on the verge of sliding.
    """
    reduced, space, x = balance.reduced, balance.reduced.space, balance.x
    chart, n, is_balanced = reduced.chart, reduced.chart.size, balance.residual <= balance.tolerance
    if not (is_balanced or reduced.can_switch):
        return balance.describe()
    span = TRIAL_STEPS * space.snapshot.time_step
    try:
        change = (reduced.run(x, span) - x)[: chart.count]
    except Error as error:
        return f"a simulation fails: {error}" if is_balanced else balance.describe()
    change[:n] = np.where(chart.periodic, np.angle(np.exp(1j * change[:n])), change[:n])
    change[:n][balance.ignorable], change[reduced.idle_entries(balance.grip)] = 0.0, 0.0
    rate = reduced.rate_scales(x)[0]
    sizes = reduced.scales(rate)[: chart.count]
    sizes[n:] = np.maximum(sizes[n:], np.abs(x[n : chart.count]))
    residuals = np.abs(change) / (span * rate * sizes)
    residuals[chart.internal] *= min(span * rate, 1.0)  # They settle, and do not drift.
    if not is_balanced:
        return "" if residuals.max() <= balance.tolerance else balance.describe()
    if residuals.max() <= COARSENESS * max(balance.tolerance, TOLERANCE):
        return ""
    worst = int(residuals.argmax())
    return f"a simulation changes {chart.names[worst]} by {change[worst]:.3g} in {span:.3g} s."
