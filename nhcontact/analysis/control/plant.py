"""`nh.Plant`: batches of rollouts under held controls, and the Jacobians of a step."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...contacts import arguments
from ...errors import InputError
from ...model.arrays import Array
from ..rollouts.inputs import Input
from ..rollouts.simulate import checked_accuracy
from ..rollouts.wiring import listed_inputs
from ..system.system import HasSystem, System, as_system, current_state
from .arrays import broadcast, checked, room, shaped
from .crew import MOST_THREADS, Crew, count_cores
from .deviations import Deviations
from .worker import Recipe

NUDGE = 1e-6  # of the central differences
# In a step that switches modes, slopes over CHECK have to agree with those, to a part of 1 + each.
CHECK, AGREEMENT = 4e-5, 1e-3
SMOOTH_SUBSTEPS = 4  # implicit steps to each of pybullet's, which give the slopes otherwise
_STATE = "plant.coordinates and then plant.velocities"


class Jacobians(NamedTuple):
    A: Array
    B: Array


class Plant:
    """A scene or a system as the function x' = F(x, u) of one step of `dt`.

    A state x is q and then v. `controls` are inputs with no value: u gives their values, one after
    another, and each is held over `dt`. `inputs` have values, as in `nh.simulate`, and so do
    `substeps`, `tolerance` and `method`. A scene is copied with `scene.system(complete=True)`.

    A batch uses `threads` threads, by default one for each core. A Plant can be pickled, and can be
    called from several threads at once.
    """

    def __init__(
        self,
        scene_or_system: HasSystem | System,
        controls: Input | Iterable[Input],
        dt: float,
        *,
        inputs: Input | Iterable[Input] = (),
        threads: int | None = None,
        substeps: int | None = None,
        tolerance: float | None = None,
        method: str = "exact",
    ) -> None:
        self._dt = dt = arguments.positive("dt", dt)
        self._threads = None if threads is None else arguments.integer("threads", threads, 1)
        sources, given = listed_inputs("controls", controls), listed_inputs("inputs", inputs)
        _check_controls(sources)
        count, tolerance = checked_accuracy(substeps, tolerance, method)
        self.system = system = as_system(scene_or_system, complete=True)
        if not (count or tolerance):
            count = (
                arguments.substeps(math.ceil(system._substeps * dt / system.time_step - 1e-9))
                if system._substeps
                else 0
            )
        self._recipe = Recipe(system, sources, given, dt, count, tolerance, method)
        self._crews = {method: Crew(self._recipe)}
        self._deviations = Deviations(system._catalogue)
        # Python functions hold the GIL, so more threads would only wait for it.
        if any(callable(x.value) for x in given) or any(x.snapshot.customs for x in system._parts):
            self._threads = 1

        self.coordinates, self.velocities = system.coordinates, system.velocities
        self.controls = tuple(name for x in sources for name in x._names(system._catalogue))
        self.nx, self.nu = len(self.coordinates) + len(self.velocities), len(self.controls)

    @property
    def dt(self) -> float:
        return self._dt

    def state(self, scene: HasSystem | System | None = None) -> Array:
        """The present state of a scene or system with the same bodies, or else the plant's own."""
        if scene is None:
            return self.system.state
        bodies, state = current_state(scene)
        if bodies != self.system.bodies or len(state) != self.nx:
            raise InputError(
                f"The plant has the bodies {list(self.system.bodies)}, with {self.nx} entries in a "
                f"state, but this has {list(bodies)}, with {len(state)}. Make a new Plant after "
                "adding or removing a body."
            )
        return state

    def rollout(self, x: ArrayLike, controls: ArrayLike, *, time: float | None = None) -> Array:
        """The state after each step, of shape (n, steps, nx). The start is left out.

        `x` has shape (nx,) or (n, nx), and `controls` (n, steps, nu). One start, or one sequence
        (steps, nu), serves all runs. A start is first put on the contacts. `time` is that of the
        start, for inputs and moving grounds, and by default the system's.

        A run that diverges is NaN from that step on, with one warning for the whole call.
        """
        starts = self._checked_states(x).reshape(-1, self.nx)
        held = checked("controls", controls, self.nu, "plant.controls", 2, 3)
        held = held[None] if held.ndim == 2 else held
        if len(starts) != len(held) and 1 not in (len(starts), len(held)):
            raise InputError(
                f"x has {len(starts)} starts and controls has {len(held)} runs. They must be as "
                f"many, or x of shape ({self.nx},), or controls of shape (steps, {self.nu})."
            )
        return self._run(self._recipe, starts, held, time)[0]

    def jacobians(self, x: ArrayLike, u: ArrayLike, *, time: float | None = None) -> Jacobians:
        """A and B of one step: difference(F(x + dx, u + du), F(x, u)) = A dx + B du.

        `x` and `u` may be batches, of shapes (n, nx) and (n, nu). These are central differences
        over 1e-6. Where a contact or a motor switches its mode, they give the mean of the slopes on
        both sides. Where the exact method's result jumps, they are those of the implicit method.
        """
        states, held = self._checked_states(x), checked("u", u, self.nu, "plant.controls", 1, 2)
        batch, size = broadcast("x", states, "u", held), 2 * len(self.velocities)
        states = np.broadcast_to(states, (*batch, self.nx)).reshape(math.prod(batch), self.nx)
        held = np.broadcast_to(held, (*batch, self.nu)).reshape(len(states), self.nu)
        recipe = self._recipe
        slopes, switches = self._slopes(recipe, states, held, NUDGE, time)
        if switches and recipe.method == "exact":
            error = np.abs(self._slopes(recipe, states, held, CHECK, time)[0] - slopes)
            jumps = (error > AGREEMENT * (1.0 + np.abs(slopes))).any(axis=(1, 2))
            count = math.ceil(SMOOTH_SUBSTEPS * self.dt / self.system.time_step - 1e-9)
            smooth = recipe._replace(method="implicit", tolerance=0.0, substeps=count)
            slopes[jumps] = self._slopes(smooth, states[jumps], held[jumps], NUDGE, time)[0]
        slopes = slopes.reshape(*batch, size + self.nu, size).swapaxes(-1, -2)
        return Jacobians(slopes[..., :size].copy(), slopes[..., size:].copy())

    def _slopes(
        self, recipe: Recipe, states: Array, held: Array, nudge: float, time: float | None
    ) -> tuple[Array, int]:
        """Of a step from each state, against each entry. Also count the switches of modes."""
        size = 2 * len(self.velocities)
        nudges = nudge * np.stack([np.eye(size + self.nu), -np.eye(size + self.nu)])
        starts = self._deviations.displaced(states[:, None, None], nudges[..., :size])
        controls = held[:, None, None] + nudges[..., size:]
        runs = math.prod(starts.shape[:-1])
        ends, switches = self._run(
            recipe, starts.reshape(runs, self.nx), controls.reshape(runs, 1, self.nu), time
        )
        raised, lowered = ends.reshape(starts.shape).swapaxes(0, 1)
        return self._deviations.between(raised, lowered) / (2.0 * nudge), switches

    def difference(self, x1: ArrayLike, x0: ArrayLike) -> Array:
        """The deviation of x1 from x0: a displacement for each of `velocities`, then their change.

        An orientation has three entries, a rotation vector in the axes of its angular velocity.
        Leading axes are broadcast.
        """
        later, earlier = (
            shaped(name, x, self.nx, _STATE, 1, 32) for name, x in (("x1", x1), ("x0", x0))
        )
        broadcast("x1", later, "x0", earlier)
        return self._deviations.between(later, earlier)

    def displace(self, x: ArrayLike, deviation: ArrayLike) -> Array:
        """The state that deviates so from x: the inverse of `difference`."""
        state, size = shaped("x", x, self.nx, _STATE, 1, 32), 2 * len(self.velocities)
        change = shaped("deviation", deviation, size, "twice plant.velocities", 1, 32)
        broadcast("x", state, "deviation", change)
        return self._deviations.displaced(state, change)

    def _run(
        self, recipe: Recipe, starts: Array, controls: Array, time: float | None
    ) -> tuple[Array, int]:
        """Also return the count of events and convex steps."""
        start = self.system.time if time is None else arguments.number("time", time)
        states = room(
            len(starts) if len(controls) == 1 else len(controls), controls.shape[1], self.nx
        )
        switches = 0
        if states.size:
            crew = self._crews[recipe.method] = self._crews.get(recipe.method) or Crew(recipe)
            threads = min(self._threads or count_cores(), MOST_THREADS)
            switches = crew.run(
                np.ascontiguousarray(starts), np.ascontiguousarray(controls), states, start, threads
            )
        return states, switches

    def _checked_states(self, x: ArrayLike) -> Array:
        states = checked("x", x, self.nx, _STATE, 1, 2)
        for i in self.system._catalogue.quaternions:
            turns = states[..., i : i + 4]
            if (turns * turns).sum(-1).min(initial=1.0) < 1e-12:
                raise InputError(
                    f"The quaternion x[..., {i}:{i + 4}], from {self.coordinates[i]}, is zero. "
                    "No rotation is (0, 0, 0, 1)."
                )
        return states

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_crews": {}}

    def __repr__(self) -> str:
        return (
            f"<Plant of bodies {list(self.system.bodies)}: {self.nx} entries in a state, {self.nu} "
            f"controls, dt = {self.dt:g} s>"
        )


def _check_controls(controls: list[Input]) -> None:
    for index, source in enumerate(controls):
        if source.value is not None:
            raise InputError(
                f"A control has no value, but {source._label()} has one. Leave it out, or pass "
                "this in inputs."
            )
        if source in controls[:index]:
            raise InputError(f"controls lists {source._label()} twice. Leave one out.")
