"""The memory that couples a workspace to Bullet, and the call that runs the kernels on it."""

import numpy as np

from ..bullet.mirrors.plans import FORCES_PER_MIRROR, Mirror, Wrench
from ..dynamics import commands as solver
from ..dynamics.compiled.memory import Block, table
from ..dynamics.work import OK
from ..dynamics.workspace import Workspace
from ..errors import InputError, UnsupportedError
from ..model import kinds
from ..model.bodies import SIZES
from .kernels import commands
from .mirrors.spring_estimates import MOST_UNPROVEN
from .structs import Coupling, Estimate, StandIn

DEFAULT_ERP = 0.2


class Coupler(Block):
    def __init__(self, space: Workspace) -> None:
        super().__init__(Coupling)
        self._space, self._run = space, commands.load_runner().run
        nq, nv, mirrored = len(space.q), len(space.v), ~space.arrays["touches"]["spare"]
        self.allocate(
            seen=(nq + nv,),
            **dict.fromkeys(("bypasses", "fed", "outside"), (nv,)),
            responses=(nv + 1, nv),
            stepped=(2 * nv + FORCES_PER_MIRROR * int(mirrored.sum()),),
            drive_forces=(len(space.arrays["drives"]),),
            gear_forces=(int(np.sum(space.arrays["rows"]["kind"] == kinds.GEAR)),),
        )
        self.bind(
            mirror_of=np.where(mirrored, np.cumsum(mirrored, dtype=np.int64) - 1, -1),
            mirrors=table(Mirror, mirrored.sum()),
            feed_forward=table(Wrench, len(space.tree.frames)),
            biased=np.zeros(nv, np.int64),
            stand_ins=table(StandIn, len(space.snapshot.dc_motors)),
            estimates=table(Estimate, nv),
        )
        record = self.record
        record["work"], record["solver"] = space.address, solver.load_runner().address
        record["erp"], record["fresh"], record["disturbed"] = DEFAULT_ERP, True, True
        self.arrays["estimates"]["unproven_steps"] = MOST_UNPROVEN
        record["recorded"] = bool(space.snapshot.fittings)
        for body in space.snapshot.bodies:
            for link in body.joints:
                dof, count = space.joints.dof(body.id, link.index), SIZES[link.kind][1]
                self.arrays["estimates"]["damping"][dof : dof + count] = link.damping

    def run(self, command: int, time: float, dt: float) -> int:
        """Run one of `commands`, and return OK, MOVED or ASSEMBLED."""
        outcome = self._run(self.address, command, time, dt)
        if outcome > OK:
            raise self._error(outcome)
        return outcome

    def _error(self, outcome: int) -> BaseException:
        space = self._space
        if outcome == commands.MASSLESS:
            link = space.label_of_dof(space.work["factors"]["massless"])
            return UnsupportedError(
                f"pybullet cannot step {link}: it moves "
                "without any mass or inertia, and Bullet freezes such a link. Give it a small mass "
                "and inertia (a URDF's inertia needs URDF_USE_INERTIA_FROM_FILE), or use "
                "nh.simulate, where a link may be massless."
            )
        if outcome == commands.NOT_FINITE:
            bodies = ", ".join(str(body.id) for body in space.snapshot.bodies)
            return InputError(
                f"The state of body {bodies} is NaN or infinite. Reset it to finite values."
            )
        return space.error()
