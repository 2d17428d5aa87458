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
from ..rollouts.groups import listed_inputs
from ..rollouts.inputs import Input
from ..rollouts.simulate import checked_accuracy
from ..system.system import HasSystem, System, as_system, current_state
from .arrays import allocate_states, broadcast, for_workers, require_finite, require_memory, shaped
from .deviations import Deviations
from .parameters import Given, Subsystems, Values, own_copies
from .threads import MOST_THREADS, BatchRunner, count_cores
from .worker import Recipe

PERTURBATION, LEAST_PERTURBATION = 1e-6, 1e-14  # the step of the central differences
# If a step switches modes, slopes over CHECK must agree with those, to AGREEMENT * (1 + |slope|).
CHECK, AGREEMENT = 4e-5, 1e-3
SMOOTH_SUBSTEPS = 4  # implicit steps in each of pybullet's, used if they disagree
WORKING_COPIES = 4  # of the perturbed states, while Jacobians are taken


class Jacobians(NamedTuple):
    """The slopes of a plant's step: a named tuple.

    Below, n is the length of a deviation: twice that of v, plus the number of internal states. For
    a batch, each has one more axis in front.

    Attributes:
        A: Against the state, of shape (n, n).
        B: Against the controls, of shape (n, nu).

    Examples:
        >>> plant = nh.Plant(scene, nh.JointTorque(robot, axles), dt=0.05)
        >>> A, B = plant.jacobians(plant.state(), np.zeros((3, 2)))
        >>> A.shape, B.shape
        ((3, 16, 16), (3, 16, 2))
    """

    A: Array
    B: Array


