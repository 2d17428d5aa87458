"""Every parameter. docs/parameters.md lists them for users."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .. import kinds
from ..arrays import Array
from ..bodies import Body
from ..fittings import DCMotorSpec, Fittings
from ..touches import TouchSpec
from ..tyres import POSITIVE_SCALES, RELAXATION_SCALES, SCALES
from . import records, tyres
from .owners import CONTACT, DC_MOTOR, JOINT, LINK, MOTOR, SPRING, Owner
from .records import altered, rounded, with_link

Value = float | Array
# Whether a value meets each requirement, and its wording. The record is the changed one.
Demands = Iterator[tuple[Any, str]]
FLATTEST = 1.01  # the factor by which a rounded moment may exceed the sum of the other two


class Parameter(NamedTuple):
    name: str
    owner: Owner
    read: Callable[..., Any]  # None if this record has no such parameter
    write: Callable[..., Any]
    demands: Callable[..., Demands]
    is_vector: bool = False
    applies: Callable[..., bool] = lambda *_: True  # to this record, as it was built


def _free(*given: Any) -> Demands:
    yield from ()


def _non_negative(*given: Any) -> Demands:
    yield given[-1] >= 0.0, "zero or positive"


def _positive(*given: Any) -> Demands:
    yield given[-1] > 0.0, "positive"


def _at_most_one(*given: Any) -> Demands:
    yield given[-1] <= 1.0, "at most 1"


def _fraction(*given: Any) -> Demands:
    yield (given[-1] >= 0.0) & (given[-1] <= 1.0), "from 0 to 1"


def _mass(body: Body, link: int, mass: Any) -> Demands:
    return _non_negative(mass) if body.links[link].kind == kinds.FIXED else _positive(mass)


def _inertia(body: Body, link: int, moments: Array) -> Demands:
    x, y, z = moments.T if moments.ndim > 1 else moments.tolist()
    for moment in (x, y, z):
        yield from _mass(body, link, moment)
    fits = (x <= FLATTEST * (y + z)) & (y <= FLATTEST * (x + z)) & (z <= FLATTEST * (x + y))
    yield fits, "no larger about one axis than both others"


def _radius(spec: TouchSpec, radius: Any) -> Demands:
    crown = spec.radii[1]
    yield from _positive(radius) if spec.steering == kinds.BY_AXLE else _non_negative(radius)
    yield radius >= crown, f"at least its crown, {crown:g}"
    for _, own in spec.profile.points if spec.profile else ():
        yield own >= crown, f"so large that no radius of its profile falls below {crown:g}"
    if (hollow := -spec.ground.radius) > 0.0:
        yield spec.radii[0] + crown < hollow, f"less than that of its hollow ground, {hollow:g}"


def _friction(spec: TouchSpec, value: Any) -> Demands:
    is_positive = records.is_tyre(spec) and not spec.surface
    yield from _positive(value) if is_positive else _non_negative(value)
    yield tyres.slides_lower(spec), "no less than its sliding friction"
    yield _is_ordered(spec), "no less than its kinetic friction"


def _kinetic(spec: TouchSpec, value: Any) -> Demands:
    yield from _non_negative(value)
    yield _is_ordered(spec), "no more than its static friction"


def _is_ordered(spec: TouchSpec) -> Any:
    row = records.row_of(spec, "lateral")
    return row is None or row.stiction >= 1.0 - 1e-14


def _lag(motor: DCMotorSpec, has_lag: bool, value: Any) -> Demands:
    yield from _non_negative(value)
    yield has_lag | (value == 0.0), "0, as a DCMotor that is built without one has no state for it"


def _joint_damping(fittings: Fittings, joint: int) -> float:
    return dict(fittings.joint_damping).get(joint, 0.0)


def _with_joint_damping(fittings: Fittings, joint: int, value: Any) -> Fittings:
    return altered(
        fittings, joint_damping=(*(dict(fittings.joint_damping) | {joint: value}).items(),)
    )


def _of_link(name: str, demands: Callable[..., Demands], is_vector: bool = False) -> Parameter:
    return Parameter(
        name,
        LINK,
        lambda body, link: getattr(body.links[link], name),
        lambda body, link, value: with_link(body, link, **{name: value}),
        demands,
        is_vector,
    )


def _coefficient(name: str, field: str, demands: Callable[..., Demands]) -> Parameter:
    return Parameter(
        name,
        CONTACT,
        lambda spec: records.coefficient_of(spec, field),
        lambda spec, value: records.with_coefficient(spec, field, value),
        demands,
    )


def _slip_stiffness(name: str, kind: int) -> Parameter:
    """A slip stiffness. A plain LinearSlip keeps it in its rows."""
    return Parameter(
        name,
        CONTACT,
        lambda spec: (
            tyres.value_of(spec, name) if spec.tyre else records.slip_stiffness_of(spec, kind)
        ),
        lambda spec, value: (
            tyres.with_value(spec, name, value)
            if spec.tyre
            else records.with_slip_stiffness(spec, kind, value)
        ),
        _positive,
    )


def _of_tyre(name: str, demands: Callable[..., Demands]) -> Parameter:
    return Parameter(
        name,
        CONTACT,
        lambda spec: tyres.value_of(spec, name),
        lambda spec, value: tyres.with_value(spec, name, value),
        demands,
    )


def _of_normal_spring(name: str, demands: Callable[..., Demands]) -> Parameter:
    return Parameter(
        name,
        CONTACT,
        lambda spec: getattr(spec, name),
        lambda spec, value: altered(spec, **{name: value}),
        demands,
        applies=lambda spec: spec.stiffness > 0.0,
    )


def _field(
    name: str,
    owner: Owner,
    demands: Callable[..., Demands],
    field: str = "",
    applies: Callable[..., bool] = lambda *_: True,
) -> Parameter:
    """A parameter that is a field of a named tuple."""
    return Parameter(
        name,
        owner,
        lambda record, _: getattr(record, field or name),
        lambda record, _, value: record._replace(**{field or name: value}),
        demands,
        applies=applies,
    )


# Changes are made in this order.
PARAMETERS = (
    _of_link("mass", _mass),
    _of_link("inertia", _inertia, True),
    Parameter(
        "center_of_mass",
        LINK,
        records.center_of_mass_of,
        records.with_center_of_mass,
        _free,
        True,
    ),
    Parameter("origin", LINK, records.origin_of, records.with_origin, _free, True),
    Parameter("joint_damping", JOINT, _joint_damping, _with_joint_damping, _non_negative),
    Parameter("radius", CONTACT, lambda spec: spec.radius, records.with_radius, _radius),
    _coefficient("friction", "lateral", _friction),
    Parameter(
        "kinetic",
        CONTACT,
        records.kinetic_of,
        records.with_kinetic,
        _kinetic,
        applies=records.has_stiction,
    ),
    _coefficient("rolling", "rolling", _non_negative),
    _coefficient("spinning", "spinning", _non_negative),
    Parameter("restitution", CONTACT, records.restitution_of, records.with_restitution, _fraction),
    _slip_stiffness("longitudinal", kinds.ALONG),
    _slip_stiffness("cornering", kinds.ACROSS),
    _of_tyre("sliding", tyres.sliding_demands),
    _of_tyre("camber", tyres.moment_demands),
    _of_tyre("trail", tyres.moment_demands),
    _of_tyre("relaxation", tyres.relaxation_demands),
    *(_of_tyre(name, _positive) for name in ("B", "C", "D")),
    _of_tyre("E", _at_most_one),
    _of_tyre("pressure", _positive),
    *(
        _of_tyre(x, _positive if x in POSITIVE_SCALES + RELAXATION_SCALES else _free)
        for x in SCALES
    ),
    _of_normal_spring("stiffness", _positive),
    _of_normal_spring("damping", _non_negative),
    _field("stiffness", SPRING, _non_negative),
    _field("damping", SPRING, _non_negative),
    _field("rest", SPRING, _free, applies=lambda _, kind: kind != kinds.SPHERICAL),
    Parameter(
        "force",
        MOTOR,
        lambda motor, step: rounded(motor.impulse / step),
        lambda motor, step, value: motor._replace(impulse=value * step),
        _non_negative,
    ),
    _field("position_gain", MOTOR, _non_negative, applies=lambda x, _: x.position_gain > 0.0),
    _field("velocity_gain", MOTOR, _non_negative, "speed_gain", lambda x, _: x.position_gain > 0.0),
    _field("max_velocity", MOTOR, _positive, "top_speed", lambda x, _: x.top_speed < math.inf),
    _field("stall_torque", DC_MOTOR, _positive),
    _field("free_speed", DC_MOTOR, _positive),
    _field("armature", DC_MOTOR, _non_negative),
    _field("motor_friction", DC_MOTOR, _non_negative, "friction"),
    _field("lag", DC_MOTOR, _lag),
)
