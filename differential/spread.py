"""How far Bullet's own answer depends on what a robot elsewhere in the world changes.

Its solver takes many bodies in one batch, whose size decides the order of their rows and whose
worst residual ends it. Its contact points depend on how often collisions have been sought, and on
when they were last forgotten.
"""

import math
from collections.abc import Sequence

from nhcontact.bullet.stock import p

from .calls import Call
from .observer import Key, State
from .run import Run, Setting, run

Spread = dict[Key, float]  # The bodies that have none are left out.


def _seek_collisions(client: int, robots: set[int]) -> None:
    p.performCollisionDetection(client)


def _iterate_to_the_end(client: int, robots: set[int]) -> None:
    p.setPhysicsEngineParameter(solverResidualThreshold=0.0, physicsClientId=client)


def _iterate_more(client: int, robots: set[int]) -> None:
    """As a step that is shared with Bullet's solver does."""
    _iterate_to_the_end(client, robots)
    p.setPhysicsEngineParameter(numNonContactInnerIterations=8, physicsClientId=client)


def _iterate_once_less(client: int, robots: set[int]) -> None:
    """Odd and even iterations take the joints' rows in opposite orders."""
    count = p.getPhysicsEngineParameters(client)["numSolverIterations"]
    p.setPhysicsEngineParameter(numSolverIterations=max(count - 1, 0) | 1, physicsClientId=client)


def _forget_points(client: int, robots: set[int]) -> None:
    """As a rule for a pair does."""
    for body in [p.getBodyUniqueId(k, client) for k in range(p.getNumBodies(client))]:
        p.setCollisionFilterPair(body, -2, -1, -1, True, client)


def _lift_robots(client: int, robots: set[int]) -> None:
    for body in robots:
        p.resetBasePositionAndOrientation(body, (0, 0, 50 + 5 * body), (0, 0, 0, 1), client)
    p.performCollisionDetection(client)


_DISTURBANCES = (
    _seek_collisions,
    _iterate_to_the_end,
    _iterate_more,
    _iterate_once_less,
    _forget_points,
    _lift_robots,
)


def spreads(calls: Sequence[Call], stock: Run) -> dict[int, Spread]:
    """For each line, the most by which each body has so far differed among runs of stock."""
    others = [run(calls, Setting(disturb=each)) for each in _DISTURBANCES]
    found, spread = {}, Spread()
    for line, outcome in stock.outcomes.items():
        states = outcome.sight.states
        spread = {key: size for key, size in spread.items() if key in states}
        for other in (each.outcomes[line] for each in others if line in each.outcomes):
            for key, state in states.items():
                if size := _distance(state, other.sight.states.get(key, {})):
                    spread[key] = max(spread.get(key, 0.0), size)
        found[line] = spread
    return found


def _distance(one: State, other: State) -> float:
    sizes = (math.dist(one[part], other[part]) for part in one.keys() & other.keys())
    return max((size for size in sizes if not math.isnan(size)), default=0.0)
