"""The force sensors in the joints of one system's bodies."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from ...bullet.record.solved_forces import Forces
from ...bullet.stock import LinkId
from ...dynamics.compiled.memory import Block, table
from ...dynamics.workspace import Workspace
from ...model import kinds
from ...model.bodies import Body
from ...model.terrain import Patch
from ..coupler import Coupler
from . import kernels, structs

IN_WORLD_SPACE, IN_JOINT_FRAME = 1, 2  # the flags of `jointFeedbackMode`


class Sensors(Block):
    """It reads all the joints of the bodies that it is given."""

    def __init__(self, space: Workspace, coupler: Coupler, bodies: list[Body]) -> None:
        super().__init__(structs.Sensors)
        self.bodies, self._space, self._run = bodies, space, kernels.load_runner().run
        self.record["work"], self.record["coupling"] = space.address, coupler.address
        links = [(body.id, link) for body in bodies for link in body.links]
        self._numbers: dict[object, int] = {link: k for k, link in enumerate(links)}
        self.allocate(driven=(len(space.v),), readings=(len(links), 6))
        touches, ties = space.snapshot.touches, space.ties.specs
        self.bind(
            links=table(structs.Link, len(links)),
            touch_ends=self._ends(
                ((x.body, x.link), (x.ground.body, x.ground.link)) for x in touches
            ),
            tie_ends=self._ends((x.parent[:2], x.child[:2]) for x in ties),
            pair_ends=self._ends(()),
        )
        self.follow_models(bodies)
        self._patches: list[Patch] | None = None
        self._pair_count, self._is_pushed = 0, False

    def follow_models(self, bodies: list[Body]) -> None:
        self.bodies = bodies
        for body in bodies:
            self._fill_links(body)

    def _ends(self, pairs: Iterable[tuple[object, object]]) -> np.ndarray:
        numbers = [tuple(self._numbers.get(link, -1) for link in pair) for pair in pairs]
        return np.array(numbers, table(structs.Ends, 0).dtype)

    def _fill_links(self, body: Body) -> None:
        fittings = self._space.snapshot.fittings[body.id]
        for link in body.links.values():
            own = self.arrays["links"][self._numbers[body.id, link.index]]
            own["parent"] = self._numbers[body.id, link.parent] if link.index >= 0 else -1
            mount = self._space.tree.inertial[body.id, link.index]
            own["frame"], own["axes"] = mount.frame, mount.rotation.T
            own["center"] = mount.place(np.array(link.mass_offset))
            own["is_jointed"], own["reach"] = (
                link.kind != kinds.FIXED,
                link.reach + link.mass_offset,
            )
            own["mass"], own["inertia"] = link.mass, link.inertia
            own["linear_damping"] = fittings.linear_damping
            own["angular_damping"] = fittings.angular_damping

    def set_mode(self, flags: int) -> None:
        self.record["in_world_axes"] = bool(flags & IN_WORLD_SPACE)
        self.record["about_joint"] = bool(flags & IN_JOINT_FRAME)

    def open(self, time: float, wrenches: Mapping[LinkId, Sequence[float]]) -> None:
        """Measure the step's start, and store the wrenches that the program applies during it."""
        if wrenches or self._is_pushed:
            links, self._is_pushed = self.arrays["links"], bool(wrenches)
            forces, torques = links["pushed_force"], links["pushed_torque"]
            forces[:] = torques[:] = 0.0
            for link, wrench in wrenches.items():
                if (k := self._numbers.get(link)) is not None:
                    forces[k], torques[k] = wrench[:3], wrench[3:]
        self._run(self.address, kernels.OPEN, time, 0.0)

    def close(self, time: float, span: float, pairs: Sequence[tuple[int, ...]]) -> None:
        """Compute the readings after a run of periods. `pairs` are those of `Slots`."""
        if self._space.patches is not self._patches:
            self._patches = self._space.patches
            numbers = [self._numbers.get(patch.link, -1) for patch in self._patches]
            self.bind(piece_links=np.array(numbers, np.int64))
        if len(pairs) != self._pair_count:
            self._pair_count = len(pairs)
            self.bind(pair_ends=self._ends((pair[::2], pair[1::2]) for pair in pairs))
        self._run(self.address, kernels.CLOSE, time, span)

    def take_over(self, old: "Sensors", body: Body) -> None:
        """Continue a body's step from the system that began it."""
        source, target = old._links_of(body), self._links_of(body)
        for name in ("start", "pushed_force", "pushed_torque"):
            self.arrays["links"][name][target] = old.arrays["links"][name][source]
        source, target = (each._space.tree.v_slices[body.id] for each in (old, self))
        self.arrays["driven"][target], self._is_pushed = old.arrays["driven"][source], True

    def _links_of(self, body: Body) -> slice:
        base = self._numbers[body.id, -1]
        return slice(base, base + len(body.links))

    def reader(self, body: Body) -> Callable[[int], Forces]:
        """Make the function that gives a joint's reading."""
        readings = self.arrays["readings"][self._links_of(body)][1:]
        return lambda joint: tuple(readings[joint].tolist())
