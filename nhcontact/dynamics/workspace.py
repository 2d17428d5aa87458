"""A system's memory, and Python's way of running the kernels on it."""

import ctypes
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from ..errors import AssemblyError, Error, SingularError, UnsupportedError
from ..model import kinds
from ..model.arrays import Array, Triple, rotation_matrix
from ..model.fittings import DCMotorSpec, SpringSpec
from ..model.internal import internal_states
from ..model.parameters.records import altered
from ..model.readings import ContactReading
from ..model.snapshot import Anchor, Snapshot
from ..model.terrain import Patch
from . import commands, structs, work
from .compiled.memory import Block, lasting_bytes, table
from .convex_structs import Cost
from .custom_rows import evaluate_rows
from .design import commands as derivation
from .motor_structs import DCMotor
from .tables.bodies import WORLD, Tree
from .tables.dc_motors import dc_motor_table, fill_dc_motors
from .tables.design import Design
from .tables.joints import JointTables
from .tables.terrain import piece_tables
from .tables.ties import TieTables
from .tables.touches import TouchTables, row_table
from .terrain import commands as terrain_commands
from .tyre_structs import SCRATCH_SIZE
from .tyres import commands as tyre_commands

Memory = list[tuple[np.ndarray, np.ndarray]]  # live arrays, and copies of them
LASTING_TABLES = {
    "rows": structs.Row,
    "touches": structs.Touch,
    "drives": structs.Drive,
    "dc_motors": DCMotor,
    "colliders": structs.Collider,
}

MOST_DOFS = 256
MOST_ROWS = 768
_OFF_THE_EDGE = (
    "is beyond the samples of its HeightSurface. Extend them, or give it friction so that it can "
    "fall off."
)


