"""Whether a state is steady: at rest but for its ignorable coordinates."""

from dataclasses import dataclass

import numpy as np

from ...dynamics.solver.tolerances import SLOP
from ...model import kinds
from ...model.arrays import Array
from ..system.system import System
from .grip import Grip, Indices, Mask, present_grip, whole_workspace
from .motors import Laws
from .reduced import Reduced, Torques, charts

TOLERANCE = 1e-5
NEARLY_IGNORABLE = 0.05
ROUNDED = 1e-3


def steady_entries(reduced: Reduced, grip: Grip, ignorable: Mask) -> tuple[Indices, Indices]:
    """The entries of `Reduced.evaluate` that vanish in a steady motion: rates, and constraints."""
    count, rows = reduced.chart.count, reduced.space.arrays["rows"]
    free = reduced.idle_entries(grip)
    free[: len(ignorable)] = ignorable
    return np.flatnonzero(~free), count + np.concatenate([grip.firm, len(rows) + grip.anchors])


@dataclass(frozen=True)
class Balance:
    """One state, and how far from steady it is."""

    reduced: Reduced
    grip: Grip
    x: Array
    asymmetries: Array
    tolerance: float
    values: Array  # the result of `Reduced.evaluate`
    residuals: Array  # the same, dimensionless; zero where they need not vanish

    @property
    def ignorable(self) -> Mask:
        return self.asymmetries <= self.tolerance

    @property
    def residual(self) -> float:
        return float(self.residuals.max())

    def describe(self) -> str:
        chart, n = self.reduced.chart, self.reduced.chart.size
        worst = [
            i
            for i in np.argsort(-self.residuals)[:3].tolist()
            if self.residuals[i] > self.tolerance
        ]
        text = (
            f"{', '.join(map(self._describe, worst))}. That is {self.residual:.2g} of the system's "
            f"own scale, and the tolerance is {self.tolerance:g}."
        )
        nearly = (self.residuals[:n] > self.tolerance) & (self.asymmetries < NEARLY_IGNORABLE)
        if nearly.any():
            most = self.asymmetries[nearly].max()
            text += (
                f" The equations depend on {', '.join(np.array(chart.names[:n])[nearly])} by only "
                f"{most:.2g}, as for a wheel slightly out of balance: tolerance={2.0 * most:.1g} "
                "overlooks that."
            )
        elif self.residual < ROUNDED:
            text += " Rounded numbers in a URDF can leave this much: then raise the tolerance."
        touches = self.reduced.space.snapshot.touches
        held = {
            touch.label for touch, down in zip(touches, self.grip.touching, strict=True) if down
        }
        if lifted := dict.fromkeys(touch.label for touch in touches if touch.label not in held):
            text += f" Off the ground: {', '.join(lifted)}."
        rows = self.reduced.space.arrays["rows"]
        if sliding := dict.fromkeys(rows["touch"][self.grip.sliding]):
            text += f" Against friction: {', '.join(touches[i].label for i in sliding)}."
        if motors := self.held_joints(kinds.MOTOR):
            text += f" Held by motors, which a force of 0 switches off: {', '.join(motors)}."
        if saturated := self.saturated():
            text += f" At full force: {', '.join(saturated)}."
        table = self.reduced.space.arrays["dc_motors"]
        if bounded := [
            self.reduced.joint_of(x["gearbox_row"]) for x in table if not x["is_throttled"]
        ]:
            text += f" DC motors bound the torques of: {', '.join(bounded)}."
        return text

    def saturated(self) -> list[str]:
        forces = self.grip.drives.forces * (
            self.reduced.space.arrays["rows"]["kind"] != kinds.GEARBOX
        )
        return [self.reduced.label(i) for i in np.flatnonzero(forces).tolist()]

    def held_joints(self, *by: int) -> list[str]:
        """The joints whose motion is fixed by rows of some kinds."""
        rows = self.grip.drives.firm & np.isin(self.reduced.space.arrays["rows"]["kind"], by)
        return list(dict.fromkeys(map(self.reduced.joint_of, np.flatnonzero(rows).tolist())))

    def _describe(self, entry: int) -> str:
        chart, n, value = self.reduced.chart, self.reduced.chart.size, self.values[entry]
        if entry < 2 * n:
            unit = "m" if np.append(chart.lengths, chart.linear)[entry] else "rad"
            return f"{chart.names[entry]} changes at {value:.3g} {unit}/s{'^2' * (entry >= n)}"
        if entry < chart.count:
            return f"{chart.names[entry]} changes by {value:.3g} in a second"
        rows = self.reduced.space.arrays["rows"]
        row = (entry - chart.count) % len(rows)
        label = self.reduced.label(row)
        if rows["on_joints"][row]:
            unit = "m" if chart.linear[rows["dof"][row]] else "rad"
            what = "/s off its speed" if entry < chart.count + len(rows) else " off its position"
            return f"{label} is {abs(value):.3g} {unit}{what}"
        if entry < chart.count + len(rows):
            return f"{label} slips at {abs(value):.3g} m/s"
        if rows["tie"][row] >= 0:
            return f"{label} is {abs(value):.3g} m open"
        return f"{label} is {value:.3g} m off its ground"


def measure_balance(
    reduced: Reduced, grip: Grip, x: Array, asymmetries: Array, tolerance: float
) -> Balance:
    """Measure how far x is from steady. This leaves the workspace placed at x."""
    values = reduced.evaluate(x[None], grip)[0]
    weights, residuals = reduced.weights(x), np.zeros(len(values))
    entries = np.concatenate(steady_entries(reduced, grip, asymmetries <= tolerance))
    residuals[entries] = np.nan_to_num(np.abs(values * weights)[entries], nan=np.inf)
    # The solver counts a contact with friction as touching while it is within a small gap.
    gaps = residuals[len(residuals) - len(grip.held) :]
    gaps[(gaps < SLOP) & ~grip.drives.firm] = 0.0
    return Balance(reduced, grip, x, asymmetries, tolerance, values, residuals)


def present_balance(system: System, torques: Torques, motors: Laws, tolerance: float) -> Balance:
    """The balance of a system's own state, in the first chart where it is steady, or the best."""
    (space, defined), tried = whole_workspace(system, motors, closing=False), []
    state = space.q.copy(), space.v.copy(), space.internal.copy()
    for chart in charts(system, space, defined):
        reduced = Reduced(space, chart, system.time, torques)
        if not reduced.is_regular(x := reduced.start(*state)):
            continue
        grip = present_grip(space, reduced.drives, reduced.torques(x[None])[0])
        asymmetries = reduced.asymmetries(x, grip.touching, tolerance)
        tried.append(measure_balance(reduced, grip, x, asymmetries, tolerance))
        if tried[-1].residual <= tolerance:
            return tried[-1]
    return min(tried, key=lambda balance: balance.residual * (1.0 if balance is tried[0] else 10.0))
