"""A function over a grid of parameters, in parallel."""

from __future__ import annotations

import itertools
import math
import pickle
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import CancelledError, Executor, Future, as_completed
from typing import Any

import cloudpickle
import numpy as np

from ...bullet.connections import Caller, ClientTaken, own_connections
from ...contacts import arguments
from ...dynamics import commands
from ...errors import Error, InputError, NhcontactWarning
from ...processes import Pool, cores
from ...text import printable
from ..progress import Progress

Point = dict[str, Any]
MOST_POINTS = 10_000_000


class Sweep:
    """What `nh.sweep` returns.

    Attributes:
        points: A dict of arguments for each call. The grid's last parameter varies fastest.
        values: What each call returned, or None if it failed.
        errors: Maps the index of each point that failed to its exception.
        shape: The length of each of the grid's parameters, or of the list of points.

    Examples:
        >>> from concurrent.futures import ThreadPoolExecutor
        >>> grid = {"a": [1, 2], "b": [3, 4]}
        >>> with ThreadPoolExecutor() as threads:
        ...     result = nh.sweep(lambda a, b: (a, a * b), grid, executor=threads)
        >>> result.points[1], result.values[1], result.errors
        ({'a': 1, 'b': 4}, (1, 4), {})
    """

    def __init__(self, points: list[Point], shape: tuple[int, ...]) -> None:
        self.points, self.shape = points, shape
        self.values: list[Any] = [None] * len(points)
        self.errors: dict[int, BaseException] = {}

    def array(self, select: Callable[[Any], Any] | None = None) -> np.ndarray:
        """Gather the values into an array.

        Args:
            select: A function that picks a number or an array from each value. By default the whole
                value.

        Returns:
            An array with an axis for each parameter, and then those of a value. Failed points are
            NaN.

        Raises:
            InputError: The values are not numbers, or arrays of one shape.
            Error: Every point failed.

        Examples:
            >>> result.array(lambda value: value[1])
            array([[3, 4],
                   [6, 8]])
        """
        good = [i for i in range(len(self.points)) if i not in self.errors]
        if not good:
            raise Error(self._report()) from self.errors[0]
        chosen = [self.values[i] if select is None else select(self.values[i]) for i in good]
        try:
            numbers = np.array(chosen)
        except ValueError:
            numbers = np.array(None)
        if numbers.dtype.kind not in "biufc":
            raise InputError(
                f"The values are not numbers, or arrays of one shape: the first is {chosen[0]!r}. "
                "Pass a function that picks such from a value, or read `values`."
            )
        kind = np.result_type(numbers, float) if self.errors else numbers.dtype
        filled = np.empty((len(self.points), *numbers.shape[1:]), kind)
        filled[good] = numbers
        if self.errors:
            filled[list(self.errors)] = np.nan
        return filled.reshape(self.shape + numbers.shape[1:])

    def _report(self) -> str:
        first = min(self.errors)
        where = ", ".join(f"{name}={value}" for name, value in self.points[first].items())
        return (
            f"{len(self.errors)} of {len(self.points)} points failed; see the sweep's `errors`. "
            f"The first, at {where}: {type(self.errors[first]).__name__}: {self.errors[first]}"
        )

    def __repr__(self) -> str:
        names = printable(", ".join(self.points[0]))
        return f"<Sweep of {names}: {self.shape}, {len(self.errors)} failed>"


