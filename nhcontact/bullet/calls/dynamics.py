"""Records changeDynamics, with the effect that it has in Bullet."""

from ..record.edits import Kind
from ..record.fittings import WHOLE_BODY
from ..record.record import Arguments, Record
from ..stock import p
from .arguments import frozen, notes

_PARAMETERS = (
    "bodyUniqueId linkIndex mass lateralFriction spinningFriction rollingFriction restitution "
    "linearDamping angularDamping contactStiffness contactDamping frictionAnchor "
    "localInertiaDiagonal ccdSweptSphereRadius contactProcessingThreshold activationState "
    "jointDamping anisotropicFriction maxJointVelocity collisionMargin jointLowerLimit "
    "jointUpperLimit jointLimitForce sleepThreshold"
)
_OF_WHOLE_BODY = ("linearDamping", "angularDamping", "maxJointVelocity", "activationState")
_VECTORS = ("localInertiaDiagonal", "anisotropicFriction")
_OF_SURFACE = {"lateralFriction", "spinningFriction", "rollingFriction", "restitution"}
_KINDS = {
    **dict.fromkeys(("mass", "localInertiaDiagonal"), Kind.MASS),
    **dict.fromkeys(_OF_SURFACE, Kind.SURFACE),
    "jointDamping": Kind.DAMPING,
}
# A call changes one link. Each argument that pybullet forwards sets that link again, so the last
# decides. These are the last arguments in reverse order, and whether each redirects the call to the
# base.
_TO_BASE = {
    "collisionMargin": True,
    "maxJointVelocity": True,
    "contactProcessingThreshold": False,
    "activationState": True,
    "ccdSweptSphereRadius": False,
    "frictionAnchor": False,
    "contactStiffness": False,
    "restitution": False,
    "jointDamping": False,
    "angularDamping": True,
    "linearDamping": True,
}


@notes("changeDynamics", _PARAMETERS)
def note_dynamics(record: Record, call: Arguments, result: None) -> None:
    body, link = int(call.pop("bodyUniqueId")), int(call.pop("linkIndex"))
    if not (entry := record.bodies.get(body)):
        return
    call.pop("physicsClientId", None)
    if not entry.is_soft and call.keys() <= _OF_SURFACE:  # Programs may do this before each step.
        for name, value in call.items():
            if (value := float(value)) >= 0.0:
                entry.dynamics[link, name] = value
        record.note(Kind.SURFACE, body, link)
        return
    limits = float(call.pop("jointLowerLimit", 1.0)), float(call.pop("jointUpperLimit", -1.0))
    given: Arguments = {}
    for name, value in call.items():
        if name in _VECTORS:
            if len(frozen(value) or ()) == 3:
                given[name] = tuple(map(float, value))
        elif float(value) >= 0.0:  # pybullet ignores a negative value.
            given[name] = float(value)
    if not given.keys().isdisjoint(_TO_BASE) and next(x for k, x in _TO_BASE.items() if k in given):
        link = -1
    force = given.pop("jointLimitForce", None)
    is_plain = force is None and limits[0] > limits[1]
    if not is_plain and 0 <= link < p.getNumJoints(body, record.client):
        if limits[0] <= limits[1]:
            entry.motors.set_limits(link, limits)
            entry.dynamics[link, "jointLimits"] = limits
        if force is not None and _has_stop(record, body, link):
            entry.dynamics[link, "jointLimitImpulse"] = force * record.period
    for name, value in given.items():
        entry.dynamics[WHOLE_BODY if name in _OF_WHOLE_BODY else link, name] = value
    is_plain &= not entry.is_soft
    if link == -1 and "mass" in given:
        is_plain &= not (entry.is_maximal or record.collisions.is_static(body))
        if not (entry.is_maximal or entry.is_soft):
            record.collisions.set_static(body, not given["mass"])
    kinds = {_KINDS.get(name, Kind.BODY) for name in given}
    for kind in kinds if is_plain and given.get("mass") != 0.0 else (Kind.BODY,):
        record.note(kind, body, link)


def _has_stop(record: Record, body: int, link: int) -> bool:
    """Whether a joint has limits yet. If not, Bullet drops its jointLimitForce."""
    entry, joint = record.bodies[body], p.getJointInfo(body, link, record.client)
    continuous = entry.source.continuous_joints() if entry.source else ()
    is_listed = joint[8] <= joint[9] and joint[1].decode(errors="replace") not in continuous
    return is_listed or (link, "jointLimits") in entry.dynamics
