"""What `linearize` returns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...contacts import arguments
from ...errors import InputError
from ...model.arrays import Array
from ...text import printable
from ..system.system import System, as_system, current_state
from .chart import Chart
from .grip import Mask

SETTLES = 1e-2  # 1/s: a slower internal state, such as that of a tyre at rest, does not


def same_state(scene: Any, expected: System) -> list[Array]:
    """q, v and the internal states of a scene or a system, which must be the one analysed."""
    bodies, state = current_state(scene)
    if (bodies, len(state)) != (expected.bodies, len(expected.state)):
        raise InputError(
            f"This result is for {expected!r}, and does not fit {as_system(scene)!r}. Analyse "
            "that one."
        )
    return np.split(state, np.cumsum([len(expected.coordinates), len(expected.velocities)]))


class Reference:
    """A steady motion as a function of time. Plane vectors are complex numbers here."""

    def __init__(
        self, system: System, chart: Chart, x: Array, rates: Array, ignorable: Mask
    ) -> None:
        self.system, self.chart, self.x, self.ignorable = system, chart, x, ignorable
        self._rates = np.where(ignorable, rates, 0.0)
        # The bases that may go anywhere on the ground, facing any way
        self._roaming = [
            base.dof
            for base in chart.bases
            if base.steers
            and base.center is None
            and ignorable[base.dof + np.array([0, 1, 3])].all()
        ]

    def follow_path(self, slopes: Array, rate: float) -> None:
        """Make x and y in a Jacobian count along and across the steady path. `rate` is its unit."""
        for i in self._roaming:
            own, turned = (
                slice(i, i + 2),
                (slopes[i] + 1j * slopes[i + 1]) / np.exp(1j * self.x[i + 3]),
            )
            slopes[own] = turned.real, turned.imag
            slopes[own, own] = self._rates[i + 3] / rate * np.array([[0.0, 1.0], [-1.0, 0.0]])

    def deviation(self, time: float, q: Array, v: Array, internal: Array) -> Array:
        n, elapsed = self.chart.size, time - self.system.time
        change = np.append(self.chart.measure(q, v), internal[self.chart.places]) - self.x
        drift = elapsed * self._rates
        for i in self._roaming:
            angle = drift[i + 3]
            chord = (
                complex(*drift[i : i + 2]) * np.exp(0.5j * angle) * np.sinc(angle / (2.0 * np.pi))
            )
            off = (complex(*change[i : i + 2]) - chord) / np.exp(1j * (self.x[i + 3] + angle))
            change[i : i + 2], drift[i : i + 2] = (off.real, off.imag), 0.0
        change[:n] -= drift
        turns = np.where(self.chart.periodic, np.round(change[:n] / (2.0 * np.pi)), 0.0)
        change[:n] -= 2.0 * np.pi * turns
        return change


class LinearSystem:
    """x' = A x + B u, for the deviations x of `states` and u of `inputs`: torques, or targets.

    A joint that follows its target also pushes on the rest, by B_rate u' + B_acceleration u''.
    `eigenvalues` are A's, the least stable first; a neutral one is exactly zero. `ignored` names
    the coordinates that enter no equation and were left out, and `held` the joints whose motion a
    motor or a limit fixes. `steady` gives every named quantity's value in the steady motion.
    """

    def __init__(
        self,
        a: Array,
        b: Array,
        entries: list[int],
        inputs: list[str],
        spectra: list[Array],
        reference: Reference,
        held: Sequence[str] = (),
        saturated: Sequence[str] = (),
    ) -> None:
        names, self._entries, self._reference = reference.chart.names, entries, reference
        self.A, (self.B, self.B_rate, self.B_acceleration) = a, b
        self.states, self.inputs = tuple(names[i] for i in entries), tuple(inputs)
        self.held, self._saturated = tuple(held), saturated
        self.ignored = tuple(
            names[i] for i in np.flatnonzero(reference.ignorable) if i not in entries
        )
        self.steady = dict(zip(names, reference.x.tolist(), strict=True))
        self.eigenvalues = np.sort_complex(np.concatenate(spectra))[::-1]
        self._dynamic, self._kept = spectra
        own = self._internal = np.array(entries, int) >= reference.chart.internal.start
        decay = a[np.ix_(own, own)]
        least = SETTLES / max(float(np.linalg.norm(decay)), SETTLES)
        self._settling = -np.linalg.pinv(decay, least) @ a[np.ix_(own, ~own)]

    def deviation(self, scene: Any) -> Array:
        """x at the present state of a scene or a system."""
        state = same_state(scene, self._reference.system)
        return self._reference.deviation(scene.time, *state)[self._entries]

    def deviation_at(
        self, time: float, q: ArrayLike, v: ArrayLike, internal: ArrayLike | None = None
    ) -> Array:
        """x at any state. The arguments are those of an input function of `nh.simulate`.

        Without `internal`, the states of tyres and motors are estimated: they get the values at
        which they would settle by A, if the other states stayed as they are.
        """
        reference, system = self._reference, self._reference.system
        state = *system._checked_state(q, v), system._checked_internal(internal)
        x = reference.deviation(arguments.number("time", time), *state)[self._entries]
        if internal is None:
            x[self._internal] = self._settling @ x[~self._internal]
        return x

    def __str__(self) -> str:
        moving = [z for z in np.sort_complex(self._dynamic)[::-1] if z != 0.0]
        lines = {
            "states": ", ".join(self.states),
            "inputs": ", ".join(self.inputs),
            "eigenvalues": _listed(moving),
        }
        if neutral := len(self._dynamic) - len(moving):
            lines["neutral"] = (
                f"{neutral} at zero: neighbouring steady motions, or momenta that are conserved"
            )
        if len(self._kept):
            kept = ", ".join(self.states[len(self._dynamic) :])
            lines["from symmetry"] = f"{_listed(list(self._kept))}, for {kept}"
        if self.held:
            lines["held"] = ", ".join(self.held)
        if self._saturated:
            lines["at full force"] = ", ".join(self._saturated)
        if self.ignored:
            lines["left out"] = f"{', '.join(self.ignored)}, which enter no equation"
        return "\n".join(
            f"{title + ':':15}{printable(text) or 'none'}" for title, text in lines.items()
        )

    def __repr__(self) -> str:
        return printable(f"<LinearSystem of {', '.join(self.states) or 'no states'}>")


def _listed(values: list[complex]) -> str:
    def text(z: complex) -> str:
        real = 0.0 if abs(z.real) < 1e-9 * abs(z) else z.real
        return f"{real:.6g}" + (f" +- {z.imag:.6g}i" if z.imag else "")

    return ", ".join(text(z) for z in values if z.imag >= 0.0)
