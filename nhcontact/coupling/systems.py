"""A scene's equations, as the analysis takes them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from ..analysis.system.loops import closed
from ..analysis.system.part import Part
from ..analysis.system.system import System
from ..bullet.collision_shapes import mass_pose
from ..bullet.ties import read_erp
from ..model.arrays import Array
from ..model.internal import InternalKey, internal_keys, internal_states
from ..model.snapshot import Snapshot
from ..model.terrain import Patch
from .completion import complete as completed
from .kernels import commands
from .left_out import warn_of_collisions, warn_of_constraints
from .mechanisms import Mechanism, Survey, is_fitting, survey
from .registry import Registry
from .stepper import Stepper

States = dict[int, tuple[Array, Array]]  # q and v, by body


def make_system(stepper: Stepper, complete: bool) -> System:
    registry, client = stepper.registry, stepper.client
    found, states = _look(stepper)
    contacts = [binding.contact for binding in registry.bindings]
    numbers = {contact: number for number, contact in enumerate(contacts)}
    patches = [
        x for each in registry.islands if each.surroundings for x in each.surroundings.whole()
    ]
    for island in registry.islands:
        if complete and island.command_feed:
            island.command_feed.review()  # Reading the motors empties their journal.
    parts, internal = [], _internal_values(registry)
    for mechanism in found.mechanisms:
        snapshot, bindings = _snapshot(stepper, mechanism, states, patches), mechanism.bindings
        if complete:
            snapshot = completed(
                snapshot, mechanism.movers, found.declared, client.record, client.settings()
            )
        else:
            snapshot = replace(snapshot, ties=tuple(x for x in snapshot.ties if not is_fitting(x)))
            snapshot = _in_one_period(snapshot, client.settings().periods)
        own_values = [internal.get(key, 0.0) for key in internal_keys(internal_states(snapshot))]
        snapshot = replace(snapshot, internal=np.array(own_values))
        ends = pairwise(accumulate((len(binding.touches) for binding in bindings), initial=0))
        touches = {numbers[x.contact]: slice(*own) for x, own in zip(bindings, ends, strict=True)}
        customs = [numbers[binding.contact] for binding in bindings if binding.custom]
        declared = [count for binding in bindings for count in binding.count_declared()]
        parts.append(Part(closed(snapshot), touches, customs, declared))
    system = System(parts, contacts, stepper.substeps)
    warn_of_constraints(registry, found, complete)
    warn_of_collisions(registry, found, (x for part in parts for x in part.snapshot.patches))
    return system


def read_system_state(stepper: Stepper) -> tuple[tuple[int, ...], Array]:
    """Return the bodies and state of `make_system`'s system, before its loops are closed."""
    states = _look(stepper)[1]
    parts = [q for q, _ in states.values()] + [v for _, v in states.values()]
    values = _internal_values(stepper.registry)
    internal = [x for body in states for key, x in values.items() if key[0] == body]
    return tuple(states), np.concatenate([*parts, internal])


def write_internal_states(stepper: Stepper, system: System) -> None:
    """Give a scene a system's internal states, after its bodies have been given their poses."""
    values = dict(zip(system._internal_index, system.internal.tolist(), strict=True))
    for island in stepper.present_islands():
        space = island.space
        for k, key in enumerate(internal_keys(space.internal_states)):
            space.internal[k] = values.get(key, space.internal[k])
        space.work["is_evaluated"] = False


def _internal_values(registry: Registry) -> dict[InternalKey, float]:
    return {
        key: value
        for space in (island.space for island in registry.islands if island.internal)
        for key, value in zip(internal_keys(space.internal_states), space.internal, strict=True)
    }


def _look(stepper: Stepper) -> tuple[Survey, States]:
    """Find the mechanisms and their states, as assembled on their ideal contacts."""
    stepper.follow_world()
    adopted: States = {}
    for island in stepper.registry.islands:
        island.adopt(commands.ADOPT, stepper.time)
        space, tree = island.space, island.space.tree
        for body in island.movers:
            adopted[body.id] = space.q[tree.q_slices[body.id]], space.v[tree.v_slices[body.id]]
    found, states = survey(stepper.registry), States()
    for body in (body for mechanism in found.mechanisms for body in mechanism.movers):
        if body.id not in adopted:
            q: list[float] = []
            v: list[float] = []
            body.read_state(q, v)
            adopted[body.id] = np.array(q), np.array(v)
        states[body.id] = adopted[body.id]
    return found, states


def _snapshot(
    stepper: Stepper, mechanism: Mechanism, states: States, patches: list[Patch]
) -> Snapshot:
    registry, settings = stepper.registry, stepper.client.settings()
    movers, grounds, bindings = mechanism.movers, mechanism.grounds, mechanism.bindings
    moving, inferred = {body.id for body in movers}, registry.scenery.inferred
    snapshot = Snapshot(
        bodies=(*(x.model for x in movers), *(x.model.anchored_part() for x in grounds)),
        touches=tuple(touch for binding in bindings for touch in binding.current_touches()),
        customs=tuple(binding.custom for binding in bindings if binding.custom),
        time=stepper.time,
        time_step=settings.time_step,
        gravity=settings.gravity,
        q=np.concatenate([states[body.id][0] for body in movers]),
        v=np.concatenate([states[body.id][1] for body in movers]),
        anchors={
            body.id: inferred.get(body.id) or body.read_anchor()
            for body in movers + grounds
            if not body.floats
        },
        springs=tuple(spring for spring in registry.springs.values() if spring.body in moving),
        dc_motors=registry.motors.specs(moving),
        ties=tuple(mechanism.ties),
        erp=read_erp(stepper.client),
    )
    return replace(snapshot, patches=tuple(_patches_of(registry, snapshot, patches)))


def _patches_of(registry: Registry, snapshot: Snapshot, patches: list[Patch]) -> Iterator[Patch]:
    """An island may hold other bodies than its mechanism, and has patches that move with them."""
    held = {(body.id, link) for body in snapshot.bodies for link in body.links}
    standing = {(touch.body, touch.link) for touch in snapshot.touches}
    for patch in (each for each in patches if each.admits & standing):
        body, link = patch.link
        if patch.pose is not None or patch.link in held:
            yield patch
        elif link in registry.scenery.anchored(body):
            pose = mass_pose(registry.client.id, body, link)
            yield replace(patch, pose=(pose.position, pose.rotation))


def _in_one_period(snapshot: Snapshot, periods: int) -> Snapshot:
    """Scale the ties' limits and gains, so that one period acts like `periods` shorter ones."""
    if periods == 1:
        return snapshot
    ties = []
    for tie in snapshot.ties:
        impulse, gear = periods * tie.impulse, tie.gear
        if gear:
            gain = 1.0 - (1.0 - gear.law.position_gain) ** periods
            gear = gear._replace(law=gear.law._replace(impulse=impulse, position_gain=gain))
        ties.append(tie._replace(impulse=impulse, gear=gear))
    return replace(snapshot, ties=tuple(ties), erp=1.0 - (1.0 - snapshot.erp) ** periods)
