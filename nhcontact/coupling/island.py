"""One system of bodies that touch or are tied together, kept in step with pybullet."""

import math
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from operator import attrgetter

import numpy as np

from ..bullet.client import Client, Settings
from ..bullet.diagnostics import SOLVING
from ..bullet.scenery import Scenery, is_moving
from ..bullet.stock import LinkId
from ..bullet.tracked import TrackedBody
from ..contacts import Contact, Plane
from ..dynamics import commands as solver
from ..dynamics.compiled.memory import filler
from ..dynamics.structs import SLIDING
from ..dynamics.workspace import Memory, Workspace, recall
from ..errors import Error
from ..model.fittings import DCMotorSpec, SpringSpec
from ..model.parameters import Parameters
from ..model.parameters.records import altered
from ..model.snapshot import Anchor, Snapshot
from ..model.ties import Tie
from ..model.touches import TouchSpec
from .binding import Binding
from .collisions.slots import Slots
from .command_feed import CommandFeed
from .contact_graph import Cluster
from .coupler import Coupler
from .internal_states import InternalStates, Values
from .kernels import commands
from .mirrors.mirroring import Mirroring
from .mirrors.unseen_steps import warn_if_stepped
from .motors import require_record
from .readings import Readings
from .surroundings import Surroundings

TELEPORT_DISTANCE = 1e-3  # m
_MOTOR_KIND = attrgetter("body", "joint", "has_lag")
_ROW_KIND = attrgetter("kind", "ideal", "partner", "is_tyre")


