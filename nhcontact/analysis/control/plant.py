"""`nh.Plant`: batches of rollouts under held controls, and the Jacobians of a step."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...contacts import arguments
from ...errors import InputError
from ...model.arrays import Array, distinct
from ...model.parameters import Key, Value
from ..rollouts.inputs import Input
from ..rollouts.simulate import checked_accuracy
from ..rollouts.wiring import listed_inputs
from ..system.system import HasSystem, System, as_system, current_state
from .arrays import broadcast, for_workers, require_finite, require_memory, room, shaped
from .crew import MOST_THREADS, Crew, count_cores
from .deviations import Deviations
from .parameters import Given, Lanes, Values, own_copies
from .worker import Recipe

NUDGE, LEAST_NUDGE = 1e-6, 1e-14  # of the central differences
# In a step that switches modes, slopes over CHECK have to agree with those, to a part of 1 + each.
CHECK, AGREEMENT = 4e-5, 1e-3
SMOOTH_SUBSTEPS = 4  # implicit steps to each of pybullet's, which give the slopes otherwise
WORKING_COPIES = 4  # of the nudged states, while Jacobians are taken


class Jacobians(NamedTuple):
    A: Array
    B: Array


class Plant:
    """A scene or a system as the function x' = F(x, u) of one step of `dt`.

    A state x is q, then v, and then the `internal_states` of any tyres and motors. `controls` are
    inputs with no value: u gives their values, one after another, and each is held over `dt`.
    `inputs` have values, as in `nh.simulate`, and so do `substeps`, `tolerance` and `method`. A
    scene is copied with `scene.system(complete=True)`.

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
        system = as_system(scene_or_system, complete=True)
        if not (count or tolerance):
            count = (
                arguments.substeps(math.ceil(system._substeps * dt / system.time_step - 1e-9))
                if system._substeps
                else 0
            )
        self._recipe = Recipe(system, sources, given, dt, count, tolerance, method)
        self._crews = {method: Crew(self._recipe)}
        self._lanes = _lanes_of(self._recipe)
        self._given: Given = {}  # by `with_parameters`
        self._runs: int | None = None  # if those differ from run to run
        self._deviations = Deviations(system._catalogue, len(system.internal_states))
        # Python functions hold the GIL, so more threads would only wait for it.
        if any(callable(x.value) for x in given) or any(x.snapshot.customs for x in system._parts):
            self._threads = 1

        self.coordinates, self.velocities = system.coordinates, system.velocities
        self.controls = tuple(name for x in sources for name in x._names(system._catalogue))
        self.internal_states = system.internal_states
        self.nx, self.nu = len(system.state), len(self.controls)
        self._tail = " and then plant.internal_states" if self.internal_states else ""
        self._entries = "plant.coordinates and then plant.velocities" + self._tail

    @property
    def dt(self) -> float:
        return self._dt

    @cached_property
    def system(self) -> System:
        """With the plant's parameters."""
        if self._runs is not None:
            raise InputError(
                "This plant has parameters for each run, and a system has one value of each. Pass "
                "one run's values to with_parameters."
            )
        return self._lanes.system(self._given) if self._given else self._recipe.system

    @cached_property
    def _own_values(self) -> Values | None:
        return self._values(self._given, self._runs)

    def _values(self, given: Given, runs: int | None) -> Values | None:
        if not given:
            return None
        snapshots = self._lanes.changed(given, runs)
        return self._lanes.values(snapshots, runs, self._crew(self._recipe).designs)

    @property
    def parameters(self) -> dict[Key, Value]:
        """A new dict of each (body, link, name) and its value. A link's name finds it too."""
        return self._lanes.listing(self._given)

    def with_parameters(self, parameters: Mapping[Any, ArrayLike]) -> "Plant":
        """A plant with these values, as `rollout` takes them. This one stays as it is."""
        given, runs = self._lanes.merged(self._given, parameters)
        self._lanes.changed(given, runs)
        other = object.__new__(type(self))
        shared = {k: x for k, x in vars(self).items() if k not in ("system", "_own_values")}
        vars(other).update(shared, _given=own_copies(given), _runs=runs)
        return other

    def state(self, scene: HasSystem | System | None = None) -> Array:
        """The present state of a scene or system with the same bodies, or else the plant's own."""
        own = self._recipe.system
        if scene is None:
            return self.system.state if self._runs is None else own.state
        bodies, state = current_state(scene)
        if bodies != own.bodies or len(state) != self.nx:
            raise InputError(
                f"The plant has the bodies {list(own.bodies)}, with {self.nx} entries in a "
                f"state, but this has {list(bodies)}, with {len(state)}. Make a new Plant after "
                "adding or removing a body, a tyre that relaxes or a motor that lags."
            )
        return state

    def rollout(
        self,
        x: ArrayLike,
        controls: ArrayLike,
        *,
        time: float | None = None,
        parameters: Mapping[Any, ArrayLike] | None = None,
    ) -> Array:
        """The state after each step, of shape (n, steps, nx). The start is left out.

        `x` has shape (nx,) or (n, nx), and `controls` (n, steps, nu). One start, or one sequence
        (steps, nu), serves all runs. A start is first put on the contacts. `time` is that of the
        start, for inputs and moving grounds, and by default the system's.

        `parameters` maps keys of `plant.parameters` to one value for all runs, or to one for each.

        A run that diverges is NaN from that step on, with one warning for the whole call.
        """
        states = shaped("x", x, self.nx, self._entries, 1, 2)
        sequences = shaped("controls", controls, self.nu, "plant.controls", 2, 3)
        starts = states[None] if states.ndim == 1 else states
        held = sequences[None] if sequences.ndim == 2 else sequences
        if len(starts) != len(held) and 1 not in (len(starts), len(held)):
            raise InputError(
                f"x has {len(starts)} starts and controls has {len(held)} runs. They must be as "
                f"many, or x of shape ({self.nx},), or controls of shape (steps, {self.nu})."
            )
        given, count = self._given, self._runs
        if parameters is not None:
            given, count = self._lanes.merged(given, parameters)
        runs = _shared_runs(len(starts) if len(held) == 1 else len(held), count)
        ends = room(runs, held.shape[1], self.nx, held.nbytes if held.strides[0] else 0)
        self._check_states(states)
        require_finite("controls", sequences)
        values = self._own_values if parameters is None else self._values(given, count)
        self._run(self._recipe, starts, held, values, ends, time)
        return ends

    def jacobians(
        self,
        x: ArrayLike,
        u: ArrayLike,
        *,
        time: float | None = None,
        step: float | None = None,
    ) -> Jacobians:
        """A and B of one step: difference(F(x + dx, u + du), F(x, u)) = A dx + B du.

        `x` and `u` may be batches, of shapes (n, nx) and (n, nu). These are central differences
        over `step`. Where a contact or a motor switches its mode, they give the mean of the slopes
        on both sides. Without `step` it is 1e-6, and where the exact method's result jumps, they
        are those of the implicit method.
        """
        nudge = NUDGE if step is None else _checked_step(step)
        states = shaped("x", x, self.nx, self._entries, 1, 2)
        held = shaped("u", u, self.nu, "plant.controls", 1, 2)
        batch, size = broadcast("x", states, "u", held), self._deviations.size
        if self._runs is not None:
            batch = (_shared_runs(math.prod(batch), self._runs),)
        count, runs = math.prod(batch), 2 * (size + self.nu)
        require_memory(8 * WORKING_COPIES * count * runs * self.nx, f"{count} Jacobians")
        self._check_states(states)
        require_finite("u", held)
        states = np.broadcast_to(states, (*batch, self.nx)).reshape(count, self.nx)
        held = np.broadcast_to(held, (*batch, self.nu)).reshape(count, self.nu)
        recipe, every = self._recipe, np.arange(count)
        slopes_of = partial(self._slopes, states, held, time)
        slopes, switches = slopes_of(recipe, every, nudge)
        if switches and recipe.method == "exact" and step is None:
            error = np.abs(slopes_of(recipe, every, CHECK)[0] - slopes)
            jumps = every[(error > AGREEMENT * (1.0 + np.abs(slopes))).any(axis=(1, 2))]
            count = math.ceil(SMOOTH_SUBSTEPS * self.dt / recipe.system.time_step - 1e-9)
            smooth = recipe._replace(method="implicit", tolerance=0.0, substeps=count)
            slopes[jumps] = slopes_of(smooth, jumps, NUDGE)[0]
        slopes = slopes.reshape(*batch, size + self.nu, size).swapaxes(-1, -2)
        return Jacobians(slopes[..., :size].copy(), slopes[..., size:].copy())

    def _slopes(
        self,
        states: Array,
        held: Array,
        time: float | None,
        recipe: Recipe,
        chosen: np.ndarray,
        nudge: float,
    ) -> tuple[Array, int]:
        """Of a step from each chosen state, against each entry. Also count switches of modes."""
        size, values = self._deviations.size, self._own_values
        nudges = nudge * np.stack([np.eye(size + self.nu), -np.eye(size + self.nu)])
        starts = self._deviations.displaced(states[chosen, None, None], nudges[..., :size])
        controls = held[chosen, None, None] + nudges[..., size:]
        if values is not None and len(values.rows) > 1:
            values = values._replace(rows=values.rows[chosen.repeat(2 * (size + self.nu))])
        runs = math.prod(starts.shape[:-1])
        flat, ends = starts.reshape(runs, self.nx), room(runs, 1, self.nx, 0)
        switches = self._run(recipe, flat, controls.reshape(runs, 1, self.nu), values, ends, time)
        raised, lowered = ends.reshape(starts.shape).swapaxes(0, 1)
        return self._deviations.between(raised, lowered) / (2.0 * nudge), switches

    def difference(self, x1: ArrayLike, x0: ArrayLike) -> Array:
        """The deviation of x1 from x0: a displacement for each of `velocities`, then their change.

        The changes of `internal_states` come last. An orientation has three entries, a rotation
        vector in the axes of its angular velocity. Leading axes are broadcast.
        """
        later, earlier = (
            shaped(name, x, self.nx, self._entries, 1, 32) for name, x in (("x1", x1), ("x0", x0))
        )
        broadcast("x1", later, "x0", earlier)
        return self._deviations.between(later, earlier)

    def displace(self, x: ArrayLike, deviation: ArrayLike) -> Array:
        """The state that deviates so from x: the inverse of `difference`."""
        state, size = shaped("x", x, self.nx, self._entries, 1, 32), self._deviations.size
        change = shaped("deviation", deviation, size, "twice plant.velocities" + self._tail, 1, 32)
        broadcast("x", state, "deviation", change)
        return self._deviations.displaced(state, change)

    def _crew(self, recipe: Recipe) -> Crew:
        crew = self._crews[recipe.method] = self._crews.get(recipe.method) or Crew(recipe)
        return crew

    def _run(
        self,
        recipe: Recipe,
        starts: Array,
        controls: Array,
        values: Values | None,
        ends: Array,
        time: float | None,
    ) -> int:
        """Fill `ends`, and return the count of events and convex steps."""
        start = recipe.system.time if time is None else arguments.number("time", time)
        if not ends.size:
            return 0
        threads = min(self._threads or count_cores(), MOST_THREADS)
        given = for_workers(starts), for_workers(controls), values
        return self._crew(recipe).run(*given, ends, start, threads)

    def _check_states(self, states: Array) -> None:
        require_finite("x", states)
        for i in self._recipe.system._catalogue.quaternions:
            turns = distinct(states[..., i : i + 4])
            if (turns * turns).sum(-1).min(initial=1.0) < 1e-12:
                raise InputError(
                    f"The quaternion x[..., {i}:{i + 4}], from {self.coordinates[i]}, is zero. "
                    "No rotation is (0, 0, 0, 1)."
                )

    def __getstate__(self) -> dict[str, Any]:
        kept = {k: x for k, x in vars(self).items() if k not in ("system", "_lanes", "_own_values")}
        return {**kept, "_crews": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lanes=_lanes_of(state["_recipe"]))

    def __repr__(self) -> str:
        return (
            f"<Plant of bodies {list(self._recipe.system.bodies)}: {self.nx} entries in a state, "
            f"{self.nu} controls, dt = {self.dt:g} s>"
        )


def _lanes_of(recipe: Recipe) -> Lanes:
    return Lanes(recipe.system, [*recipe.controls, *recipe.inputs])


def _shared_runs(runs: int, values: int | None) -> int:
    if values is None or values in (1, runs):
        return runs
    if runs != 1:
        raise InputError(
            f"The parameters have values for {values} runs, and the states and controls are for "
            f"{runs}. Give each parameter one value, or one for each run."
        )
    return values


def _checked_step(step: float) -> float:
    if not LEAST_NUDGE <= arguments.positive("step", step) <= 1.0:
        raise InputError(
            f"step must be from {LEAST_NUDGE:g} to 1, not {step}. A shorter one is lost in "
            "rounding, and it is in radians too."
        )
    return float(step)


def _check_controls(controls: list[Input]) -> None:
    for index, source in enumerate(controls):
        if source.value is not None:
            raise InputError(
                f"A control has no value, but {source._label()} has one. Leave it out, or pass "
                "this in inputs."
            )
        if source in controls[:index]:
            raise InputError(f"controls lists {source._label()} twice. Leave one out.")