class Plant:
    """A robot as the function F(x, u) that gives its state after one step, for batches.

    A state x is q, v and then the internal states, as in an `nh.System`. A plant can be pickled, so
    `nh.sweep` and Dask take it, and can be called from several threads at once.

    Motors keep pybullet's time step, whatever `dt` is. So a position motor's gains mean what they
    do in the scene, and cost a sub-step in each of pybullet's steps. Torques and velocity motors
    need none, and are several times faster.

    Args:
        scene_or_system: A scene is copied with `system(complete=True)`, so the plant does not
            follow later changes. A system is taken as it is.
        controls: Inputs with no value, such as an `nh.JointVelocity`. u has their components, one
            after another, and each is held over `dt`. An `nh.JointTorque` fights the joint's motor
            or brake, so first switch that off with `force=0`.
        dt: The step, in s. It is divided as finely as the motion needs.
        inputs: Inputs with values, as for `nh.simulate`. A Python function, here or in an
            `nh.Pfaffian`, keeps the plant on one thread.
        threads: How many a batch uses. By default one for each core. Pass 1 where each core has a
            process.
        substeps: As for `nh.simulate`.
        tolerance: As for `nh.simulate`.
        method: As for `nh.simulate`. Take "implicit" for planning and fitting where wheels slip: it
            is faster, and its slopes are smooth through skids.

    Attributes:
        coordinates: The names of q's entries.
        velocities: The names of v's entries.
        internal_states: The names of the rest of x.
        controls: The names of u's entries.
        nx: The length of x.
        nu: The length of u.

    Examples:
        >>> plant = nh.Plant(scene, nh.JointVelocity(robot, axles, force=0.3), dt=0.05)
        >>> plant.nx, plant.controls
        (17, ('diff_drive.left_axle.JointVelocity', 'diff_drive.right_axle.JointVelocity'))
        >>> plant.parameters[robot, "chassis", "mass"]
        4.0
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
        self._runners = {method: BatchRunner(self._recipe)}
        self._subsystems = _subsystems_of(self._recipe)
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
        """The step, in s."""
        return self._dt

    @cached_property
    def system(self) -> System:
        """Its system, with its parameters. It is an error if those differ from run to run."""
        if self._runs is not None:
            raise InputError(
                "This plant has parameters for each run, and a system has one value of each. Pass "
                "one run's values to with_parameters."
            )
        return self._subsystems.system(self._given) if self._given else self._recipe.system

    @cached_property
    def _own_values(self) -> Values | None:
        return self._values(self._given, self._runs)

    def _values(self, given: Given, runs: int | None) -> Values | None:
        if not given:
            return None
        snapshots = self._subsystems.changed(given, runs)
        return self._subsystems.values(snapshots, runs, self._runner(self._recipe).designs)

    @property
    def parameters(self) -> dict[Key, Value]:
        """A new dict of each key `(body, link, name)` and its value.

        It lists links by index, and also finds them by the name of the link or of its joint. The
        manual's page on parameters lists the names.

        - A parameter adds nothing to the model. An ideal contact has no `friction`, and a
          coefficient or a cap is a parameter only if the contact was built with one. It may then go
          to zero and back.
        - Tyres and motors keep their rows and states. So `relaxation` cannot go to zero or come
          from it, `camber` and `trail` need a law that has one of them, and `lag` needs a motor
          that has one.
        - A contact whose friction is "pybullet" has its link's own coefficients. They are combined
          with the ground's.
        - A plain name sets all the contacts or springs of a link. `radius_0`, `radius_1` and so on
          pick one, in the order in which they were added.
        - `mass` leaves the inertia as it is. Only a link on a fixed joint may have none. No moment
          of `inertia` may exceed the sum of the others by more than 1 %.
        - `radius` leaves a crown as it is, and changes every radius of a profile by the same
          length.
        - `friction` sets `kinetic` and `sliding` too, unless they differ from it. One number scales
          the pair of an `nh.Brush`.
        - A DC motor's friction is `motor_friction`. On a link with no contact it is listed as
          `friction`.
        """
        return self._subsystems.listing(self._given)

    def with_parameters(self, parameters: Mapping[Any, ArrayLike]) -> "Plant":
        """Make a plant that has other values. This one stays as it is, and they share memory.

        The new plant's `system` and `state()` have those values too, unless they differ from run to
        run. With another `center_of_mass`, `state()` leaves the base where it was.

        Args:
            parameters: As for `rollout`.

        Returns:
            The new plant.

        Raises:
            InputError: A key is unknown, or a value is not physical.

        Examples:
            >>> loaded = plant.with_parameters({(robot, "chassis", "mass"): 9})
            >>> round(loaded.system.mass_properties().mass, 9)
            9.25
        """
        given, runs = self._subsystems.merged(self._given, parameters)
        self._subsystems.changed(given, runs)
        other = object.__new__(type(self))
        shared = {k: x for k, x in vars(self).items() if k not in ("system", "_own_values")}
        vars(other).update(shared, _given=own_copies(given), _runs=runs)
        return other

    def state(self, scene: HasSystem | System | None = None) -> Array:
        """Read a state x.

        Args:
            scene: A scene or a system with the same bodies. By default it gives the state at which
                the plant was made.

        Returns:
            Its present state, of shape (nx,).

        Raises:
            InputError: It has other bodies or other internal states than the plant.

        Examples:
            >>> scene.step()
            >>> plant.state(scene).shape
            (17,)
        """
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
        """Run a batch of motions, in compiled code and on several threads.

        A step depends on its state, controls, time and parameters alone. So results are the same
        bit for bit on any number of threads, and a run may be continued from any of its states. The
        one exception is an ideal contact that has left its flat face on `nh.World`, which a new
        start puts back on the ground.

        A start is first put on the ideal contacts, and on closed loops whose `maxForce` exceeds the
        system's weight. The exact method puts it on other contacts too, if it is within 1e-3 of
        their size and friction would stop its slip at once.

        A start means what it would for a robot with the run's parameters. x holds a base's centre
        of mass, so another `center_of_mass` puts the base elsewhere. A wheel that has grown is
        lifted out of its ground, and one that has shrunk starts in the air unless it is ideal. So
        begin the log of a fit at rest.

        The threads run without the GIL, and Ctrl-C stops them. Beyond its result and its
        parameters, a call takes no memory.

        Args:
            x: The starts, of shape (n, nx), or (nx,) for all runs.
            controls: Of shape (n, steps, nu), or (steps, nu) for all runs.
            time: That of the start, for tables and moving grounds, in s. By default the scene's
                when the plant was made.
            parameters: Maps keys of `nh.Plant.parameters` to one value for all runs, or to one for
                each: of shape (n,), or (n, 3) for a vector.

        Returns:
            The state after each step, of shape (n, steps, nx). The start is left out. A run that
            diverges or meets a singular pose is NaN from that step on, with one warning for the
            whole call.

        Raises:
            InputError: The shapes do not agree, a parameter is unknown or not physical, or the
                batch cannot fit in memory.

        Examples:
            >>> grips = {(robot, axle, "friction"): [0.02, 1.0] for axle in axles}
            >>> states = plant.rollout(plant.state(), np.full((20, 2), 8.0), parameters=grips)
            >>> states.shape, states[:, -1, 9].round(2)  # the speeds after 1 s
            ((2, 20, 17), array([0.06, 0.8 ]))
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
            given, count = self._subsystems.merged(given, parameters)
        runs = _shared_runs(len(starts) if len(held) == 1 else len(held), count)
        ends = allocate_states(runs, held.shape[1], self.nx, held.nbytes if held.strides[0] else 0)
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
        """Find A and B of one step: difference(F(x + dx, u + du), F(x, u)) = A dx + B du.

        They are central differences of `rollout`, taken as one batch. A deviation that breaks a
        gripping contact or opens a loop is put back on it, so A has a lower rank than its size. For
        minimal coordinates, use `nh.linearize`.

        They include any switch within the step, as where a wheel breaks loose or a motor reaches
        its limit. None tells of a true jump, as when a wheel just clips a kerb.

        - Under the exact method, a switch gives the result tiny jumps. So the slopes are taken
          again over 4e-5. If any two differ by more than 1e-3 of (1 + the slope), the Jacobians are
          those of the implicit method at four times pybullet's rate.
        - Under the implicit method the result is continuous. Contacts are stiff springs, so the
          entries for a height or a tilt can be in the thousands, and hold only for micrometres.

        Args:
            x: The state, of shape (nx,) or (n, nx).
            u: The controls, of shape (nu,) or (n, nu).
            time: As for `rollout`, in s.
            step: The length of the differences, from 1e-14 to 1, and by default 1e-6. If you give
                one, they keep to the plant's own method, whatever switches. One as long as a
                planner's changes gives the mean slope over those.

        Returns:
            `A, B`, which act on the deviations of `difference`.

        Raises:
            InputError: The shapes do not agree, or the batch cannot fit in memory.

        Examples:
            >>> A, B = plant.jacobians(plant.state(), [0.1, 0.1])
            >>> B[8].round(3)  # The speed gains half a radius for each wheel's rate.
            array([0.05, 0.05])
        """
        delta = PERTURBATION if step is None else _checked_step(step)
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
        slopes, switches = slopes_of(recipe, every, delta)
        if switches and recipe.method == "exact" and step is None:
            error = np.abs(slopes_of(recipe, every, CHECK)[0] - slopes)
            jumps = every[(error > AGREEMENT * (1.0 + np.abs(slopes))).any(axis=(1, 2))]
            count = math.ceil(SMOOTH_SUBSTEPS * self.dt / recipe.system.time_step - 1e-9)
            smooth = recipe._replace(method="implicit", tolerance=0.0, substeps=count)
            slopes[jumps] = slopes_of(smooth, jumps, PERTURBATION)[0]
        slopes = slopes.reshape(*batch, size + self.nu, size).swapaxes(-1, -2)
        return Jacobians(slopes[..., :size].copy(), slopes[..., size:].copy())

    def _slopes(
        self,
        states: Array,
        held: Array,
        time: float | None,
        recipe: Recipe,
        chosen: np.ndarray,
        delta: float,
    ) -> tuple[Array, int]:
        """Central differences of a step from each chosen state. Also count the mode switches."""
        size, values = self._deviations.size, self._own_values
        deltas = delta * np.stack([np.eye(size + self.nu), -np.eye(size + self.nu)])
        starts = self._deviations.displaced(states[chosen, None, None], deltas[..., :size])
        controls = held[chosen, None, None] + deltas[..., size:]
        if values is not None and len(values.rows) > 1:
            values = values._replace(rows=values.rows[chosen.repeat(2 * (size + self.nu))])
        runs = math.prod(starts.shape[:-1])
        flat, ends = starts.reshape(runs, self.nx), allocate_states(runs, 1, self.nx, 0)
        switches = self._run(recipe, flat, controls.reshape(runs, 1, self.nu), values, ends, time)
        raised, lowered = ends.reshape(starts.shape).swapaxes(0, 1)
        return self._deviations.between(raised, lowered) / (2.0 * delta), switches

    def difference(self, x1: ArrayLike, x0: ArrayLike) -> Array:
        """Find the deviation of one state from another. Leading axes are broadcast.

        Args:
            x1: A state, of shape (..., nx).
            x0: The state from which it deviates.

        Returns:
            A displacement for each of `velocities`, then the change of each, and then that of each
            internal state. An orientation has three entries: a rotation vector, in world axes for a
            base and in its link's for a spherical joint.

        Examples:
            >>> x0 = plant.state()
            >>> x1 = plant.rollout(x0, [[-1.0, 1.0]] * 10)[0, -1]
            >>> print(plant.difference(x1, x0)[5].round(2))  # the change of heading
            0.24
        """
        later, earlier = (
            shaped(name, x, self.nx, self._entries, 1, 32) for name, x in (("x1", x1), ("x0", x0))
        )
        broadcast("x1", later, "x0", earlier)
        return self._deviations.between(later, earlier)

    def displace(self, x: ArrayLike, deviation: ArrayLike) -> Array:
        """Move a state by a deviation: the inverse of `difference`. Leading axes are broadcast.

        Args:
            x: A state, of shape (..., nx).
            deviation: As `difference` returns it.

        Returns:
            The moved state.

        Examples:
            >>> turn = np.pi / 2 * np.eye(16)[5]
            >>> plant.displace(plant.state(), turn)[3:7].round(3)  # the quaternion
            array([0.   , 0.   , 0.707, 0.707])
        """
        state, size = shaped("x", x, self.nx, self._entries, 1, 32), self._deviations.size
        change = shaped("deviation", deviation, size, "twice plant.velocities" + self._tail, 1, 32)
        broadcast("x", state, "deviation", change)
        return self._deviations.displaced(state, change)

    def _runner(self, recipe: Recipe) -> BatchRunner:
        runner = self._runners[recipe.method] = self._runners.get(recipe.method) or BatchRunner(
            recipe
        )
        return runner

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
        return self._runner(recipe).run(*given, ends, start, threads)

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
        kept = {
            k: x for k, x in vars(self).items() if k not in ("system", "_subsystems", "_own_values")
        }
        return {**kept, "_runners": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _subsystems=_subsystems_of(state["_recipe"]))

    def __repr__(self) -> str:
        return (
            f"<Plant of bodies {list(self._recipe.system.bodies)}: {self.nx} entries in a state, "
            f"{self.nu} controls, dt = {self.dt:g} s>"
        )


def _subsystems_of(recipe: Recipe) -> Subsystems:
    return Subsystems(recipe.system, [*recipe.controls, *recipe.inputs])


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
    if not LEAST_PERTURBATION <= arguments.positive("step", step) <= 1.0:
        raise InputError(
            f"step must be from {LEAST_PERTURBATION:g} to 1, not {step}. A shorter one is lost in "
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
