"""Which rows hold, are compliant or slide. An analysis fixes that, to have smooth equations."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...dynamics import commands, structs
from ...dynamics.compiled.memory import table
from ...dynamics.solver.exact.rank import NEARLY_BEST
from ...dynamics.solver.tolerances import REDUNDANCY
from ...dynamics.workspace import Workspace
from ...errors import AssemblyError
from ...model import kinds
from ...model.arrays import Array
from ..system.loops import assemble, degenerate_rows, make_workspace
from ..system.part import joined, slots_in_use
from ..system.system import System
from .drives import DriveModes, Drives
from .motors import LOCK, Laws
from .throttles import without_commanded_lags

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Below this speed, in m/s or rad/s, nothing slides and a tyre is rigid.
STILL = 1e-5


def whole_workspace(
    system: System, motors: Laws | None = None, closing: bool = True
) -> tuple[Workspace, Mask]:
    """One workspace for all parts, evaluated at the state, and the touches that are defined.

    Its ties have no limit of force. With `closing`, even those that are wide open are closed.
    """
    snapshot = system._with_own_internal(joined(system._parts, system.q, system.v))
    snapshot = without_commanded_lags(snapshot)
    space = make_workspace(
        replace(
            snapshot,
            motors=snapshot.motors | (motors or {}),
            ties=tuple(tie._replace(impulse=LOCK.impulse) for tie in snapshot.ties),
            fittings={k: replace(x, cones=(), servos=()) for k, x in snapshot.fittings.items()},
            swivels={},
        )
    )
    space.ties.table["is_assembled"] |= closing
    assemble(space, system.time)
    defined = space.arrays["touches"]["defined"].astype(bool)  # EVALUATE would enable the spares.
    space.run(commands.EVALUATE, system.time)
    on_world = space.arrays["touches"]["collider"] >= 0
    return space, np.where(on_world, _keep_features(space), defined)


def _keep_features(space: Workspace) -> Mask:
    """Extend to infinite grounds the terrain features that the contacts are on, or will land on."""
    touches = space.arrays["touches"]
    idle = (touches["collider"] >= 0) & touches["spare"].astype(bool) & ~slots_in_use(space)
    idle |= touches["vacant"].astype(bool)
    touches["vacant"][idle], touches["defined"][idle], touches["gap"][idle] = True, False, 0.0
    space.model["terrain"] = 0
    return ~idle


def of_touches(space: Workspace, values: np.ndarray, otherwise: float) -> np.ndarray:
    """Give each row its touch's value, or `otherwise` if the row has no touch."""
    return np.append(values, np.array(otherwise, values.dtype))[space.arrays["rows"]["touch"]]


def gripping_rows(space: Workspace, touching: Mask) -> Mask:
    """The rows that an ideal contact would have: neither a blade's drag nor a resisting moment."""
    kind = space.arrays["rows"]["kind"]
    blade = of_touches(space, space.arrays["touches"]["steering"] == kinds.BY_BLADE, False)
    grips = space.arrays["rows"]["is_linear"] & ~(blade & (kind == kinds.ALONG))
    return (grips & of_touches(space, touching, False)) | (kind == kinds.CUSTOM)


def compliant_rows(space: Workspace) -> Mask:
    """The supports that are springs."""
    stiffness = of_touches(space, space.arrays["touches"]["stiffness"], 0.0)
    return space.arrays["rows"]["is_support"] & (stiffness > 0.0)


def tyre_rows(space: Workspace) -> Mask:
    """The rows whose force grows smoothly with the slip: linear slip's, and the tyre laws'."""
    rows = space.arrays["rows"]
    return rows["is_tyre"] | (rows["stiffness"] > 0.0)


def relaxing_rows(space: Workspace) -> Mask:
    """The rows of the tyres with a compliant carcass."""
    relaxes = np.append(space.arrays["tyres"]["deflection"] >= 0, False)
    touches = relaxes[space.arrays["touches"]["tread"]["tyre"]]
    return space.arrays["rows"]["is_tyre"] & of_touches(space, touches, False)


def tie_rows(space: Workspace) -> Mask:
    """The ties' rows that constrain any motion, at the last evaluation."""
    return (space.arrays["rows"]["tie"] >= 0) & ~degenerate_rows(space)


def set_down(space: Workspace, touching: Mask) -> bool:
    """Assemble as if these touches were ideal and rigid. If that cannot be done, change nothing."""
    rows, time = space.arrays["rows"], float(space.state["time"])
    ideal, q, v = rows["ideal"].copy(), space.q.copy(), space.v.copy()
    rows["ideal"] = gripping_rows(space, touching)
    springs = space.arrays["touches"]["stiffness"]
    stiffness, springs[:] = springs.copy(), 0.0
    try:
        assemble(space, time)
    except AssemblyError:
        space.q[:], space.v[:] = q, v
        return False
    finally:
        rows["ideal"], springs[:] = ideal, stiffness
        space.run(commands.EVALUATE, time)
    return True


