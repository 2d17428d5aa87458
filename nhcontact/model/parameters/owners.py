"""The kinds of record that have parameters, and where a snapshot keeps each."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from ..snapshot import Snapshot
from .records import altered

LinkId = tuple[int, int]
Places = Iterator[tuple[LinkId, Any]]
Write = Callable[..., Any]


class Owner(NamedTuple):
    """A parameter's functions take what `get` returns, and then the value if they need one."""

    places: Callable[[Snapshot, Sequence[slice]], Places]  # from each contact's touches
    get: Callable[[Snapshot, Any], tuple]
    put: Callable[[Snapshot, Any, Write, Any], Snapshot]


def _replaced(records: tuple, index: int, record: object) -> tuple:
    return *records[:index], record, *records[index + 1 :]


def _links(snapshot: Snapshot, contacts: Sequence[slice]) -> Places:
    for k, body in enumerate(snapshot.bodies):
        yield from (((body.id, x), (k, x)) for x in body.links if not body.is_anchored(x))


def _put_link(snapshot: Snapshot, place: tuple[int, int], write: Write, value: Any) -> Snapshot:
    k, link = place
    body = write(snapshot.bodies[k], link, value)
    return altered(snapshot, bodies=_replaced(snapshot.bodies, k, body))


def _joints(snapshot: Snapshot, contacts: Sequence[slice]) -> Places:
    for body in snapshot.bodies:
        if body.id in snapshot.fittings:
            yield from (((body.id, x.index),) * 2 for x in body.joints)


def _put_joint(snapshot: Snapshot, place: LinkId, write: Write, value: Any) -> Snapshot:
    body, joint = place
    fittings = write(snapshot.fittings[body], joint, value)
    return altered(snapshot, fittings=snapshot.fittings | {body: fittings})


def _contacts(snapshot: Snapshot, contacts: Sequence[slice]) -> Places:
    for own in contacts:
        yield from (((x.body, x.link), own) for x in snapshot.touches[own][:1])


def _put_contact(snapshot: Snapshot, place: slice, write: Write, value: Any) -> Snapshot:
    touches, first, end = snapshot.touches, place.start, place.stop
    if touches[first].slots:  # The spare touches stay one shared object.
        own = (write(touches[first], value),) + (write(touches[end - 1], value),) * (
            end - first - 1
        )
    else:
        own = tuple(write(touch, value) for touch in touches[place])
    return altered(snapshot, touches=touches[:first] + own + touches[end:])


def _put_spring(snapshot: Snapshot, place: int, write: Write, value: Any) -> Snapshot:
    spring = write(*SPRING.get(snapshot, place), value)
    return altered(snapshot, springs=_replaced(snapshot.springs, place, spring))


def _get_spring(snapshot: Snapshot, place: int) -> tuple:
    spring = snapshot.springs[place]
    return spring, next(x for x in snapshot.bodies if x.id == spring.body).links[spring.joint].kind


def _put_motor(snapshot: Snapshot, place: LinkId, write: Write, value: Any) -> Snapshot:
    motor = write(snapshot.motors[place], snapshot.time_step, value)
    return altered(snapshot, motors=snapshot.motors | {place: motor})


def _put_dc_motor(snapshot: Snapshot, place: int, write: Write, value: Any) -> Snapshot:
    motor = write(*DC_MOTOR.get(snapshot, place), value)
    return altered(snapshot, dc_motors=_replaced(snapshot.dc_motors, place, motor))


# A body, and the index of its link
LINK = Owner(_links, lambda snapshot, at: (snapshot.bodies[at[0]], at[1]), _put_link)
# A body's fittings, and the index of its joint
JOINT = Owner(_joints, lambda snapshot, at: (snapshot.fittings[at[0]], at[1]), _put_joint)
# A contact's first touch. Each of the others is written too.
CONTACT = Owner(_contacts, lambda snapshot, at: (snapshot.touches[at.start],), _put_contact)
# A spring, and the kind of its joint
SPRING = Owner(
    lambda snapshot, _: (((x.body, x.joint), k) for k, x in enumerate(snapshot.springs)),
    _get_spring,
    _put_spring,
)
# A motor, and the time step
MOTOR = Owner(
    lambda snapshot, _: ((joint, joint) for joint in snapshot.motors),
    lambda snapshot, at: (snapshot.motors[at], snapshot.time_step),
    _put_motor,
)
# A DC motor, and whether it has a state for a lag
DC_MOTOR = Owner(
    lambda snapshot, _: (((x.body, x.joint), k) for k, x in enumerate(snapshot.dc_motors)),
    lambda snapshot, at: (snapshot.dc_motors[at], snapshot.dc_motors[at].has_lag),
    _put_dc_motor,
)
