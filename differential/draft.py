"""What is known of a sequence's worlds while it is drawn."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, TypeVar

from .calls import Call
from .catalogue import Model

T = TypeVar("T")


class Source(str):
    """Python text, which is not to be quoted."""


class Id(Source):
    """The text of a whole number that an earlier call has given."""


@dataclass
class Body:
    id: Any
    joints: str = ""
    wheels: tuple[int, ...] = ()
    is_floor: bool = False
    is_soft: bool = False


@dataclass
class World:
    client: Any = 0
    through: str = "p"
    is_aloft: bool = False  # Its robots float, with no gravity.
    bodies: list[Body] = field(default_factory=list)
    removed: list[Body] = field(default_factory=list)
    ids: dict[str, list[Id]] = field(default_factory=lambda: defaultdict(list))  # by kind

    def clear(self) -> None:
        self.bodies, self.removed = [], self.removed + self.bodies
        self.ids.clear()


class Draft(Random):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.calls: list[Call] = []
        self.world = World()
        self.oddness = self.choice((0.0, 0.05, 0.15))  # the chance of each odd value
        # Of the call that is being drawn:
        self.given: dict[str, Any] = {}
        self.body = Body(0)
        self.joints: list[int] = []

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def is_odd(self) -> bool:
        return self.chance(self.oddness)

    def number(self, low: float, high: float) -> float:
        return float(f"{self.uniform(low, high):.2g}")

    def weighted(self, options: Sequence[T], weights: Sequence[float]) -> T:
        return self.choices(options, weights)[0]

    def model(self, models: Sequence[Model]) -> Model:
        return self.weighted(models, [each.weight for each in models])

    def name(self, kind: str) -> Id:
        """A variable for the result of the coming call."""
        return Id(f"{kind}{len(self.calls)}")
