"""The coupling's own data, which the solver never sees."""

from ..bullet.mirrors.plans import Mirror, Wrench
from ..dynamics.compiled.memory import Grid, Span
from ..dynamics.compiled.vectors import Vec


class Estimate:
    """What Bullet's last steps have shown of one motor."""

    torque: float
    reached: float  # the speed
    peak: float  # the largest recent torque
    ceiling: float  # the torque at which it last showed its limit, or 0
    is_steady: bool  # It has held one speed over the last step.
    damping: float  # as its URDF has it
    flight: float  # the time until its wheel lands, if it does so within this step; or 0

    lower: float  # where stops would be, if they are what last pushed its joint
    upper: float
    is_stopped: bool
    strike: float  # as its Dof had these two after the last step
    lost_speed: float
    drawn: float  # the torque that drew it from its stop before its trial
    has_stop: bool  # at its listed limit, as far as is known
    has_false_stop: bool  # Bullet has let it pass that all the same.

    doubts: int  # steps since it last showed that it is off, or ignores `free_speed`
    free_speed: float  # that its law starts from
    sample: Vec  # of its law: the joint's place over dt, `free_speed` and `reached`
    change: Vec  # from the sample before
    trial_gain: float  # the positionGain that the last two changes gave
    trials: int  # in a row that gave the same
    spring_gain: float  # the last that was confirmed


class StandIn:
    """The command under which Bullet's motor stands in for a DC motor."""

    speed: float
    force: float


class Coupling:
    """Ties one system to Bullet."""

    work: int  # the address of the system's Work
    solver: int  # and of the solver's compiled entry

    seen: Span[float]  # q and v as Bullet has them
    periods: int  # that GO_ON is to take
    time_step: float  # of all the periods of a step
    tallied: float  # the time over which the touches' tallies have been summed
    fresh: bool  # no step has been taken from this state's past
    has_fallen: bool  # the last change of state was a free fall over whole steps
    disturbed: bool  # the state has to be assembled

    mirror_of: Span[int]  # for each touch; -1 for a spare
    mirrors: Span[Mirror]
    feed_forward: Span[Wrench]  # for each frame
    detours: Span[float]  # for each dof: a torque that comes from a constraint
    fed: Span[float]  # scratch for finding them, as are the next two
    misled: Span[int]
    responses: Grid
    stand_ins: Span[StandIn]  # for each DC motor
    exact_mirrors: bool
    is_literal: bool  # Bullet's solver holds false locks, so no pin joins two moving links
    erp: float
    erp_estimate: float
    stepped: Span[float]  # after Bullet's step: v, the motors' torques, five forces per mirror
    outside: Span[float]  # the last step's tau
    gear_forces: Span[float]  # likewise
    drive_forces: Span[float]  # the mean force of each drive's row, in our last step

    recorded: bool  # Its motors and fittings are known. If not, motors are estimated.
    estimates: Span[Estimate]  # for each dof
    freedoms: int  # while all contacts grip
    landing: float  # the speed of the hardest impact that a mirror stands for, or 0
    probing: bool  # the next mirrors are weak, to show whether a still motor is at its limit
