"""One system of bodies that contacts tie together, kept in step with pybullet."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from struct import Struct

import numpy as np

from ..bullet.client import Client, Settings
from ..bullet.mirror_constraints import Mirrors
from ..bullet.tracked import TrackedBody
from ..contacts import Contact, Plane
from ..dynamics import commands as solver
from ..dynamics.workspace import Workspace
from ..model.readings import ContactReading, combine_readings
from ..model.snapshot import Anchor, Snapshot
from .binding import Binding
from .coupler import Coupler
from .kernels import commands
from .solver_iterations import count_freedoms, sweeps_needed


class Island:
    """Making one changes nothing in pybullet."""

    def __init__(
        self,
        client: Client,
        movers: list[TrackedBody],
        grounds: list[TrackedBody],
        bindings: list[Binding],
        time: float,
        substeps: int,
    ) -> None:
        self.movers, self.bindings = movers, bindings
        self._models = [body.model for body in movers + grounds]
        self._anchors = {
            b.id: b.read_anchor() for b in movers + grounds if b in grounds or not b.model.floating
        }
        self.touches: dict[Contact, slice] = {}
        first = 0
        for binding in bindings:
            self.touches[binding.contact] = slice(first, first + len(binding.touches))
            first += len(binding.touches)
        self._planes = [(b.contact, b.surface) for b in bindings if isinstance(b.surface, Plane)]
        self._belts = {contact: plane._surface_velocity for contact, plane in self._planes}

        self._settings = settings = client.settings()
        q, v = self._read_state()
        snapshot = Snapshot(
            bodies=(*(b.model for b in movers), *(b.model.anchored_part() for b in grounds)),
            touches=tuple(touch for binding in bindings for touch in binding.current_touches()),
            customs=tuple(binding.custom for binding in bindings if binding.custom),
            time=time,
            time_step=settings.time_step,
            gravity=settings.gravity,
            q=np.array(q),
            v=np.array(v),
            anchors=dict(self._anchors),
        )
        self.space = space = Workspace(snapshot, motors=True)
        space.model["substeps"] = substeps
        self.coupler = coupler = Coupler(space)
        coupler.record["exact_mirrors"] = self._mirrors_are_exact()
        coupler.record["freedoms"] = count_freedoms(space)
        arrays = coupler.arrays
        self.mirrors = Mirrors(client, space, arrays["mirrors"], arrays["feed_forward"])
        self.sweeps = sweeps_needed(space)
        self._seen = arrays["seen"]
        self._put_seen, self._put_stepped = _filler(self._seen), _filler(arrays["stepped"])
        self._slices = [(b, space.tree.q_slices[b.id], space.tree.v_slices[b.id]) for b in movers]
        self._solved_for: object = None

    def _mirrors_are_exact(self) -> bool:
        """Helpers do not push back on a moving ground, and Bullet knows no friction law of ours."""
        moving = {body.id for body in self.movers}
        return not any(
            binding.custom
            or any(not row.ideal for touch in binding.touches for row in touch.rows)
            or (binding.ground.body in moving and binding.touches_needing_helpers())
            for binding in self.bindings
        )

    def matches(self, bodies: list[TrackedBody], bindings: list[Binding]) -> bool:
        return self.bindings == bindings and self._models == [body.model for body in bodies]

    def connect_helpers(self) -> None:
        self.mirrors.helpers = [
            binding.helpers.get(number, -1)
            for binding in self.bindings
            for number, touch in enumerate(binding.touches)
            if not touch.spare
        ]

    def _read_state(self) -> tuple[list[float], list[float]]:
        q: list[float] = []
        v: list[float] = []
        for body in self.movers:
            body.read_state(q, v)
        return q, v

    def write_state(self) -> None:
        q, v = self.space.q.tolist(), self.space.v.tolist()
        for body, qs, vs in self._slices:
            body.write_state(q[qs], v[vs])

    def follow(self, settings: Settings, anchors: dict[int, Anchor], time: float) -> None:
        """Take over what the user may have changed, other than the state."""
        if settings is not self._settings:
            self._settings, self.space.model["gravity"] = settings, settings.gravity
        for body, anchor in self._anchors.items():
            if anchors[body] != anchor:
                self._anchors[body] = anchors[body]
                self.space.set_anchor(body, anchors[body], time)
                self.coupler.record["disturbed"] = True
        for contact, plane in self._planes:
            if plane._surface_velocity is not self._belts[contact]:
                self._belts[contact] = plane._surface_velocity
                self.space.set_belt(self.touches[contact], plane._surface_velocity)
                self.coupler.record["disturbed"] = True

    def adopt(self, command: int, time: float) -> bool:
        """Run ADOPT or PREPARE on Bullet's state. Return whether it has to be written back."""
        q, v = self._read_state()
        self._put_seen(*q, *v)
        return self.coupler.run(command, time, self._settings.time_step)

    def read_outcome(self) -> None:
        v: list[float] = []
        rest: list[float] = []
        for body in self.movers:
            body.read_outcome(v, rest)
        self.mirrors.read_forces(rest)
        self._put_stepped(*v, *rest)

    def finish(self, time: float) -> None:
        """Integrate the step and write it. If that fails, the bodies stay where the step began."""
        try:
            self.coupler.run(commands.FINISH, time, self._settings.time_step)
        except BaseException:
            self.space.q[:], self.space.v[:] = np.split(self._seen, [len(self.space.q)])
            self.coupler.run(commands.FORGET, time, 0.0)
            raise
        finally:
            self.write_state()

    def snapshot(self, time: float) -> Snapshot:
        return replace(
            self.space.snapshot,
            touches=tuple(
                touch for binding in self.bindings for touch in binding.current_touches()
            ),
            time=time,
            time_step=self._settings.time_step,
            gravity=self._settings.gravity,
            q=self.space.q.copy(),
            v=self.space.v.copy(),
            anchors=dict(self._anchors),
        )

    def energy(self, time: float) -> float:
        self.space.run(solver.EVALUATE, time)
        return float(self.space.arrays["samples"]["energy"][0])

    def read(self, contact: Contact, time: float) -> ContactReading:
        """Solve at the present state, leaving no trace in what the next step starts from."""
        space = self.space
        key = (
            time,
            self._seen.tobytes(),
            self._settings,
            *self._anchors.values(),
            *self._belts.values(),
        )
        if key != self._solved_for:
            memory = {
                name: space.arrays[name].copy() for name in ("rows", "touches", "acceleration")
            }
            try:
                space.run(solver.SOLVE, time, self._settings.time_step)
                self._rows, self._solved_for = space.arrays["rows"].copy(), key
            finally:
                for name, saved in memory.items():
                    space.arrays[name][:] = saved
        customs = [binding.contact for binding in self.bindings if binding.custom]
        if contact in customs:
            return space.read_custom(customs.index(contact), self._rows)
        return combine_readings(space.arrays["readings"][self.touches[contact]])


def _filler(array: np.ndarray) -> Callable[..., None]:
    """Make a function that fills the array from its arguments, faster than numpy would."""
    return partial(Struct(f"{len(array)}d").pack_into, array.data, 0)
