"""Add to a snapshot what acts on its joints in the step: limits, damping, motors and gears."""

from collections.abc import Collection
from dataclasses import replace

from ..bullet.client import Settings
from ..bullet.record.fittings import STOP_IMPULSE, law_of, servo_of, swivel_of
from ..bullet.record.record import Record
from ..bullet.tracked import DEFAULT_DAMPING, TrackedBody
from ..errors import warn
from ..model import kinds
from ..model.fittings import Fittings, Stop
from ..model.snapshot import Snapshot


def complete(
    snapshot: Snapshot,
    movers: list[TrackedBody],
    declared: Collection[int],
    record: Record | None,
    settings: Settings,
) -> Snapshot:
    """A body that is not `declared`, but only tied to one, keeps Bullet's own damping."""
    fittings: dict[int, Fittings] = {}
    geared: set[int] = set()  # the constraints that are among the fittings
    for body in movers:
        damping = body.own_damping if body.id in declared else DEFAULT_DAMPING
        if body.fitter:
            fittings[body.id] = body.fitter.fittings(damping)
            geared.update(body.fitter.gears())
        else:
            fittings[body.id] = _reported_fittings(body, snapshot, damping)
    ties = tuple(tie for tie in snapshot.ties if tie.number not in geared)
    snapshot = replace(snapshot, fittings=fittings, ties=ties, periods=settings.periods)
    if record is None:
        return snapshot
    motors, swivels, servos = {}, {}, {}
    for body in movers:
        entry = record.bodies[body.id]
        entry.motors.catch_up()
        for link in body.joints:
            if link.kind == kinds.SPHERICAL:
                swivels[body.id, link.index] = swivel_of(entry, link, snapshot.erp)
            else:
                motors[body.id, link.index] = law_of(entry, link)
            if link.index in fittings[body.id].servos:
                servos[body.id, link.index] = servo_of(entry, link, record)
        if unknown := body.fitter and body.fitter.unknown_limits():
            names = ", ".join(repr(link.joint_name) for link in unknown)
            warn(
                f"The system lacks the limits of these joints of body {body.id}, which cannot be "
                f"read: {names}. Its motion will differ from scene.step()'s where it meets them."
            )
    return replace(snapshot, motors=motors, swivels=swivels, servos=servos)


def _reported_fittings(body: TrackedBody, snapshot: Snapshot, own_damping: float) -> Fittings:
    """Ignore limits on a wheel's axle: pybullet lists a continuous joint's, which do not act."""
    model = body.model
    round_touches = (x for x in snapshot.touches if x.body == body.id and any(x.radii))
    axles = {model.carrier(x.link) for x in round_touches if len(x.rows) > 1}
    stops = tuple(
        Stop(
            link.index,
            link.stops[0] / link.travel_scale,
            link.stops[1] / link.travel_scale,
            STOP_IMPULSE,
        )
        for link in body.joints
        if link.stops[0] <= link.stops[1]
        and (
            link.kind == kinds.PRISMATIC
            or (link.kind == kinds.REVOLUTE and link.index not in axles)
        )
    )
    damping = tuple((x.index, x.damping * x.gearing**2) for x in body.joints if x.damping > 0.0)
    return Fittings(stops, (), damping, own_damping, own_damping)
