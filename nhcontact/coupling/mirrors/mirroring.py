"""One system's part in a step of Bullet's."""

import numpy as np

from ...bullet.client import Client
from ...bullet.margins import Lift
from ...bullet.mirrors.constraints import Mirrors
from ...bullet.stock import LinkId
from ...bullet.tracked import TrackedBody
from ...dynamics.compiled.memory import Block, filler
from ...dynamics.workspace import Workspace
from ...model.arrays import Triple
from ..binding import Binding
from .solver_iterations import count_freedoms, sweeps_needed


class Mirroring:
    def __init__(
        self,
        client: Client,
        space: Workspace,
        coupler: Block,
        movers: list[TrackedBody],
        bindings: list[Binding],
    ) -> None:
        self._space, self._movers, self._bindings = space, movers, bindings
        coupler.record["exact_mirrors"] = self._are_exact()
        coupler.record["freedoms"] = count_freedoms(space)
        self.sweeps = sweeps_needed(space)
        self._mirrors = Mirrors(client, space, coupler.arrays)
        self._put_stepped = filler(coupler.arrays["stepped"])
        is_lone = len(movers) == 1 and movers[0].floats and any(x.touches for x in bindings)
        self._lift = Lift(client.id, movers[0].id, self._is_floor, self._up) if is_lone else None
        self._shift: Triple | None = None

    def _are_exact(self) -> bool:
        """Helpers exert no reaction on a moving ground, and Bullet lacks our friction laws."""
        moving = {body.id for body in self._movers}
        return not any(
            binding.custom
            or any(
                not row.ideal for touch in binding.touches if not touch.spare for row in touch.rows
            )
            or binding.is_masked
            or binding.moving_grounds
            or (binding.ground.body in moving and binding.count_helpers())
            for binding in self._bindings
        )

    def _is_floor(self, link: LinkId) -> bool:
        return any(link in binding.floors for binding in self._bindings)

    def _up(self) -> Triple:
        return self._space.arrays["touches"]["normal"][0].tolist()

    def install(self) -> None:
        q, v = self._space.q, self._space.v
        self._shift = self._lift.find() if self._lift else None
        if self._shift:
            self._mirrors.shift(self._shift)
            self._movers[0].place(q[:7] + np.pad(self._shift, (0, 4)), v[:6])
        self._mirrors.install()

    def remove(self) -> None:
        self._mirrors.remove()
        if self._shift:
            x, y, z = self._shift
            self._mirrors.shift((-x, -y, -z))
            self._movers[0].place(self._space.q[:7], self._space.v[:6])

    def read_outcome(self) -> None:
        v: list[float] = []
        rest: list[float] = []
        for body in self._movers:
            body.read_outcome(v, rest)
        self._mirrors.read_forces(rest)
        self._put_stepped(*v, *rest)
