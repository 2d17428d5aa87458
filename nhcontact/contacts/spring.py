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
    """A spring and a damper in a joint, whose torque is -stiffness (q - rest) - damping q'.

    It acts at every stage of the integrator, so without damping it keeps its energy. A stiff one
    shortens the sub-steps, which costs time but stays stable. Several in one joint add up, and
    their body needs no contact. pybullet starts each joint with a brake, so release that.

    Args:
        body: pybullet's id.
        joint: A revolute, prismatic or spherical joint. In a spherical one, q is the rotation
            vector from its zero.
        stiffness: In N m/rad, or N/m in a prismatic joint.
        damping: In N m s/rad, or N s/m.
        rest: The position at which it gives no torque, in rad or m. In a spherical joint it must be
            0.

    Examples:
        >>> for axle in axles:
        ...     _ = scene.add(nh.Spring(robot, axle, stiffness=1, damping=0.3, rest=0.5))
        >>> scene.step(720)
        >>> round(p.getJointState(robot, 0)[0], 4)
        0.5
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
