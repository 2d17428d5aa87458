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

SETTLES = 1e-2  # 1/s: a slower internal state, such as a tyre's at rest, counts as not settling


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
        # The bases whose position and heading on the ground are all ignorable
        self._free_bases = [
            base.dof
            for base in chart.bases
            if base.steers
            and base.center is None
            and ignorable[base.dof + np.array([0, 1, 3])].all()
        ]

    def follow_path(self, slopes: Array, rate: float) -> None:
        """Make x and y in a Jacobian count along and across the steady path. `rate` is its unit."""
        for i in self._free_bases:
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
        for i in self._free_bases:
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
    """The linear equations x' = A x + B u that `nh.linearize` returns. `print` sums them up.

    x and u are the deviations of n states and m inputs from the steady motion, in SI units. A joint
    that follows its target also pushes on the rest, so in full

    ```text
    x' = A x + B u + B_rate u' + B_acceleration u''
    ```

    For a full-size car the last two terms are small. For a balancer on velocity motors, or a
    bicycle's steering angle, they matter, and a warning says so. Then make u a state, and take its
    rate as the input.

    Attributes:
        A: Of shape (n, n).
        B: Of shape (n, m).
        B_rate: Of shape (n, m). It is zero for a torque.
        B_acceleration: The same.
        states: The names of x's entries.
        inputs: The names of u's entries.
        eigenvalues: Those of A, in 1/s, the least stable first. Each conserved momentum, or
            parameter of a family of steady motions, gives an exact zero.
        ignored: The coordinates that enter no equation, and were left out.
        held: The joints whose motion a motor or a limit fixes.
        steady: A dict of every named quantity's value in the steady motion.

    Examples:
        >>> cruise = nh.steady_motion(scene, hold={"forward_speed": 1, "yaw_rate": 0})
        >>> linear = nh.linearize(cruise)
        >>> linear.states, linear.inputs
        (('forward_speed', 'yaw_rate'), ('left_axle', 'right_axle'))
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
        """Measure x now, for a controller in pybullet.

        Args:
            scene: A scene or a system with the bodies that were analysed.

        Returns:
            x, of shape (n,).

        Raises:
            InputError: It has other bodies or other internal states.

        Examples:
            >>> linear.deviation(scene).round(6)  # The robot stands still.
            array([-1.,  0.])
        """
        state = same_state(scene, self._reference.system)
        return self._reference.deviation(scene.time, *state)[self._entries]

    def deviation_at(
        self, time: float, q: ArrayLike, v: ArrayLike, internal: ArrayLike | None = None
    ) -> Array:
        """Measure x at any state, for a controller that is an input of `nh.simulate`.

        Args:
            time: On the scene's clock, in s.
            q: The whole system's coordinates.
            v: Its velocities.
            internal: The states of its tyres and motors. Without them, they get the values at which
                they would settle by A, if the other states stayed as they are.

        Returns:
            x, of shape (n,).

        Examples:
            >>> gain = 0.2 * linear.B.T
            >>> driver = nh.JointTorque(robot, axles, lambda *x: -gain @ linear.deviation_at(*x))
            >>> run = nh.simulate(scene, 3.0, driver, dt=0.05)
            >>> print(run.base_velocity(robot)[-1, 0].round(2))
            1.0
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
