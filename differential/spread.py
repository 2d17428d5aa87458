"""How far Bullet's own answer depends on what a robot elsewhere in the world changes.

Its solver takes many bodies in one batch, whose size decides the order of their rows and whose
worst residual ends it. Its contact points depend on how often collisions have been sought, and on
when they were last forgotten.

So when a bystander differs, stock runs once more under each of `_DISTURBANCES`. A body on which
these runs agree must still agree with ours to 1e-9. Another may differ by `laws.SPREADS` times as
much as they do, plus a margin, and its contact points count as a touched body's.
"""

import math
from collections.abc import Sequence
from typing import Any

from nhcontact.bullet.stock import p

from .calls import Call
from .observer import Key, State
from .results import OF_FORCES, is_close
from .run import Run, Setting, run

Spread = dict[Key, float]  # The bodies that have none are left out.
NO_BODY = -1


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


def _hide_robots(client: int, robots: set[int]) -> None:
    """Bullet's sort of the pairs in contact is not stable, so each pair can change their order."""
    for body in robots:
        for link in range(-1, p.getNumJoints(body, client)):
            p.setCollisionFilterGroupMask(body, link, 0, 0, client)


_DISTURBANCES = (
    _seek_collisions,
    _iterate_to_the_end,
    _iterate_more,
    _iterate_once_less,
    _forget_points,
    _lift_robots,
    _hide_robots,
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
            one, two = (_of_stray_links(calls[line], x.result) for x in (outcome, other))
            if not is_close(one, two, OF_FORCES):
                spread[outcome.client, NO_BODY] = math.inf
        found[line] = spread
    return found


def _of_stray_links(call: Call, result: Any) -> list[tuple]:
    """The links of a body in maximal coordinates have no ids, so only points and rays show them."""
    rows = result if isinstance(result, tuple) else ()
    if call.function == "getContactPoints":
        return [row for row in rows if NO_BODY in row[1:3]]
    if call.function in ("rayTest", "rayTestBatch"):
        return [row for row in rows if row[0] == NO_BODY and row[2] < 1.0]
    return []


def _distance(one: State, other: State) -> float:
    sizes = (math.dist(one[part], other[part]) for part in one.keys() & other.keys())
    return max((size for size in sizes if not math.isnan(size)), default=0.0)
