"""Registers one system's joint and constraint forces with the record, for the getters."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ...bullet.client import Client
from ...bullet.force_plates import find_plates, read_plate
from ...bullet.record.solved_forces import Forces
from ...dynamics.workspace import Workspace
from ...model import kinds
from ...model.bodies import Body
from ..coupler import Coupler
from .constraints import tie_forces
from .sensors import Sensors


class _Step:
    """Readers hold this and not the reporter, so that no cycle keeps an old system alive."""

    duration = 1.0

    def tie_forces(self, space: Workspace, index: int) -> Forces:
        return tie_forces(space, index, self.duration)


class Reporter:
    """A step with mirrors is not reported here. Bullet has solved all of it, and reports that."""

    def __init__(self, client: Client, bodies: list[Body], space: Workspace, coupler: Coupler):
        assert client.record
        self._client, self._record = client, client.record
        self._bodies, self._space, self._coupler = bodies, space, coupler
        self._sensors: Sensors | None = None
        self._in_joints: dict[object, Callable[[int], Forces]] = {}
        self._in_plates: dict[object, Callable[[int], Forces]] = {}
        self._opened: dict[object, Callable[[int], Forces]] = {}  # if the start was measured
        self._in_constraints: dict[object, Callable[[], Forces]] = {}
        self._step = _Step()
        self._covered = 0.0  # the time measured in this step; short if a period had mirrors
        self.is_needed = False

    def review(self, gears: list[int]) -> None:
        """Update after a change in the record. `gears` are the constraints of the GEAR rows."""
        record, space = self._record, self._space
        sensed = [body for body in self._bodies if record.bodies[body.id].sensors]
        if sensed != (self._sensors.bodies if self._sensors else []):
            self._sensors = Sensors(space, self._coupler, sensed) if sensed else None
            self._opened = {}
        self._in_joints, mode = {}, int(record.engine.get("jointFeedbackMode", 0))
        if sensors := self._sensors:
            sensors.set_mode(mode)
            self._in_joints = {record.bodies[body.id]: sensors.reader(body) for body in sensed}
        self._in_plates = {
            record.bodies[body]: partial(read_plate, self._client, body, mode)
            for body in find_plates(self._client)
        }

        own, readers = {body.id for body in self._bodies}, self._readers(gears)
        self._in_constraints = {
            constraint: readers.get(number, tuple)
            for number, constraint in record.constraints.items()
            if any(body in own for body, _ in constraint.ends)
        }
        self.is_needed = bool(sensed or self._in_plates or self._in_constraints)

    def follow_models(self, bodies: list[Body]) -> None:
        self._bodies = bodies
        if self._sensors:
            sensed = {body.id for body in self._sensors.bodies}
            self._sensors.follow_models([body for body in bodies if body.id in sensed])

    def _readers(self, gears: list[int]) -> dict[int, Callable[[], Forces]]:
        space, forces = self._space, self._coupler.arrays["drive_forces"]
        readers: dict[int, Callable[[], Forces]] = {
            spec.number: partial(self._step.tie_forces, space, index)
            for index, spec in enumerate(space.ties.specs)
        }
        if gears:
            is_gear = space.arrays["rows"]["kind"][space.arrays["drives"]["row"]] == kinds.GEAR
            for number, drive in zip(gears, np.flatnonzero(is_gear), strict=False):
                readers[number] = partial(tuple, forces[drive : drive + 1].data)
        return readers

    def open(self, time: float) -> None:
        """Call before each run of periods."""
        if self._sensors:
            tallied = self._coupler.record["tallied"]
            if not 0.0 < tallied < (1.0 - 1e-6) * self._record.time_step:
                self._sensors.open(time, self._record.pushes.wrenches)
                self._opened, self._covered = self._in_joints, 0.0

    def close(self, time: float, span: float, pairs: Sequence[tuple[int, ...]]) -> None:
        """Call after each run of periods."""
        self._step.duration = self._coupler.record["tallied"]
        self._record.solved.in_constraints.update(self._in_constraints)
        self._record.solved.in_joints.update(self._in_plates)
        self.read_sensors(time + span, span, pairs)

    def read_sensors(self, time: float, span: float, pairs: Sequence[tuple[int, ...]]) -> None:
        """`span` is 0 after an impact that ends the step."""
        if self._sensors and self._opened:
            self._covered += span
            if math.isclose(self._covered, self._coupler.record["tallied"]):
                self._sensors.close(time, span, pairs)
                self._record.solved.in_joints.update(self._opened)

    def take_over(self, old: "Reporter") -> None:
        """Continue from the reporter of a system that this one replaces, perhaps within a step."""
        if self._sensors and old._sensors:
            for body in self._sensors.bodies:
                entry = self._record.bodies[body.id]
                if entry in old._opened and body in old._sensors.bodies:
                    self._sensors.take_over(old._sensors, body)
                    self._opened[entry], self._covered = self._in_joints[entry], old._covered
