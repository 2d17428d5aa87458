"""The tyres of a system's touches."""

import numpy as np

from ...model.internal import tyre_places
from ...model.touches import TouchSpec
from ..compiled.memory import table
from ..tyre_structs import Tyre


class TyreTables:
    def __init__(self, specs: tuple[TouchSpec, ...]) -> None:
        self.first_values: dict[int, int] = {}  # by each tyre's first touch
        self.values: list[float] = []
        places, states = list(tyre_places(specs)), 0
        self.tyres = table(Tyre, len(places))
        for number, place in enumerate(places):
            spec, first = specs[place.start].tyre, len(self.values)
            assert spec
            deflection = states if spec.relaxes else -1
            self.tyres[number] = spec.law, 0, spec.side, place.start, place.stop, deflection, 0
            self.first_values[place.start] = first
            self.values += spec.values
            states += 2 * spec.relaxes

    def fill(self, values: np.ndarray) -> None:
        values[:] = self.values
        self.tyres["values"] = [values.ctypes.data + 8 * x for x in self.first_values.values()]

    def assign(self, touches: np.ndarray) -> None:
        owners = touches["tread"]["tyre"]
        owners[:] = -1
        for number, tyre in enumerate(self.tyres):
            owners[tyre["first_touch"] : tyre["end_touch"]] = number