def first_independent(vectors: Array, order: list[int], least: float, share: float) -> list[int]:
    """Gram-Schmidt on rows. Each pick is the first in `order` within `share` of the best."""
    rest, chosen = vectors[order], []
    for _ in order:
        squares = (rest * rest).sum(axis=1)
        if squares.max() <= least * least:
            break
        pick = int(np.argmax(squares > max(share * squares.max(), least * least)))
        rest = rest - np.outer(rest @ rest[pick] / squares[pick], rest[pick])
        chosen.append(order[pick])
    return chosen


def independent_rows(space: Workspace, groups: Iterable[Mask], jacobian: Array) -> Indices:
    """A basis of some rows by the solver's rule, from one group after another."""
    rows = space.arrays["rows"]
    scaled = jacobian / space.tree.dofs["length"]
    scale = np.where(rows["is_linear"], 1.0, of_touches(space, space.arrays["touches"]["size"], 1))
    own_units = (rows["touch"] < 0) & (rows["tie"] < 0)
    scale[own_units] = 1.0 / np.maximum(np.linalg.norm(scaled[own_units], axis=1), 1e-150)
    scaled *= scale[:, None]
    basis: list[int] = []
    for group in filter(np.any, groups):
        chosen = first_independent(scaled, np.flatnonzero(group).tolist(), REDUNDANCY, NEARLY_BEST)
        span = np.linalg.qr(scaled[chosen].T)[0]
        scaled -= scaled @ span @ span.T
        basis += chosen
    return np.array(basis, np.intp)


class RollingRadii(NamedTuple):
    """A held tyre rolls on its law's radius. Its ALONG row then gains a part of its ROLL row."""

    along: Indices
    roll: Indices
    shortfalls: Array  # the declared radius less the rolling radius


def _rolling_radii(space: Workspace, held: Mask) -> RollingRadii:
    rows, touches = space.arrays["rows"], space.arrays["touches"]
    roll = np.flatnonzero(rows["is_tyre"] & (rows["kind"] == kinds.ROLL))
    own = touches[rows["touch"][roll]]
    along, ratios = own["tread"]["along"], own["tread"]["rolling_ratio"]
    known = held[along] & (ratios > 0.0)  # once the solver has evaluated the law
    return RollingRadii(along[known], roll[known], ((1.0 - ratios) * own["size"])[known])


@dataclass(frozen=True)
class Grip:
    held: Mask
    soft: Mask  # tyres, saturated or not, and compliant supports
    sliding: Mask  # the rows of sliding contacts
    drives: DriveModes
    basis: Indices  # a basis of the held rows
    anchors: Indices  # a basis of the rows that keep a position
    touching: Mask  # for each touch
    radii: RollingRadii
    relaxes: bool = True  # Otherwise carcasses count as rigid, which changes no steady force.

    @property
    def firm(self) -> Indices:
        """The rows of the basis that keep a speed: all but soft motors."""
        return self.basis[~self.drives.soft[self.basis]]

    @property
    def redundant(self) -> Indices:
        """The held rows that repeat those of the basis."""
        left = self.held.copy()
        left[self.basis] = False
        return np.flatnonzero(left)

    def matches(self, other: "Grip") -> bool:
        pairs = (self.held, other.held), (self.soft, other.soft), (self.sliding, other.sliding)
        return self.drives.matches(other.drives) and all(np.array_equal(*pair) for pair in pairs)


def _grip(space: Workspace, held: Mask, soft: Mask, sliding: Mask, drives: DriveModes) -> Grip:
    """The masks cover only the contacts' rows."""
    rows, jacobian = space.arrays["rows"], space.arrays["jacobian"]
    rigid = soft & _standing_rows(space)
    touching = np.zeros(len(space.arrays["touches"]) + 1, bool)
    touching[rows["touch"][held | soft | sliding]] = True
    held, ties = held | rigid, tie_rows(space)
    supports = held & rows["is_support"]
    ideal, rough = held & ~supports & rows["ideal"], held & ~supports & ~rows["ideal"]
    groups = ties, supports, ideal, drives.firm, rough, drives.soft
    basis = independent_rows(space, groups, jacobian)
    anchors = basis[rows["is_holonomic"][basis]]
    if drives.anchored.any():
        anchor_rows = np.where(drives.anchored[:, None], drives.jacobian, jacobian)
        anchors = independent_rows(space, (ties, supports, drives.anchored), anchor_rows)
    held = held | ties | drives.firm | drives.soft
    radii = _rolling_radii(space, held)
    return Grip(held, soft & ~rigid, sliding, drives, basis, anchors, touching[:-1], radii)


