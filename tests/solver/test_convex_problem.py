"""The convex solver alone, on random problems. The reference is the conditions of a minimum."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import brentq

from nhcontact.dynamics.compiled.compiler import compile_entry
from nhcontact.dynamics.compiled.memory import Block, struct_at, table
from nhcontact.dynamics.convex_structs import Cost, Problem
from nhcontact.dynamics.solver.convex.newton import minimise

SEEDS = range(60)
problem_at = struct_at(Problem)


def _minimise(address, command, tolerance, span):
    return minimise(problem_at(address), False, tolerance)


@cache
def entry():
    return compile_entry(_minimise, "the convex solver", ("dynamics",))


def draw(seed, stiffest):
    """Supports, motors and round limits, with more rows than freedoms and one row twice."""
    random = np.random.default_rng(seed)
    size, kinds = random.integers(2, 30), random.integers(0, 3, random.integers(2, 10))
    rows = []
    for kind in kinds:
        stiffness, limit = 10 ** random.uniform(0, np.log10(stiffest)), random.uniform(0, 1)
        if kind == 2:
            other = stiffness * random.choice([1.0, 0.3])
            rows += [(1, stiffness, -limit, limit), (-1, other, -limit, limit)]
        else:
            rows += [(0, stiffness, -limit, 2 * limit) if kind else (0, stiffness, 0, np.inf)]
    costs = table(Cost, len(rows))
    costs["mate"], costs["stiffness"], costs["lower"], costs["upper"] = np.transpose(rows)
    jacobian, root = random.normal(size=(len(rows), size)), random.normal(size=(size, size))
    jacobian[-1] = jacobian[0] if len(rows) > 2 else jacobian[-1]
    # The slips vanish at a common x, as those of real contacts do at rest.
    costs["slip"] = jacobian @ random.normal(size=size)
    return root @ root.T + 0.1 * np.eye(size), random.normal(size=size), jacobian, costs


def solve(matrix, momentum, jacobian, costs, start=None, guess=False):
    size, block, costs = len(matrix), Block(Problem), costs.copy()
    change = np.zeros(size) if start is None else start.copy()
    costs["slip"] += jacobian @ change
    costs["is_limited"] = guess
    arrays = {
        "matrix": matrix,
        "momentum": momentum,
        "change": change,
        "imbalance": matrix @ change - momentum,
        "hessian": np.zeros((size + 1, size)),
        **dict.fromkeys(("cost_jacobian", "weighted_jacobian"), jacobian),
        **dict.fromkeys(("inverse_levers", "gradient", "descent", "imbalance_rate"), np.ones(size)),
    }
    block.bind(costs=costs)
    block.allocate(**{name: each.shape for name, each in arrays.items()})
    for name, each in arrays.items():
        block.arrays[name][:] = each
    block.record["size"], block.record["count"] = size, len(costs)
    assert entry().run(block.address, 0, 1e-10, 0.0), "It did not converge."
    return block.arrays["change"], costs, int(block.record["iterations"])


def impulses_for(costs):
    unclamped = -costs["stiffness"] * costs["slip"]
    found = np.clip(unclamped, costs["lower"], costs["upper"])
    for k in np.flatnonzero(costs["mate"] == 1):
        pair, radius = slice(k, k + 2), costs["upper"][k]

        def shrunk(multiplier, pair=pair):
            return unclamped[pair] / (1 + multiplier * costs["stiffness"][pair])

        found[pair] = unclamped[pair]
        if np.hypot(*unclamped[pair]) > radius:
            root = brentq(lambda x, r=radius: np.hypot(*shrunk(x)) - r, 0, 1e9, xtol=1e-22)
            found[pair] = shrunk(root)
    return found


@pytest.mark.parametrize("stiffest", [10, 1e4, 1e7])
def test_the_result_is_the_minimum_and_takes_few_iterations(stiffest):
    iterations = []
    for seed in SEEDS:
        matrix, momentum, jacobian, costs = problem = draw(seed, stiffest)
        change, solved, count = solve(*problem)
        assert solved["slip"] == pytest.approx(costs["slip"] + jacobian @ change, abs=1e-10)
        impulses = impulses_for(solved)
        assert solved["impulse"] == pytest.approx(impulses, abs=1e-7)
        assert matrix @ change - momentum == pytest.approx(impulses @ jacobian, abs=1e-6)
        iterations.append(count)
    assert np.mean(iterations) < 15


@pytest.mark.parametrize("stiffest", [10, 1e4, 1e7])
def test_neither_the_start_nor_the_guess_changes_the_result(stiffest):
    for seed in SEEDS:
        problem, random = draw(seed, stiffest), np.random.default_rng(seed)
        start, guess = random.normal(size=len(problem[1])), random.random(len(problem[3])) < 0.5
        cold, warm = solve(*problem), solve(*problem, start, guess)
        assert warm[0] == pytest.approx(cold[0], abs=1e-7)
        assert warm[1]["impulse"] == pytest.approx(cold[1]["impulse"], abs=1e-6)


def test_rows_never_amplify_a_change_of_momentum():
    for seed in SEEDS:
        matrix, momentum, *rows = draw(seed, 1e7)
        push = 1e-3 * np.random.default_rng(seed).normal(size=len(matrix))
        moved = solve(matrix, momentum + push, *rows)[0] - solve(matrix, momentum, *rows)[0]
        assert moved @ matrix @ moved <= 1.0001 * push @ np.linalg.solve(matrix, push)


def test_equal_rows_share_a_load_by_their_stiffness():
    costs = table(Cost, 2)
    costs["stiffness"], costs["upper"] = (1e7, 3e7), np.inf
    _, solved, _ = solve(np.eye(1), np.array([-1.0]), np.ones((2, 1)), costs)
    assert solved["impulse"] == pytest.approx([0.25, 0.75], abs=1e-7)


@pytest.mark.parametrize("coupling", [0.0, 1e-4, -1e-3, 1e-2])
@pytest.mark.parametrize("slip", [1e-9, 1e-3, 0.5])
def test_twin_motors_do_not_swing_between_their_limits(coupling, slip):
    """One is to hold with no force, while the other works at the same limit."""
    costs = table(Cost, 2)
    costs["stiffness"], costs["lower"], costs["upper"], costs["slip"] = 1e8, -1, 1, (slip, -3)
    matrix = np.array([[1, coupling], [coupling, 1]])
    _, solved, iterations = solve(matrix, np.array([-slip, 0]), np.eye(2), costs, guess=True)
    assert solved["impulse"] == pytest.approx([coupling, 1], abs=1e-2)
    assert iterations <= 6