def sweep(
    function: Callable[..., Any],
    grid: Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Call a function at each point of a grid, in parallel.

    A point that raises or crashes loses only itself, and one warning reports all such. Ctrl-C is
    raised with the points done so far as its attribute `sweep`.

    By default the calls run in new processes, from loky, and a script needs no `__main__` guard.
    They have your import path, and one BLAS thread each unless you set `OMP_NUM_THREADS` or its
    kin. They end with the sweep, but two idle processes that clean up semaphores stay until your
    program ends. On Python 3.10, your current folder changes for the instant in which one starts.

    The calls cannot reach your pybullet connection. Use an `nh.System` or an `nh.Plant`, or let the
    function connect for itself. It then gets an empty world, and its connections are closed when it
    ends. A process has only one client 0, so on an executor these rules apply:

    - On threads, also those of a Dask worker, points that connect take turns. Write
      `p.connect(...)` in the point's own thread: `sweep` wraps that function to see who connects,
      and may miss one that was imported by name.
    - On threads while you hold client 0, a point that uses a `BulletClient` runs there. One that
      calls `p.connect` is stopped, and run again from its start in a new process. If it cannot be
      pickled, it fails.
    - Forked processes close their copies of your `DIRECT` connections before the first point.
    - A worker that has its own client 0, as from an `initializer`, keeps it, and its points share
      that world. One that calls `p.connect` fails.

    Args:
        function: It is called as `function(**point)`, and may be a lambda.
        grid: A dict of each parameter's name and values, for all their combinations, or a list of
            dicts. There may be ten million points.
        executor: A `concurrent.futures` executor or a `dask.distributed.Client`, in place of new
            processes. Each of Dask's machines needs nhcontact with its `dask` extra.
        workers: How many new processes to use, by default one for each core. Leave it out with an
            `executor`.
        progress: Whether to show a bar. By default one appears on a terminal after a second.

    Returns:
        The points, with their values and errors.

    Raises:
        InputError: The function cannot be sent to another process.

    Examples:
        >>> system = scene.system()
        >>> def distance(torque, duration):
        ...     drive = nh.JointTorque(robot, axles, [torque, torque])
        ...     return nh.simulate(system, duration, drive).base_position(robot)[-1, 0]
        >>> grid = {"torque": [0.05, 0.1], "duration": [1, 2, 3]}
        >>> nh.sweep(distance, grid, workers=1).array().round(2)
        array([[0.21, 0.56, 1.13],
               [0.33, 1.02, 2.17]])
    """
    if not callable(function):
        raise InputError(f"function must be callable, not {function!r}.")
    result, task = Sweep(*_points(grid)), _Task(function, Caller.here())
    bar = Progress("Sweeping", len(result.points), progress)
    waiting = list(range(len(result.points)))
    result.errors = dict.fromkeys(waiting, CancelledError("It was not run."))
    try:
        with bar:
            if executor is not None:
                _run(_checked(executor, workers), task, waiting, result, bar)
                waiting = _blocked_by_client(task, result)
            if waiting:
                with _local_pool(workers, task) as pool:
                    _run(pool, task, waiting, result, bar)
    except BaseException as interruption:
        vars(interruption)["sweep"] = result
        raise
    if result.errors:
        warnings.warn(result._report(), NhcontactWarning, stacklevel=2)
    return result


def _run(pool: Executor, task: _Task, indices: list[int], result: Sweep, bar: Progress) -> None:
    """Fill in the result at these points, as far as they get."""
    pending: dict[Future, int] = {}

    def collect(future: Future) -> None:
        index = pending[future]
        error = CancelledError("It was cancelled.") if future.cancelled() else future.exception()
        if error is None:
            result.values[index] = future.result()
            result.errors.pop(index, None)
        else:
            result.errors[index] = error

    try:
        for index in indices:
            try:
                pending[pool.submit(task, result.points[index])] = index
            except Exception as error:  # Keep the results so far if the executor breaks.
                result.errors[index] = error
        done = len(result.points) - len(indices)
        bar.show(done)
        for count, future in enumerate(as_completed(pending), done + 1):
            collect(future)
            bar.show(count)
    except BaseException:
        for future in [future for future in pending if future.cancel() or future.done()]:
            collect(future)
        raise


class _Task:
    """A function that survives any executor's pickling, even as a lambda or from a notebook."""

    def __init__(
        self, function: Callable[..., Any] | None, caller: Caller, packed: bytes = b""
    ) -> None:
        self._function, self._caller, self._packed = function, caller, packed

    def __call__(self, point: Point) -> Any:
        with own_connections(self._caller):
            function = pickle.loads(self._packed) if self._function is None else self._function
            return function(**point)

    def pack(self) -> bytes:
        self._packed = self._packed or cloudpickle.dumps(self._function)
        return self._packed

    def __reduce__(self) -> tuple[type, tuple[None, Caller, bytes]]:
        return _Task, (None, self._caller, self.pack())


def _checked(executor: Any, workers: Any) -> Executor:
    if workers is not None:
        raise InputError("workers counts local processes. An executor has its own: give one.")
    if hasattr(executor, "get_executor"):  # a Dask client
        return executor.get_executor(pure=False)
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise InputError(
            f"executor must be a concurrent.futures one or a Dask client, not {executor!r}."
        )
    return executor


def _blocked_by_client(task: _Task, result: Sweep) -> list[int]:
    """The points that failed because the caller holds client 0, if a new process can run them."""
    indices = [index for index, error in result.errors.items() if isinstance(error, ClientTaken)]
    try:
        return indices if indices and task.pack() else []
    except Exception:  # Their errors say what to do.
        return []


def _local_pool(workers: Any, task: _Task) -> Pool:
    count = cores() if workers is None else arguments.integer("workers", workers, 1)
    try:
        task.pack()
    except Error:
        raise
    except Exception as error:
        raise InputError(
            f"The function cannot be sent to another process: {error}. Let it make that object "
            "itself. In place of a Scene, give it scene.system()."
        ) from error
    commands.load_runner()  # Otherwise each worker might compile it.
    return Pool(count)


def _points(grid: Any) -> tuple[list[Point], tuple[int, ...]]:
    if isinstance(grid, Mapping):
        axes = [_values(name, values) for name, values in grid.items()]
        _require_few(math.prod(map(len, axes)))
        points = [dict(zip(grid, each, strict=True)) for each in itertools.product(*axes) if axes]
        shape = tuple(map(len, axes))
    else:
        points = _listed(grid) if isinstance(grid, Iterable) else []
        shape = (len(points),)
    if not points or not all(
        isinstance(point, Mapping) and all(isinstance(name, str) for name in point)
        for point in points
    ):
        raise InputError(
            'grid must name each parameter and its values, as in {"speed": [1, 2], "mass": [3]}, '
            f'or list points, as in [{{"speed": 1, "mass": 3}}]. It is {grid!r}.'
        )
    return [dict(point) for point in points], shape


def _listed(given: Iterable[Any]) -> list[Any]:
    values = list(itertools.islice(given, MOST_POINTS + 1))
    _require_few(len(values))
    return values


def _require_few(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(f"A sweep has at most {MOST_POINTS:,} points. Split the grid.")


def _values(name: Any, given: Any) -> list[Any]:
    try:
        values = [] if isinstance(given, str | bytes | Mapping) else _listed(given)
    except TypeError:
        values = []
    if not values:
        raise InputError(
            f"The grid's {name!r} must be a list of one or more values, not {given!r}."
        )
    return values
