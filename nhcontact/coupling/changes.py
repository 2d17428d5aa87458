"""`scene.change`: parameters by their names, in a live scene."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..bullet.calls.dynamics import note_dynamics
from ..bullet.client import Client
from ..bullet.record.edits import Edit, Kind
from ..bullet.stock import p
from ..bullet.surfaces import read_surface, surface_reader
from ..bullet.tracked import TrackedBody
from ..contacts import arguments
from ..contacts.changes import changed_contact, changed_law
from ..contacts.compliant import CompliantContact
from ..contacts.dc_motor import FIELDS
from ..contacts.friction import Law, LinearSlip
from ..contacts.normal_spring import PYBULLETS, RIGID, NormalSpring, as_normal_spring
from ..contacts.tyres.law import TyreLaw
from ..errors import InputError, UnsupportedError
from ..model.fittings import DCMotorSpec
from ..model.parameters import Parameters, Target, Value, changed, owners
from ..model.parameters.changes import refuse_repeats
from ..model.parameters.records import altered
from ..model.parameters.tyres import ADDITIONS
from ..model.snapshot import Snapshot
from .binding import Binding
from .island import Island
from .stepper import Stepper

# The parameters that pybullet has too, with their names in changeDynamics
_OF_LINKS = {"mass": "mass", "inertia": "localInertiaDiagonal", "joint_damping": "jointDamping"}
_OF_SURFACES = {
    "friction": "lateralFriction",
    "rolling": "rollingFriction",
    "spinning": "spinningFriction",
    "restitution": "restitution",
}
_PLACES = "origin", "center_of_mass"

Change = tuple[Target, Value]


def change(stepper: Stepper, body: Any, link: Any, values: Mapping[str, Any]) -> None:
    """Apply all the changes, or none if any is invalid."""
    stepper.catch_up()
    registry, client, body = stepper.registry, stepper.client, arguments.body_id(body)
    island = next((x for x in registry.islands if body in x.cluster.movers), None)
    tracked = registry.bodies[body] if island else TrackedBody(client, body)
    snapshot = island.space.snapshot if island else _alone(tracked)
    parameters = island.parameters if island else Parameters(snapshot, ())
    index = tracked.model.link_index(arguments.link_key(link))
    own = [x for x in registry.bindings if (x.contact.body, x.link) == (body, index)]
    surface = {}
    if own and all(each.contact._follows_pybullet for each in own):  # also coefficients that are 0
        label = tracked.model.label(index)
        surface = {k: _coefficient(k, label, x) for k, x in values.items() if k in _OF_SURFACES}
        values = {name: value for name, value in values.items() if name not in surface}
    normal_springs = _wanted_normal_springs(stepper, own, values)
    values = {k: x for k, x in values.items() if not (normal_springs and k in NormalSpring._fields)}
    laws, values = _wanted_laws(own, values)
    targets = [parameters.find((body, index, name)) for name in values]
    changes = [(x, x.taken(value)) for x, value in zip(targets, values.values(), strict=True)]
    changes.sort(key=lambda each: each[0].places[0].order)
    refuse_repeats(targets)
    if "lag" in values:  # A scene can add the state that a new lag needs.
        motors = tuple(x._replace(has_lag=True) for x in snapshot.dc_motors)
        snapshot = altered(snapshot, dc_motors=motors)
    wanted = changed(snapshot, changes)
    if not client.record and (name := next((x for x in _PLACES if x in values), None)):
        raise UnsupportedError(
            f"pybullet cannot change a link's {name}, and without a record its solver takes part "
            "in every step. Call nh.install() before connecting."
        )

    _change_link(stepper, tracked, index, {target.key[2]: x for target, x in changes})
    for tread in {each.tread for each in own} if surface else ():
        _change_dynamics(client, *tread, {_OF_SURFACES[name]: x for name, x in surface.items()})
    if island:
        _change_contacts(client, island, changes)
        if wanted.springs is not snapshot.springs:
            _change_springs(stepper, island, wanted)
    for binding, law in laws.items():
        vars(binding.contact)["friction"] = law
        _rebuild(stepper, binding)
    for binding, normal_spring in normal_springs.items():
        _change_normal_spring(stepper, binding, normal_spring)
    stepper.catch_up()
    if island and any(
        target.places[0].parameter.name in (*_PLACES, "radius") for target in targets
    ):
        island.disturb()
        if client.record:
            client.record.last_writer = None
    if wanted.dc_motors is not snapshot.dc_motors:
        _change_motor(stepper, next(x for x in wanted.dc_motors if x[:2] == (body, index)))


def _coefficient(name: str, label: str, value: Any) -> float:
    checked = arguments.non_negative(f"The {name} of {label}", value)
    if name == "restitution" and checked > 1.0:
        raise InputError(f"The restitution of {label} must be from 0 to 1, not {checked}.")
    return checked


def _wanted_normal_springs(
    stepper: Stepper, own: list[Binding], values: Mapping[str, Any]
) -> dict[Binding, NormalSpring]:
    """The new stiffness and damping of each contact, unless those names mean a link's spring."""
    if values.keys().isdisjoint(NormalSpring._fields):
        return {}
    sprung = {(x.body, x.joint) for x in stepper.registry.springs.values()}
    found = {}
    for binding in own:
        contact = binding.contact
        if isinstance(contact, CompliantContact) and (contact.body, binding.link) not in sprung:
            link = read_surface(stepper.client, binding.tread)
            pairs = zip(
                contact._normal_spring,
                (link.stiffness, link.damping * (link.stiffness > 0.0)),
                strict=True,
            )
            stiffness, damping = (its if isinstance(x, str) else x for x, its in pairs)
            stiffness = values.get("stiffness", stiffness or None)
            found[binding] = as_normal_spring(
                stiffness, values.get("damping", damping * (stiffness is not None))
            )
    return found


