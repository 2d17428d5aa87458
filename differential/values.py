"""Generators of arguments. Each gives what a program might, and now and then an odd value."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .draft import Body, Draft, Source

Generator = Callable[[Draft], Any]
BAD_IDS = (-1, -2, 40)


@dataclass(frozen=True)
class Maybe:
    """An optional argument, and the chance that it is given. At 0, only `scenes` gives it."""

    generate: Generator
    chance: float = 0.3

    def __call__(self, draft: Draft) -> Any:
        return self.generate(draft)


def one_of(*options: Any) -> Generator:
    return lambda draft: draft.choice(options)


def constant(names: str) -> Generator:
    return one_of(*(Source(f"p.{name}") for name in names.split()))


def real(low: float, high: float, *odd: float) -> Generator:
    return lambda draft: draft.choice(odd) if odd and draft.is_odd() else draft.number(low, high)


def amount(low: float, high: float) -> Generator:
    """One that is meant to be positive."""
    return real(low, high, 0, 0.0, -1, -high)


def several(generate: Generator, count: int) -> Generator:
    return lambda draft: [generate(draft) for _ in range(count)]


def vector(size: float) -> Generator:
    return several(real(-size, size), 3)


flag = one_of(0, 1, True, False)
colour = several(real(0, 1), 3)
rgba = several(real(0, 1), 4)
axis = one_of([1, 0, 0], [0, 1, 0], [0, 0, 1])
extents = several(real(0.05, 0.15), 3)
force = real(0.1, 8, 0, 0.0, -2.0, 500, math.inf)
target = real(-0.8, 0.8, 0, 3.0)
rate = real(-8, 8, 0, 40.0)
position_gain = real(0.02, 0.5, 0, 1)
velocity_gain = real(0.5, 1, 0, 0.1)


def turn(draft: Draft) -> list[float]:
    """A quaternion: mostly about the vertical, and of length 1 only to a few digits."""
    angle = draft.uniform(-math.pi, math.pi)
    direction = [0, 0, 1] if draft.chance(0.8) else axis(draft)
    parts = [*(x * math.sin(angle / 2) for x in direction), math.cos(angle / 2)]
    return [round(x, 6) + 0.0 for x in parts]


def place(draft: Draft, height: float = 0.15) -> list[float]:
    """Beside the first robot, or well away from it."""
    distance = draft.uniform(0.4, 0.8) if draft.chance(0.5) else draft.uniform(1.5, 4)
    angle = draft.uniform(-math.pi, math.pi)
    return [round(distance * math.cos(angle), 2), round(distance * math.sin(angle), 2), height]


def new_place(draft: Draft) -> list[float]:
    if draft.body.is_floor:
        return [0, 0, draft.number(-0.05, 0)]
    height = 2.0 if draft.world.is_aloft else draft.choice((0.1, 0.12, 0.3))
    return [0, 0, height] if draft.body.wheels and draft.chance(0.5) else place(draft, height)


def earlier(kind: str) -> Generator:
    """An id that a call has given, though what it named may have been removed since."""

    def generate(draft: Draft) -> Any:
        ids = draft.world.ids[kind]
        return draft.choice(ids) if ids and not draft.is_odd() else draft.choice(BAD_IDS)

    return generate


def _pick(draft: Draft, suits: Callable[[Body], Any]) -> Any:
    world = draft.world
    bodies = [each for each in world.bodies if suits(each)] or world.bodies
    if not bodies or draft.chance(draft.oddness / 3):
        draft.body = draft.choice([*world.removed, Body(draft.choice(BAD_IDS))])
    else:
        weights = [4 if each.wheels else 0.3 if each.is_floor else 1 for each in bodies]
        draft.body = draft.weighted(bodies, weights)
    return draft.body.id


def body(draft: Draft) -> Any:
    """The link and the joints that follow it are its own."""
    return _pick(draft, lambda each: True)


def other_body(draft: Draft) -> Any:
    before = draft.body
    return _pick(draft, lambda each: each is not before)


def machine(draft: Draft) -> Any:
    return _pick(draft, lambda each: each.joints)


def soft_body(draft: Draft) -> Any:
    return _pick(draft, lambda each: each.is_soft)


def link(draft: Draft) -> int:
    count = len(draft.body.joints)
    if draft.chance(draft.oddness / 2):
        return draft.choice((-2, count, 30))
    return draft.randrange(-1, count) if draft.chance(0.7) else -1


def _any_joint(draft: Draft) -> int:
    kinds = draft.body.joints
    if not kinds or draft.chance(draft.oddness / 2):
        return draft.choice((-1, len(kinds), 30))
    weights = [{"f": 0.1, "s": 3}.get(kind, 1) for kind in kinds]
    return draft.weighted(range(len(kinds)), weights)


def joint(draft: Draft) -> int:
    draft.joints = [_any_joint(draft)]
    return draft.joints[0]


def joints(draft: Draft) -> list[int]:
    if draft.is_odd():  # It may be empty, or list one twice.
        draft.joints = [_any_joint(draft) for _ in range(draft.choice((0, 3, 5)))]
    elif draft.body.wheels and draft.chance(0.5):
        draft.joints = list(draft.body.wheels)
    else:
        draft.joints = list(dict.fromkeys(_any_joint(draft) for _ in range(3)))
    return draft.joints


def for_each_joint(generate: Generator) -> Generator:
    return lambda draft: [generate(draft) for _ in draft.joints]


def for_each_freedom(generate: Generator) -> Generator:
    """Of the whole body."""

    def values(draft: Draft) -> list[Any]:
        count = sum({"f": 0, "s": 3}.get(kind, 1) for kind in draft.body.joints)
        return [generate(draft) for _ in range(count)]

    return values


def multi_dof(generate: Generator, is_position: bool = False) -> Generator:
    """For each joint, a list as long as its kind needs."""

    def values(draft: Draft, joint: int) -> list[float]:
        is_spherical = draft.body.joints[joint:][:1] == "s"
        if is_spherical == draft.is_odd():
            return [generate(draft)]
        return turn(draft) if is_position else several(generate, 3)(draft)

    return lambda draft: [values(draft, each) for each in draft.joints]


def first(generate: Generator) -> Generator:
    return lambda draft: generate(draft)[0]
