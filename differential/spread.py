"""How far Bullet's own answer depends on what a robot elsewhere in the world changes.

Its solver stops when the worst residual of the whole world is small, and its contact points depend
on how often collisions have been sought. Neither says anything of the physics.
"""

import math
from collections.abc import Sequence

from nhcontact.bullet.stock import p

from .calls import Call
from .observer import Key, State
from .run import Run, Setting, run

Spread = dict[Key, float]  # The bodies that have none are left out.


def _seek_collisions(client: int) -> None:
    p.performCollisionDetection(client)


def _iterate_to_the_end(client: int) -> None:
    p.setPhysicsEngineParameter(solverResidualThreshold=0.0, physicsClientId=client)


def spreads(calls: Sequence[Call], stock: Run) -> dict[int, Spread]:
    """For each line, the most by which each body has so far differed among runs of stock."""
    disturbances = _seek_collisions, _iterate_to_the_end
    others = [run(calls, Setting(disturb=each)) for each in disturbances]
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
