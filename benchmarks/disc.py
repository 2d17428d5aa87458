"""One disc in every tool: the cost of a step, and the time to reach 1e-6 m.

For the latter, each tool gets the fewest steps that reach it, found by bisection, and nhcontact has
`substeps=1`, so that the step alone sets the accuracy. No tool records the path, except in the row
that says so. The time of `simulate` includes reading the equations from the scene.
"""

from collections.abc import Callable, Mapping
from functools import partial

from .circling import DURATION, Run
from .report import Row
from .timing import Key, WrongResult, best_times
from .tools import ours, stock

STEPS = round(240 * DURATION)
GOAL = 1e-6
FEWEST_STEPS, MOST_STEPS = 50, 100_000


def measure(quick: bool) -> list[Row]:
    from .tools import exudyn, mujoco

    substep = partial(ours.simulate, substeps=1)
    our_steps, their_steps = steps_to_reach(substep, GOAL), steps_to_reach(exudyn.roll, GOAL)
    runs = best_runs(
        {
            "step": partial(ours.roll, STEPS),
            "MuJoCo, accurate": partial(mujoco.roll, STEPS, mujoco.ACCURATE),
            "MuJoCo, fast": partial(mujoco.roll, STEPS, mujoco.FAST),
            "simulate": partial(ours.simulate, STEPS),
            "record": partial(ours.simulate, STEPS, record=True),
            "stock": partial(stock.roll, STEPS),
            "goal": partial(substep, our_steps),
            "Exudyn": partial(exudyn.roll, their_steps),
        },
        rounds=2 if quick else 20,
    )

    def row(work: str, key: str, peer: str, limit: float | None, steps: int = STEPS) -> Row:
        errors = f"error {runs[key].error:.1e} m against {runs[peer].error:.1e} m"
        return Row(work, runs[key].seconds / steps, peer, runs[peer].seconds / steps, limit, errors)

    return [
        row("`scene.step()`, disc", "step", "MuJoCo, accurate", 1),
        row("`scene.step()`, disc", "step", "MuJoCo, fast", 1),
        row("`simulate`, disc, a step", "simulate", "stock", 1),
        row("`simulate`, disc, a recorded step", "record", "stock", None),
        Row(
            "`simulate`, disc, to 1e-6 m",
            runs["goal"].seconds,
            "Exudyn",
            runs["Exudyn"].seconds,
            1 / 20,
            f"{our_steps} steps against {their_steps}",
        ),
    ]


def best_runs(rolls: Mapping[Key, Callable[[], Run]], rounds: int) -> dict[Key, Run]:
    errors: dict[Key, float] = {}

    def time(key: Key) -> float:
        seconds, errors[key] = rolls[key]()
        return seconds

    times = best_times({key: partial(time, key) for key in rolls}, rounds)
    return {key: Run(times[key], errors[key]) for key in rolls}


def steps_to_reach(roll: Callable[[int], Run], goal: float) -> int:
    """The fewest steps, to 2 %, that end within `goal`, by doubling and then bisection."""
    enough = 2 * FEWEST_STEPS
    while not roll(enough).error <= goal:
        enough *= 2
        if enough > MOST_STEPS:
            raise WrongResult(f"{roll} does not reach {goal:g} m in {MOST_STEPS} steps.")
    too_few = enough // 2
    while enough > 1.02 * too_few + 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if roll(middle).error <= goal else (middle, enough)
    return enough