def _standing_rows(space: Workspace) -> Mask:
    """At rest, a tyre with a rigid carcass is dry friction. So it holds, unless it spins."""
    rows = space.arrays["rows"]
    spins = (slip_speeds(rows, rows["slip"]) > STILL) & np.isfinite(rows["forward"])
    stands = of_touches(space, space.arrays["touches"]["speed"], 0.0) < STILL
    return stands & ~spins & tyre_rows(space) & rows["is_linear"] & ~relaxing_rows(space)


def slip_speeds(rows: np.ndarray, slips: Array) -> Array:
    """Each row's slip together with its partner's."""
    return np.hypot(slips, np.where(rows["partner"] >= 0, slips[..., rows["partner"]], 0.0))


def firm_grip(space: Workspace, touching: Mask, drives: DriveModes, rigid: bool = False) -> Grip:
    """The modes if no contact slides. `rigid` also makes tyres ideal and drops resistance."""
    rows = space.arrays["rows"]
    grips = gripping_rows(space, touching)
    free = of_touches(space, touching, False) & (not rigid)
    soft = free & (grips & tyre_rows(space) | rows["is_tyre"] | compliant_rows(space))
    resisting = free & ~grips & ~soft
    sliding = resisting & (slip_speeds(rows, rows["slip"]) > STILL)
    return _grip(space, (grips | resisting) & ~soft & ~sliding, soft, sliding, drives)


def rolling_grip(space: Workspace, touching: Mask, drives: DriveModes) -> Grip:
    """The modes if the wheels roll, and nothing keeps the tyres from moving sideways."""
    held = gripping_rows(space, touching)
    held &= (space.arrays["rows"]["kind"] != kinds.ACROSS) | ~tyre_rows(space)
    return _grip(space, held, held & False, held & False, drives)


def on_rigid_supports(space: Workspace, grip: Grip) -> Grip:
    """The modes if the tyres slip, but are rigid in every direction."""
    compliant, rows = grip.soft & compliant_rows(space), space.arrays["rows"]
    held = grip.held & ~rows["on_joints"] & (rows["tie"] < 0) | compliant
    return replace(
        _grip(space, held, grip.soft & ~compliant, grip.sliding, grip.drives), relaxes=False
    )


def with_drives(space: Workspace, grip: Grip, drives: DriveModes) -> Grip:
    rows = space.arrays["rows"]
    held = grip.held & ~rows["on_joints"] & (rows["tie"] < 0)
    return _grip(space, held, grip.soft, grip.sliding, drives)


def _slip_ratios(space: Workspace) -> Array:
    """Each row's slip over its contact's speed."""
    rows, speeds = space.arrays["rows"], of_touches(space, space.arrays["touches"]["speed"], 0.0)
    slips = slip_speeds(rows, rows["slip"])
    return (slips > STILL) * slips / np.maximum(speeds, STILL)


def greatest_slip(space: Workspace, touching: Mask) -> float:
    """The largest slip of the contacts that could grip, as a fraction of their speeds."""
    rubs = gripping_rows(space, touching) & ~space.arrays["rows"]["is_support"]
    return float(_slip_ratios(space)[rubs].max(initial=0.0))


def with_slowest_stuck(space: Workspace, grip: Grip, among: Mask, most: float) -> Grip | None:
    """Make the contact with the least slip `among` some rows stick, if that is below `most`."""
    rows, ratios = space.arrays["rows"], _slip_ratios(space)
    ratios[~(among & gripping_rows(space, grip.touching)) | compliant_rows(space)] = np.inf
    if not ratios.min(initial=np.inf) < most:
        return None
    stuck = (rows["touch"] == rows["touch"][ratios.argmin()]) & np.isfinite(ratios)
    changed = replace(
        grip, held=grip.held | stuck, soft=grip.soft & ~stuck, sliding=grip.sliding & ~stuck
    )
    return with_drives(space, changed, grip.drives)


def apply_torques(space: Workspace, torques: Array) -> None:
    """Apply torques as inputs, which a soft motor's law sees, and forget the earlier modes."""
    inputs = table(structs.Input, len(torques))
    inputs["dof"], inputs["value"] = np.arange(len(torques)), torques
    space.bind(inputs=inputs)
    space.forget()


def present_grip(space: Workspace, drives: Drives, torques: Array) -> Grip:
    """The modes that the solver finds at the workspace's state."""
    rows, time = space.arrays["rows"], float(space.state["time"])
    apply_torques(space, torques)
    space.run(commands.SOLVE, time, space.snapshot.time_step)
    modes = np.where(~rows["on_joints"] & (rows["tie"] < 0), rows["mode"], structs.OFF)
    yields = np.isin(modes, (structs.SOFT, structs.SLIDING, structs.EXPLICIT))
    smooth = tyre_rows(space) | compliant_rows(space)
    return _grip(space, modes == structs.HELD, yields & smooth, yields & ~smooth, drives.solved())