class Workspace(Block):
    """`work`, `model` and `state` are those structs; `arrays` holds what they point to, by name.

    With `motors`, the caller aims the motors before each step.
    """

    def __init__(self, snapshot: Snapshot, *, motors: bool = False) -> None:
        self.snapshot = snapshot
        self.tree = tree = Tree(snapshot.bodies)
        self.joints = JointTables(snapshot, tree, motors)
        own = TouchTables(tree, snapshot.touches)
        rows = row_table(snapshot, own.row_count, len(self.joints.rows))
        _check_size(tree.nv, len(rows) - own.idle_rows)

        super().__init__(work.Work)
        self.work, self.model, self.state = self.record, self.record["model"], self.record["state"]
        self.bind(frames=tree.frames, dofs=tree.dofs, touches=own.touches, rows=rows)
        self.bind(colliders=own.colliders, features=own.features, tyres=own.tyres.tyres)
        self.model["gravity"], self.model["erp"] = snapshot.gravity, snapshot.erp
        self.model["period"] = snapshot.time_step / snapshot.periods
        self.model["keeps_periods"] = bool(self.joints.rows) and not motors
        self._run = commands.load_runner().run
        self.design = Design(self, snapshot, tree, self.joints, own)
        self.design.run(derivation.START, snapshot.time)

        self.ties = TieTables(snapshot.ties, tree, rows)
        self.ties.limit(snapshot.time_step / snapshot.periods)
        self.patches: list[Patch] = []
        self.set_patches(snapshot.patches)
        self.internal_states = internal_states(snapshot)
        self._allocate(tree.nq, tree.nv, len(rows), len(own.tyres.values))
        self.q, self.v, self.internal = (self.arrays[name] for name in ("q", "v", "internal"))
        self.q[:], self.v[:] = snapshot.q, snapshot.v
        if snapshot.internal is not None:
            self.internal[:] = snapshot.internal
        if len(own.tyres.tyres):
            own.tyres.fill(self.arrays["tyre_values"])
            self.model["tyre_entry"] = tyre_commands.load_runner().address
            self.allocate(tyre_scratch=(SCRATCH_SIZE,))
            self.work["footprint"]["scratch"] = self.arrays["tyre_scratch"].ctypes.data
        for body, anchor in snapshot.anchors.items():
            self.set_anchor(body, anchor, snapshot.time)
        self.bind(**self.joints.fill(rows, self.arrays["jacobian"]))
        self.bind(dc_motors=dc_motor_table(snapshot, self.joints, rows, self.internal_states))
        self.bind(ties=self.ties.table, springs=self.joints.spring_table(snapshot.springs))
        self.design.run(derivation.MOVE, snapshot.time)

        self._failure: BaseException | None = None
        self._c_functions: dict[str, object] = {}  # kept alive
        self.set_input_callback(None)
        self.run(commands.EVALUATE, snapshot.time)
        self.ties.align(self.arrays["jacobian"])
        if len(own.colliders):
            self.model["terrain"] = terrain_commands.load_runner().address
        if snapshot.patches or snapshot.ties:
            self.run(commands.EVALUATE, snapshot.time)

    def change(self, snapshot: Snapshot) -> None:
        """Take the parameters of a snapshot that differs from its own in nothing else.

        The state and the warm start stay. See `model.parameters`.
        """
        command = self.design.put(self.snapshot, snapshot)
        self.snapshot = snapshot
        self.design.run(command, self.state["time"] if command else 0.0)

    def coarsen(self, bodies: Collection[int]) -> None:
        """Let these bodies' spins count less toward the length of sub-steps."""
        self.design.arrays["summaries"]["is_coarse"] = [x in bodies for x, _ in self.tree.owners]
        self.design.run(derivation.UPDATE, 0.0)

    def _allocate(self, nq: int, nv: int, rows: int, tyre_values: int) -> None:
        loads, states = len(self.snapshot.touches), (len(self.internal_states),)
        rank = min(rows, nv + int(np.count_nonzero(self.arrays["rows"]["stiffness"])))
        shapes: dict[str, tuple[int, ...]] = {
            **dict.fromkeys(("q", "start_q", "sum_q", "by_coordinate"), (nq,)),
            **dict.fromkeys(("v", "start_v", "sum_v", "midway", "by_dof", "last_change"), (nv,)),
            **dict.fromkeys(("applied", "forces", "driving", "acceleration"), (nv,)),
            **dict.fromkeys(("momentum", "change", "gradient", "descent"), (nv,)),
            **dict.fromkeys(("imbalance", "imbalance_rate", "inverse_levers"), (nv,)),
            **dict.fromkeys(("mass", "matrix"), (nv, nv)),
            **dict.fromkeys(("factor", "hessian"), (nv + 1, nv)),
            **dict.fromkeys(
                ("jacobian", "directions", "cost_jacobian", "weighted_jacobian"), (rows, nv)
            ),
            **dict.fromkeys(("overlaps", "shares"), (rows, rank)),
            **dict.fromkeys(("gram", "basis_stiffness"), (rank + 1, rank)),
            **dict.fromkeys(("load_map", "whitened_load_map", "demands"), (rank, loads + 1)),
            **dict.fromkeys(
                ("internal", "internal_rate", "start_internal", "sum_internal"), states
            ),
            "tyre_values": (tyre_values,),
            "whitened": (nv, rank),
            "load_forces": (nv, loads + 1),
            "load_feedback": (loads, loads + 1),
            "by_row": (rows,),
        }
        lists = ("basis", "pivots", "live", "candidates", "sliding_supports")
        self.allocate(**shapes)
        self.bind(
            **{name: np.zeros(rows, np.int64) for name in lists},
            costs=table(Cost, rows),
            counts=table(work.Counts, 1),
        )
        self.work["problem"]["size"], self.work["factors"]["massless"] = nv, -1
        self.reserve_samples(1)

    def lasting(self) -> list[np.ndarray]:
        """The whole state, as bytes: all that a step takes over from the last."""
        own = ("q", "v", "internal", "applied", "acceleration", "last_change")
        return [
            lasting_bytes(work.State, self.memory["state"]),
            *(self.arrays[name].view(np.uint8) for name in own),
            *(lasting_bytes(struct, self.arrays[name]) for name, struct in LASTING_TABLES.items()),
        ]

    def remember(self) -> Memory:
        return [(live, live.copy()) for live in self.lasting()]

    def set_accuracy(self, step: float, substeps: int, tolerance: float, method: str) -> None:
        self.model["substeps"], self.model["tolerance"] = substeps, tolerance
        self.model["is_implicit"], self.state["trial_step"] = method == "implicit", step

    def reserve_samples(self, count: int) -> None:
        """Make new room for what ROLL_OUT and SOLVE record."""
        self.allocate(
            sampled_q=(count, self.tree.nq),
            sampled_v=(count, self.tree.nv),
            sampled_internal=(count, len(self.internal_states)),
        )
        self.bind(
            samples=table(structs.Sample, count),
            readings=table(structs.Reading, count * len(self.snapshot.touches)),
        )

    def set_anchor(self, body: int, anchor: Anchor, time: float) -> None:
        frame = self.tree.frames[self.tree.inertial[body, -1].frame]
        frame["pivot"], frame["rest"] = anchor.position, rotation_matrix(anchor.orientation).T
        frame["velocity"], frame["spin"], frame["epoch"] = anchor.velocity, anchor.spin, time

    def set_patches(self, patches: tuple[Patch, ...]) -> None:
        """Replace the terrain. The touches find their features anew at the next evaluation."""
        former = self.patches
        arrays, self.patches = piece_tables(self.tree, patches, self.snapshot.touches)
        self.bind(**arrays)
        pieces = {patch.link: piece for piece, patch in enumerate(self.patches)}
        for tally in self.arrays["touches"]["tally"] if former else ():
            if tally["piece"] >= 0:
                tally["piece"] = pieces.get(former[tally["piece"]].link, -1)
                tally["has_touched"] &= tally["piece"] >= 0
        self.arrays["touches"]["piece"] = -1

    def set_springs(self, springs: tuple[SpringSpec, ...]) -> None:
        self.snapshot = replace(self.snapshot, springs=springs)
        self.bind(springs=self.joints.spring_table(springs))
        self.design.run(derivation.UPDATE, 0.0)

    def set_dc_motors(self, motors: tuple[DCMotorSpec, ...]) -> None:
        """Take new values or throttles for the same motors."""
        self.snapshot = altered(self.snapshot, dc_motors=motors)
        fill_dc_motors(self.arrays["dc_motors"], motors)
        self.work["is_evaluated"] = False

    def set_belt(self, touches: slice, velocity: Triple) -> None:
        for index in range(touches.start, touches.stop):
            ground = self.snapshot.touches[index].ground
            mount = WORLD if ground.body is None else self.tree.urdf[ground.body, ground.link]
            self.arrays["touches"]["belt"][index] = mount.rotation @ velocity

    def set_input_callback(self, callback: Callable[[], None] | None) -> None:
        """Have every evaluation call back, with the time, q and v of its stage in place."""
        calls = [self._fill_custom_rows] if self.snapshot.customs else []
        self._connect("callback", [*calls, callback] if callback else calls)

    def set_controller(self, controller: Callable[[], None] | None) -> None:
        """Have the start of each period call back."""
        self._connect("controller", [controller] if controller else [])

    def _connect(self, field: str, calls: list[Callable[[], None]]) -> None:
        self.model[field] = 0
        if calls:
            server = self._serve(calls)
            next(server)
            function = self._c_functions[field] = ctypes.CFUNCTYPE(None)(server.__next__)
            self.model[field] = ctypes.cast(function, ctypes.c_void_p).value

    def _serve(self, calls: list[Callable[[], None]]) -> Iterator[None]:
        """The callback. An exception cannot cross the kernels, so it waits until they have unwound.

        Ctrl-C is raised as soon as Python runs again. Only a generator can resume inside a `try`.
        """
        while True:
            try:
                while True:
                    yield
                    if self.work["status"] == work.OK:
                        for call in calls:
                            call()
            except GeneratorExit:
                raise
            except BaseException as failure:
                self._failure, self.work["status"] = failure, work.INTERRUPTED

    def _fill_custom_rows(self) -> None:
        rows, first = self.arrays["rows"], sum(len(t.rows) for t in self.snapshot.touches)
        for custom in self.snapshot.customs:
            qs, vs = self.tree.q_slices[custom.body], self.tree.v_slices[custom.body]
            starts = [
                i - qs.start for i in self.tree.frames["quaternion"] if qs.start <= i < qs.stop
            ]
            own = slice(first, first + custom.count)
            rates, time = self.arrays["by_coordinate"][qs], float(self.state["time"])
            self.arrays["jacobian"][own, vs], rows["slip"][own], rows["bias"][own] = evaluate_rows(
                custom, self.q[qs], rates, self.v[vs], time, [slice(i, i + 4) for i in starts]
            )
            first = own.stop

    def run(self, command: int, time: float, span: float = 1.0) -> None:
        """Run one of `commands`. SOLVE decides friction modes over `span`, as a step would."""
        if self._run(self.address, command, time, span) != work.OK:
            raise self.error()

    def forget(self) -> None:
        """Drop what is remembered of earlier steps: forces and modes."""
        self.run(commands.FORGET, 0.0)

    def read_custom(self, number: int, rows: np.ndarray) -> ContactReading:
        """The wrench of one Pfaffian on its body's base, from solved rows."""
        customs = self.snapshot.customs
        first = sum(len(touch.rows) for touch in self.snapshot.touches)
        first += sum(custom.count for custom in customs[:number])
        own, body = slice(first, first + customs[number].count), customs[number].body
        base = self.tree.frames[self.tree.inertial[body, -1].frame]
        force = rows["force"][own] @ self.arrays["jacobian"][own, self.tree.v_slices[body]]
        wrench = force[:6] if base["kind"] == kinds.FREE else np.zeros(6)
        point, slip = base["origin"].copy(), rows["slip"][own].copy()
        return ContactReading(
            wrench[:3], wrench[3:], point, slip, np.zeros(()), np.array(kinds.GRIPPING)
        )

    def link_pose(self, body: int, link: int) -> tuple[Array, Array]:
        """The position and rotation of a link's URDF frame, at the last evaluation."""
        mount = self.tree.urdf[body, link]
        frame = self.tree.frames[mount.frame]
        rotation = frame["rotation"].T
        return frame["origin"] + rotation @ mount.position, rotation @ mount.rotation

    def mass_matrix(self) -> Array:
        return self.arrays["mass"].copy()

    def body_energy(self, body: int) -> float:
        """A body's kinetic and gravitational energy, at the last evaluation."""
        own, frames = self.tree.v_slices[body], self.tree.frames
        frames = frames[[owner == body for owner, _ in self.tree.owners]]
        centers = frames["origin"] + np.einsum("ki,kij->kj", frames["center"], frames["rotation"])
        kinetic = 0.5 * self.v[own] @ self.arrays["mass"][own, own] @ self.v[own]
        return float(kinetic - frames["mass"] @ centers @ self.model["gravity"])

    def label_of_dof(self, dof: int) -> str:
        body, link = self.tree.owners[self.tree.dofs["frame"][dof]]
        return next(each for each in self.snapshot.bodies if each.id == body).label(link)

    def error(self) -> BaseException:
        """The exception for a bad status."""
        status, where, when = self.work["status"], self.work["error_index"], self.state["time"]
        if self._failure is not None:
            failure, self._failure = self._failure, None
            return failure
        if status == work.SINGULAR_MASS:
            return SingularError(
                f"At t = {when:g} s, {self.label_of_dof(where)} can move without moving any "
                "mass, and no ideal contact decides that motion. Give it a mass and an inertia."
            )
        if status == work.DIVERGED:
            return Error(
                f"The motion diverged at t = {when:g} s. Look for a force or velocity that is "
                "huge or not finite, or a joint damping that is too strong for its light link, or "
                "use a shorter time step."
            )
        touch = self.snapshot.touches[where] if where >= 0 else None
        label = touch.label if touch else "a Pfaffian"
        if touch and status == work.SINGULAR_POSE:
            if touch.ground.heights and not touch.singular:
                return SingularError(f"At t = {when:g} s, {label} {_OFF_THE_EDGE}")
            return SingularError(
                f"At t = {when:g} s, {label} is in a singular pose: {touch.singular}"
            )
        if status == work.UNASSEMBLED:
            gap = self.arrays["touches"]["gap"][where]
            return AssemblyError(
                f"The contacts cannot be assembled: {label} stays {gap:.3g} m from its ground. "
                "Check the radii, centres and grounds, or give the contacts friction so that "
                "one can lift off."
            )
        return AssemblyError(
            f"At t = {when:g} s, {label} demands a velocity that the other ideal contacts forbid. "
            "Check their grounds' velocities, or give the contacts friction so that one can slip."
        )


def recall(memory: Memory) -> None:
    for live, saved in memory:
        live[...] = saved


def _check_size(dofs: int, rows: int) -> None:
    if dofs > MOST_DOFS or rows > MOST_ROWS:
        raise UnsupportedError(
            f"Bodies that contacts tie together form one system. This one would have {dofs} "
            f"velocities and {rows} rows; the limits are {MOST_DOFS} and {MOST_ROWS}. Use fewer "
            "contacts, or stand the bodies on a ground with a fixed base, which ties nothing."
        )
