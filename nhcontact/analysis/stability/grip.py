"""Which rows hold, give or slide. An analysis keeps that fixed, and so has smooth equations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...dynamics import commands, structs
from ...dynamics.solver.rank import NEARLY_BEST, REDUNDANCY
from ...dynamics.workspace import Workspace
from ...errors import AssemblyError, UnsupportedError
from ...model import kinds
from ...model.arrays import Array
from ..system.part import joined, slots_in_use
from ..system.system import System

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Below this speed, in m/s or rad/s, nothing slides and a tyre is rigid.
STILL = 1e-5


def whole_workspace(system: System) -> tuple[Workspace, Mask]:
    """One workspace for all parts, evaluated at the state, and the touches that are defined."""
    space = Workspace(joined(system._parts, system.q, system.v))
    space.run(commands.ASSEMBLE, system.time)
    defined = space.arrays["touches"]["defined"].astype(bool)  # EVALUATE would wake the spares.
    space.run(commands.EVALUATE, system.time)
    on_world = space.arrays["touches"]["seeker"] >= 0
    return space, np.where(on_world, _keep_features(space), defined)


def _keep_features(space: Workspace) -> Mask:
    """Make endless grounds of the terrain's features that the contacts are on, or will land on."""
    touches = space.arrays["touches"]
    idle = (touches["seeker"] >= 0) & touches["spare"].astype(bool) & ~slots_in_use(space)
    idle |= touches["vacant"].astype(bool)
    touches["vacant"][idle], touches["defined"][idle], touches["gap"][idle] = True, False, 0.0
    space.model["terrain"] = 0
    return ~idle


def of_touches(space: Workspace, values: np.ndarray, otherwise: float) -> np.ndarray:
    """Each row's share of a value per touch. Pfaffian rows have no touch."""
    return np.append(values, np.array(otherwise, values.dtype))[space.arrays["rows"]["touch"]]


def gripping_rows(space: Workspace, touching: Mask) -> Mask:
    """The rows that an ideal contact would have: neither a blade's drag nor a resisting moment."""
    kind = space.arrays["rows"]["kind"]
    blade = of_touches(space, space.arrays["touches"]["steering"] == kinds.BY_BLADE, False)
    grips = (kind <= kinds.ACROSS) & ~(blade & (kind == kinds.ALONG))
    return (grips & of_touches(space, touching, False)) | (kind == kinds.CUSTOM)


def set_down(space: Workspace, touching: Mask) -> bool:
    """Assemble as if these touches were ideal. If that cannot be done, change nothing."""
    rows, time = space.arrays["rows"], float(space.state["time"])
    ideal, q, v = rows["ideal"].copy(), space.q.copy(), space.v.copy()
    rows["ideal"] = gripping_rows(space, touching)
    try:
        space.run(commands.ASSEMBLE, time)
    except AssemblyError:
        space.q[:], space.v[:] = q, v
        return False
    finally:
        rows["ideal"] = ideal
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


def independent_rows(space: Workspace, held: Mask) -> Indices:
    """A basis of the held rows by the solver's rule, with the holonomic rows first."""
    rows = space.arrays["rows"]
    lines = space.arrays["jacobian"] / space.tree.dofs["length"]
    scale = np.where(
        rows["kind"] <= kinds.ACROSS, 1.0, of_touches(space, space.arrays["touches"]["size"], 1)
    )
    custom = rows["kind"] == kinds.CUSTOM
    scale[custom] = 1.0 / np.maximum(np.linalg.norm(lines[custom], axis=1), 1e-150)
    lines *= scale[:, None]
    basis: list[int] = []
    holonomic = rows["kind"] == kinds.NORMAL
    for group in (held & holonomic, held & ~holonomic):
        if basis:
            span = np.linalg.qr(lines[basis].T)[0]
            lines -= lines @ span @ span.T
        basis += first_independent(lines, np.flatnonzero(group).tolist(), REDUNDANCY, NEARLY_BEST)
    return np.array(basis, np.intp)


@dataclass(frozen=True)
class Grip:
    held: Mask
    soft: Mask
    sliding: Mask
    basis: Indices
    touching: Mask  # of the touches

    @property
    def spare(self) -> Indices:
        """The held rows that repeat those of the basis."""
        left = self.held.copy()
        left[self.basis] = False
        return np.flatnonzero(left)


def _grip(space: Workspace, held: Mask, soft: Mask, sliding: Mask) -> Grip:
    rigid = soft & (of_touches(space, space.arrays["touches"]["speed"], 0.0) < STILL)
    touching = np.zeros(len(space.arrays["touches"]) + 1, bool)
    touching[space.arrays["rows"]["touch"][held | soft | sliding]] = True
    held = held | rigid
    return Grip(held, soft & ~rigid, sliding, independent_rows(space, held), touching[:-1])


def slip_speeds(rows: np.ndarray, slips: Array) -> Array:
    """Each row's slip together with its partner's."""
    return np.hypot(slips, np.where(rows["partner"] >= 0, slips[..., rows["partner"]], 0.0))


def firm_grip(space: Workspace, touching: Mask, rigid: bool = False) -> Grip:
    """As if no contact ran out of grip. `rigid` also makes tyres ideal and drops resistance."""
    rows = space.arrays["rows"]
    grips = gripping_rows(space, touching)
    soft = grips & (rows["stiffness"] > 0.0) & (not rigid)
    resisting = of_touches(space, touching, False) & ~grips & (not rigid)
    sliding = resisting & (slip_speeds(rows, rows["slip"]) > STILL)
    return _grip(space, (grips | resisting) & ~soft & ~sliding, soft, sliding)


def present_grip(space: Workspace, torques: Array) -> Grip:
    """As the solver finds it at the workspace's state."""
    rows, time = space.arrays["rows"], float(space.state["time"])
    space.forget()
    space.arrays["applied"][:] = torques
    space.run(commands.SOLVE, time, space.snapshot.time_step)
    limited = rows["mode"] >= structs.SLIDING
    if (saturated := limited & (rows["stiffness"] > 0.0)).any():
        label = space.snapshot.touches[rows["touch"][saturated][0]].label
        raise UnsupportedError(
            f"The tyre of {label} is at its friction cap, where a steady motion cannot be "
            "analysed. Reduce its slip, or leave out LinearSlip's `friction`."
        )
    return _grip(space, rows["mode"] == structs.HELD, rows["mode"] == structs.SOFT, limited)
