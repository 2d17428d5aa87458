"""The coupling's own data, which the solver never sees."""

from ...bullet.mirrors.plans import Mirror, Wrench
from ...dynamics.compiled.memory import Span


class Estimate:
    """What Bullet's last steps have shown of one motor."""

    torque: float
    reached: float  # the speed
    peak: float  # the largest recent torque
    damping: float  # as its URDF has it


class Coupling:
    """Ties one system to Bullet."""

    work: int  # the address of the system's Work
    solver: int  # and of the solver's compiled entry

    seen: Span[float]  # q and v as Bullet has them
    periods: int  # that GO_ALONE is to take
    fresh: bool  # no step has been taken from this state's past
    disturbed: bool  # the state has to be assembled

    mirror_of: Span[int]  # for each touch; -1 for a spare
    mirrors: Span[Mirror]
    feed_forward: Span[Wrench]  # for each frame
    exact_mirrors: bool
    erp: float
    erp_estimate: float
    stepped: Span[float]  # after Bullet's step: v, the motors' torques, five forces per mirror
    gear_forces: Span[float]  # likewise

    recorded: bool  # Its motors and fittings are known. If not, motors are estimated.
    estimates: Span[Estimate]  # for each dof
    freedoms: int  # while all contacts grip
    probing: bool  # the next mirrors are weak, to show whether a still motor is at its limit