def _change_normal_spring(stepper: Stepper, binding: Binding, normal_spring: NormalSpring) -> None:
    """A contact that follows pybullet's stiffness keeps doing so, unless it is made rigid."""
    client, contact = stepper.client, binding.contact
    if (
        contact._normal_spring == PYBULLETS
        and normal_spring != RIGID
        and not normal_spring.follows_pybullet
    ):
        given = {
            "contactStiffness": normal_spring.stiffness,
            "contactDamping": normal_spring.damping,
        }
        _change_dynamics(client, *binding.tread, given)
        return
    contact._normal_spring = normal_spring
    binding.follow_surfaces(client, surface_reader(client))
    _rebuild(stepper, binding)


def _wanted_laws(
    own: list[Binding], values: Mapping[str, Any]
) -> tuple[dict[Binding, Law], Mapping[str, Any]]:
    """Return new tyre laws, which may need other rows, and the values that are left over."""
    laws = [x.contact.friction for x in own if isinstance(x.contact.friction, TyreLaw)]
    taken = {k: x for k, x in values.items() if all(k in law._parameters() for law in laws)}
    if not (laws and taken and len(laws) == len(own)):
        return {}, values
    if taken.keys().isdisjoint(ADDITIONS) and all(isinstance(x, LinearSlip) for x in laws):
        return {}, values
    others = {name: x for name, x in values.items() if name not in taken}
    return {binding: changed_law(binding.contact, taken) for binding in own}, others


def _rebuild(stepper: Stepper, binding: Binding) -> None:
    assert binding.site
    binding.build_touches(binding.site)
    island = next(x for x in stepper.registry.islands if binding in x.bindings)
    if not island.follow_friction([binding]):
        stepper.registry.invalidate()


def _alone(body: TrackedBody) -> Snapshot:
    fittings = {body.id: body.fittings} if body.fittings else {}
    state = np.zeros(0), np.zeros(0)
    return Snapshot((body.model,), (), (), 0.0, 1.0, (0.0, 0.0, 0.0), *state, fittings=fittings)


def _change_dynamics(client: Client, body: int, link: int, values: dict[str, Any]) -> None:
    p.changeDynamics(body, link, physicsClientId=client.id, **values)
    if client.record:
        note_dynamics(client.record, values | {"bodyUniqueId": body, "linkIndex": link}, None)


def _change_link(stepper: Stepper, body: TrackedBody, link: int, values: dict[str, Any]) -> None:
    client = stepper.client
    if "mass" in values:  # pybullet would recompute the inertia from the link's shapes.
        values = {"inertia": body.model.links[link].inertia} | values
    if given := {_OF_LINKS[k]: np.array(x).tolist() for k, x in values.items() if k in _OF_LINKS}:
        _change_dynamics(client, body.id, link, given)
    if client.record and (places := {k: x for k, x in values.items() if k in _PLACES}):
        for name, point in places.items():
            client.record.bodies[body.id].places[link, name] = point
            body.place_part(link, name, point)
        stepper.tracker.retuner.follow([Edit(Kind.MASS, body.id, link)])


def _change_contacts(client: Client, island: Island, changes: list[Change]) -> None:
    by_first = {
        island.touches[binding.contact].start: binding
        for binding in island.bindings
        if binding.touches
    }
    own: dict[Binding, dict[str, Any]] = {}
    for target, value in changes:
        for place in (x for x in target.places if x.parameter.owner is owners.CONTACT):
            binding, name = by_first[place.at.start], place.parameter.name
            if binding.contact._follows_pybullet and name in _OF_SURFACES:
                _change_dynamics(client, *binding.tread, {_OF_SURFACES[name]: value})
            else:
                own.setdefault(binding, {})[name] = value
                binding.change(place.parameter.write, value)
    for binding, values in own.items():
        vars(binding.contact).update(vars(changed_contact(binding.contact, values)))
    if own:
        island.follow_friction(own)


def _change_springs(stepper: Stepper, island: Island, wanted: Snapshot) -> None:
    springs = stepper.registry.springs
    own = [spring for spring in springs if spring.body in island.cluster.movers]
    for spring, spec in zip(own, wanted.springs, strict=True):
        vars(spring).update(stiffness=spec.stiffness, damping=spec.damping, rest=spec.rest)
        springs[spring] = spec
    island.set_springs(springs.values())


def _change_motor(stepper: Stepper, spec: DCMotorSpec) -> None:
    registry = stepper.registry
    if motor := registry.motors.in_joint(spec.body, spec.joint):
        vars(motor).update(zip(FIELDS, spec.values, strict=True))
        if not registry.follow_motor(motor):
            registry.regroup(stepper.time)