class Island:
    """Creating one changes nothing in pybullet."""

    def __init__(
        self,
        client: Client,
        scenery: Scenery,
        movers: list[TrackedBody],
        grounds: list[TrackedBody],
        bindings: list[Binding],
        cluster: Cluster,
        time: float,
        substeps: int,
        counts: np.ndarray,
        motors: tuple[DCMotorSpec, ...] = (),
    ) -> None:
        if motors:
            require_record(client)
        self.movers, self.bindings, self.cluster = movers, bindings, cluster
        self.bodies = movers + grounds
        self._models = [body.model for body in self.bodies]
        self._anchors = {
            b.id: b.read_anchor() for b in movers + grounds if b in grounds or not b.model.floating
        }
        self.touches: dict[Contact, slice] = {}
        first = 0
        for binding in bindings:
            self.touches[binding.contact] = slice(first, first + len(binding.touches))
            first += len(binding.touches)
        self._planes = [(b.contact, b.surface) for b in bindings if isinstance(b.surface, Plane)]
        self.has_planes = bool(self._planes)
        self._belts = {contact: plane._surface_velocity for contact, plane in self._planes}

        self._settings = settings = client.settings()
        q, v = self._read_state()
        touches = [touch for binding in bindings for touch in binding.current_touches()]
        snapshot = Snapshot(
            bodies=(*(b.model for b in movers), *(b.model.anchored_part() for b in grounds)),
            touches=(*touches, *cluster.capacity.slots(movers[0].id)),
            customs=tuple(binding.custom for binding in bindings if binding.custom),
            time=time,
            time_step=settings.period,
            gravity=settings.gravity,
            q=np.array(q),
            v=np.array(v),
            anchors=dict(self._anchors),
            fittings={body.id: body.fittings for body in movers if body.fittings},
            ties=cluster.ties,
            dc_motors=motors,
        )
        self.space = space = Workspace(snapshot, motors=True)
        space.model["substeps"] = substeps
        space.bind(counts=counts)
        if guests := {body.id for body in movers if body.is_guest}:
            space.coarsen(guests)
        self.coupler = coupler = Coupler(space)
        coupler.record["time_step"] = settings.time_step
        self._mirror = partial(Mirroring, client, space, coupler, movers, bindings)
        # With a record it seldom needs mirrors.
        self._mirroring = None if client.record else self._mirror()
        self.command_feed = (
            CommandFeed(client.record, movers, space, coupler) if client.record else None
        )
        on_world = {self.touches[x.contact].start: x for x in bindings if x.is_on_world}
        self.surroundings = (
            Surroundings(client, scenery, space, on_world, movers) if on_world else None
        )
        robots = {binding.contact.body for binding in bindings}
        lifts = {x.tread: x.contact._lift for x in bindings if x.contact._lift}
        capacity = cluster.capacity
        self.slots = (
            Slots(client, scenery, space, capacity, robots, lifts) if capacity.points else None
        )
        self.is_mirrored = False  # Bullet solves its collisions and ties.
        rows = space.arrays["rows"]
        has_ideal_grip = (~rows["is_support"][rows["ideal"] | rows["declared_ideal"]]).any()
        self.can_lock = bool(has_ideal_grip) and any(body.joints for body in movers)
        self._seen = coupler.arrays["seen"]
        self._put_seen = filler(self._seen)
        qs, vs = space.tree.q_slices, space.tree.v_slices
        self._writers = [x.writer(space.q[qs[x.id]], space.v[vs[x.id]]) for x in movers]
        self.readings = Readings(space, coupler, bindings, self.touches)
        self.internal = InternalStates(space, self.touches)
        self._periods, self._turn_to = 0, client.diagnostics.switch_to
        self._checks_unseen_steps = not client.watched and bool(touches)

    @property
    def mirroring(self) -> Mirroring:
        self._mirroring = self._mirroring or self._mirror()
        return self._mirroring

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters(self.space.snapshot, list(self.touches.values()))

    @cached_property
    def wheels(self) -> set[LinkId]:
        """The links whose shapes its contacts replace."""
        own = (x for x in self.bindings if not x.shares_shape)
        return {(x.contact.body, k) for x in own if x.site for k in x.carried_links(x.site.body)}

    def has_teleported(self, moved: set[int]) -> bool:
        """Whether the program has put any of these bodies somewhere else."""
        q, slices = self.space.q, self.space.tree.q_slices
        own = (x for x in self.movers if x.id in moved and x.floats)
        return any(
            math.dist(x.read_anchor().position, q[slices[x.id]][:3]) > TELEPORT_DISTANCE
            for x in own
        )

    def matches(
        self,
        bodies: list[TrackedBody],
        bindings: list[Binding],
        cluster: Cluster,
        motors: tuple[DCMotorSpec, ...],
    ) -> bool:
        is_same = self.bindings == bindings and self._models == [body.model for body in bodies]
        return is_same and self.can_hold(cluster) and self.can_take(motors)

    def can_take(self, motors: tuple[DCMotorSpec, ...]) -> bool:
        """Whether these motors need the same rows and states as its present ones."""
        return [*map(_MOTOR_KIND, motors)] == [*map(_MOTOR_KIND, self.space.snapshot.dc_motors)]

    def is_about(self, bodies: Collection[int]) -> bool:
        """Whether any of these bodies is in the island, near it, or one of its floors."""
        near = self.surroundings.near_bodies() if self.surroundings else ()
        floors = (body for binding in self.bindings for body, _ in binding.floors)
        return any(body in bodies for body in (*(x.id for x in self.bodies), *near, *floors))

    def can_hold(self, cluster: Cluster) -> bool:
        own = self.cluster
        return (
            (own.movers, own.grounds, own.capacity)
            == (cluster.movers, cluster.grounds, cluster.capacity)
            and own.is_tied_outside == cluster.is_tied_outside
            and [tie.structure for tie in own.ties] == [tie.structure for tie in cluster.ties]
        )

    def follow_engine(self, engine: dict[str, float]) -> None:
        model = self.space.model
        model["erp"], model["contact_erp"] = engine["erp"], engine["contactERP"]
        model["stops_always_return"] = engine.get("useSplitImpulse") == 0

    def follow_ties(self, ties: dict[int, Tie]) -> None:
        """Update the ties' pivots and limits."""
        tables = self.space.ties
        for index, old in enumerate(tables.specs):
            if (tie := ties[old.number]) != old:
                tables.move(index, tie)
                if tie.child != old.child:
                    rows = slice(*tables.table[index][["first_row", "end_row"]].tolist())
                    self.space.arrays["rows"]["mode"][rows] = SLIDING  # The tie now has a gap.
                self.space.work["is_evaluated"] = False
                self.readings.forget()
        self._limit_ties()

    def _limit_ties(self) -> None:
        self.space.ties.limit(math.inf if self.is_mirrored else self._settings.period)

    @property
    def needs_bullet(self) -> bool:
        return (
            not self.command_feed or self.command_feed.needs_bullet or self.cluster.is_tied_outside
        )

    def set_mirrored(self, is_mirrored: bool) -> None:
        if is_mirrored != self.is_mirrored:
            self.is_mirrored, self._mirroring = is_mirrored, self.mirroring
            self._limit_ties()
        if is_mirrored and self.slots:
            self.slots.vacate()

    def separate(self, time: float) -> None:
        """Remove the overlaps between its shapes, and write the state."""
        space = self.space
        q, v = space.q.copy(), space.v.copy()
        with suppress(Error):  # The next step will deal with it.
            space.run(solver.SEPARATE, time, self._settings.period)
            if math.isfinite(space.q.sum() + space.v.sum()):
                self.write_state()
                if self.command_feed:
                    self.command_feed.reporter.read_sensors(time, 0.0, self._pairs())
                return
        space.q[:], space.v[:] = q, v

    def follow_friction(self, bindings: Iterable[Binding] | None = None) -> bool:
        """Take over the contacts' coefficients, unless their rows have changed in kind.

        `bindings` are those that have changed since the last call.
        """
        touches = old = self.space.snapshot.touches
        for binding in self.bindings if bindings is None else bindings:
            own = self.touches[binding.contact]
            if binding.is_retuned and binding.is_on_world and bindings is not None:
                # Programs do this before each step, so the snapshot keeps the old limits.
                self.space.design.put_surfaces(own.start, old[own.start], *binding.surfaces)
            elif _have_same_rows(now := binding.current_touches(), old[own]):
                touches = *touches[: own.start], *now, *touches[own.stop :]
            else:
                return False
        self._change(touches=touches)
        return True

    def follow_models(self) -> None:
        """Take over the parameters of its movers' models."""
        self._models = [body.model for body in self.bodies]
        count, fittings = len(self.movers), {x.id: x.fittings for x in self.movers if x.fittings}
        bodies = *self._models[:count], *self.space.snapshot.bodies[count:]
        self._change(bodies=bodies, fittings=fittings)
        if self.command_feed:
            self.command_feed.reporter.follow_models(self._models[:count])

    def _change(self, **records: object) -> None:
        self.space.change(altered(self.space.snapshot, **records))
        self.readings.forget()

    def set_springs(self, springs: Iterable[SpringSpec]) -> None:
        """Keep those of the springs that are on its bodies."""
        movers = {body.id for body in self.movers}
        own = tuple(each for each in springs if each.body in movers)
        if own != self.space.snapshot.springs:
            self.space.set_springs(own)
            vars(self).pop("parameters", None)
            self.readings.forget()

    def set_motors(self, motors: tuple[DCMotorSpec, ...]) -> None:
        """The motors must pass `can_take`."""
        if motors != self.space.snapshot.dc_motors:
            self.space.set_dc_motors(motors)
            self.readings.forget()

    def _read_state(self) -> tuple[list[float], list[float]]:
        q: list[float] = []
        v: list[float] = []
        for body in self.movers:
            body.read_state(q, v)
        return q, v

    def write_state(self) -> None:
        for write in self._writers:
            write()

    def follow(self, settings: Settings, anchors: dict[int, Anchor], time: float) -> None:
        """Take over what the user may have changed, other than the state."""
        if settings is not self._settings:
            self._settings, self.space.model["gravity"] = settings, settings.gravity
            self.space.model["period"] = settings.period
            self.coupler.record["time_step"] = settings.time_step
            self._limit_ties()
            self.readings.forget()
        for body, anchor in self._anchors.items():
            if not anchors[body].is_like(anchor):
                self._anchors[body] = anchors[body]
                self.space.set_anchor(body, anchors[body], time)
                self.disturb()
        for contact, plane in self._planes:
            if plane._surface_velocity is not self._belts[contact]:
                self._belts[contact] = plane._surface_velocity
                self.space.set_belt(self.touches[contact], plane._surface_velocity)
                self.disturb()

    def look_around(self, settings: Settings, time: float, anew: bool) -> None:
        if self.surroundings and self.surroundings.look(settings, time, anew):
            self.disturb()

    def disturb(self) -> None:
        """Have its ideal contacts assembled again."""
        self.coupler.record["disturbed"] = True
        self.readings.forget()

    def has_moving_grounds(self) -> bool:
        return any(map(is_moving, self._anchors.values()))

    def rewind_grounds(self, time: float) -> None:
        """Bullet leaves some bodies in place despite their velocity, which makes them belts."""
        for body, anchor in self._anchors.items():
            if is_moving(anchor):
                self.space.set_anchor(body, anchor, time)

    def adopt(self, command: int, time: float) -> bool:
        """Run ADOPT or PREPARE on Bullet's state. Return whether it has to be written back."""
        q, v = self._read_state()
        self._put_seen(*q, *v)
        if self.internal:
            self.internal.follow_resets(self._seen[: len(q)])
        try:
            outcome = self.coupler.run(command, time, self._settings.period)
        except Error as error:
            self._tag_error(error)
            raise
        if outcome and self.slots:
            self.slots.forget()
        if outcome and self._checks_unseen_steps:
            self._checks_unseen_steps = not warn_if_stepped(self.coupler, self.movers)
        return outcome == commands.ASSEMBLED

    def install_mirrors(self) -> None:
        self.mirroring.install()
        if self.command_feed:
            self.command_feed.firm_up_motors()

    def remove_mirrors(self) -> None:
        self.mirroring.remove()
        if self.command_feed:
            self.command_feed.restore_motors()

    def read_outcome(self) -> None:
        self.mirroring.read_outcome()
        if self.command_feed:
            self.command_feed.read_outcome(self._settings.periods)

    def finish(self, command: int, time: float, periods: int) -> None:
        """Integrate the step and write it. If that fails, the bodies stay where the step began."""
        if periods != self._periods:
            self._periods = self.coupler.record["periods"] = periods
        reporter = (
            self.command_feed.reporter if self.command_feed and command != commands.FINISH else None
        )
        if reporter and reporter.is_needed:
            reporter.open(time)
        try:
            before = self._turn_to(SOLVING)
            self.coupler.run(command, time, self._settings.period)
            self._turn_to(before)
        except BaseException as error:
            self.space.q[:], self.space.v[:] = np.split(self._seen, [len(self.space.q)])
            if isinstance(error, Error):  # Internal states may have diverged.
                self.internal.put({})
            self.forget()
            self._tag_error(error)
            raise
        finally:
            self.write_state()
        if reporter and reporter.is_needed:
            reporter.close(time, periods * self._settings.period, self._pairs())

    def _pairs(self) -> Sequence[tuple[int, ...]]:
        return self.slots.pairs if self.slots else ()

    def _tag_error(self, error: BaseException) -> None:
        if isinstance(error, Error):
            error._bodies = tuple(body.id for body in self.movers)

    def forget(self) -> None:
        self.coupler.run(commands.FORGET, 0.0, 0.0)
        if self.slots:
            self.slots.forget()

    def restore_internal(self, values: Values) -> None:
        """Set the internal states, and take q and v from pybullet to go with them."""
        if self.internal:
            self.space.q[:], self.space.v[:] = self._read_state()
            self.internal.put(values)

    def remember(self) -> Memory:
        coupler = self.coupler
        live = [coupler.arrays["estimates"], coupler.arrays["stepped"]]
        live += [coupler.memory[name] for name in ("fresh", "disturbed", "probing", "tallied")]
        return self.space.remember() + [(array, array.copy()) for array in live]

    def recall(self, memory: Memory) -> None:
        """Restore saved memory, but keep the friction coefficients, as pybullet does."""
        rows, touches = self.space.arrays["rows"], self.space.arrays["touches"]
        touches = touches[: len(touches) - self.cluster.capacity.points]
        rows = rows[: touches["end_row"].max(initial=0)]
        kept = [(x, x.copy()) for x in (rows["forward"], rows["backward"], touches["restitution"])]
        recall(memory + kept)
        touches["piece"], self.space.work["is_evaluated"] = -1, False
        self._limit_ties()
        if self.slots:
            self.slots.note_recall()

    def energy(self, time: float) -> float:
        """The energy, without that of guests that are not grounds."""
        if self.internal:  # A carcass's stiffness follows its load, which only a solve finds.
            self.readings.forget()
            self.readings.solve(time)
        else:
            self.space.run(solver.EVALUATE, time)
        grounds = {body for binding in self.bindings for body in binding.moving_grounds}
        guests = (x.id for x in self.movers if x.is_guest and x.id not in grounds)
        total = float(self.space.arrays["samples"]["energy"][0])
        return total - sum(map(self.space.body_energy, guests))


def _have_same_rows(new: Sequence[TouchSpec], old: Sequence[TouchSpec]) -> bool:
    """Compare one contact's touches. The first has every kind of row that the others have."""
    if not new or len(new) != len(old):
        return len(new) == len(old)
    same = map(_ROW_KIND, new[0].rows), map(_ROW_KIND, old[0].rows)
    relaxes = {bool(x.tyre and x.tyre.relaxes) for x in (new[0], old[0])}
    return (
        len(relaxes) == 1
        and new[0].least_sine == old[0].least_sine
        and list(same[0]) == list(same[1])
    )
