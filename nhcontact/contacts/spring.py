"""A spring and a damper in a joint."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from ..errors import InputError
from ..model import kinds
from ..model.bodies import Body
from ..model.fittings import SpringSpec
from . import arguments


@dataclass(frozen=True, eq=False)
class Spring:
    """It gives a joint the force or torque -stiffness (q - rest) - damping q'.

    It acts at every stage of the integrator, so without damping it keeps its energy. In a spherical
    joint, q is the rotation vector from the joint's zero.
    """

    body: int
    joint: int | str
    _: KW_ONLY
    stiffness: float
    damping: float = 0.0
    rest: float = 0.0

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "body": arguments.body_id(self.body),
            "joint": arguments.link_key(self.joint),
            "stiffness": arguments.non_negative("stiffness", self.stiffness),
            "damping": arguments.non_negative("damping", self.damping),
            "rest": arguments.number("rest", self.rest),
        }
        vars(self).update(checked)

    def _spec(self, body: Body) -> SpringSpec:
        link = body.links[body.link_index(self.joint)]
        if link not in body.joints:
            movable = ", ".join(repr(each.joint_name) for each in body.joints) or "none"
            raise InputError(
                f"A Spring needs a joint that moves, and {body.label(link.index)} has none. "
                f"The body's movable joints are: {movable}."
            )
        if link.kind == kinds.SPHERICAL and self.rest:
            raise InputError(
                f"Joint {link.joint_name!r} is spherical, so a Spring rests at its zero. Leave "
                "rest out, and turn the joint's origin instead."
            )
        return SpringSpec(body.id, link.index, self.stiffness, self.damping, self.rest)
