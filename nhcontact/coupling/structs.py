"""The coupling's own data, which the solver never sees."""

from ..bullet.mirrors.plans import Mirror, Wrench
from ..dynamics.compiled.memory import Grid, Span
from ..dynamics.compiled.vectors import Vec


class Estimate:
    """What Bullet's last steps have revealed about one motor."""

    torque: float
    reached: float  # the speed that its joint reached
    peak: float  # the largest recent torque
    ceiling: float  # the torque at which it last saturated, or 0
    is_steady: bool  # It has held one speed over the last step.
    damping: float  # as its URDF has it
    flight: float  # the time until its wheel lands, if it does so within this step; or 0

    lower: float  # the estimated limits, if a stop is what last pushed its joint
    upper: float
    is_stopped: bool
    stop_impulse: float  # This and the next are copies of its Dof's, after the last step.
    lost_speed: float
    drawn: float  # the torque that pulled it from its stop before its trial
    has_stop: bool  # A stop at its listed limit has been seen, or is assumed.
    has_false_stop: bool  # Bullet has let the joint pass that limit.

    unproven_steps: int  # steps since it last proved to be off, or to ignore `free_speed`
    free_speed: float  # the speed that its law starts from
    sample: Vec  # a point on its law: the joint's position over dt, `free_speed` and `reached`
    change: Vec  # the change since the previous sample
    trial_gain: float  # the positionGain that the last two changes gave
    trials: int  # consecutive steps that gave the same gain
    spring_gain: float  # the last gain that was confirmed


class StandIn:
    """The command under which Bullet's motor stands in for a DC motor."""

    speed: float
    force: float


class Coupling:
    """Couples one system to Bullet."""

    work: int  # the address of the system's Work
    solver: int  # the address of the solver's compiled entry

    seen: Span[float]  # q and v as Bullet has them
    periods: int  # the number that ADVANCE is to take
    time_step: float  # of all the periods of a step
    tallied: float  # the time over which the touches' tallies have been summed
    fresh: bool  # no step has led to this state
    has_fallen: bool  # the last change of state was a free fall over whole steps
    disturbed: bool  # the state has to be assembled

    mirror_of: Span[int]  # for each touch; -1 for a spare
    mirrors: Span[Mirror]
    feed_forward: Span[Wrench]  # for each frame
    bypasses: Span[float]  # for each dof: a torque that comes from a constraint
    fed: Span[float]  # scratch for finding the bypasses, as are the next two
    biased: Span[int]
    responses: Grid
    stand_ins: Span[StandIn]  # for each DC motor
    exact_mirrors: bool
    has_direct_solver: bool  # Bullet's solver holds false locks, so no pin joins moving links
    erp: float
    erp_estimate: float
    stepped: Span[float]  # after Bullet's step: v, the motors' torques, five forces per mirror
    outside: Span[float]  # the last step's tau
    gear_forces: Span[float]  # the gears' forces in Bullet's step
    drive_forces: Span[float]  # the mean force of each drive's row, in our last step

    recorded: bool  # Its motors and fittings are known. If not, motors are estimated.
    estimates: Span[Estimate]  # for each dof
    freedoms: int  # the degrees of freedom while all contacts grip
    landing: float  # the speed of the hardest impact that a mirror stands for, or 0
    probing: bool  # the next mirrors are weak, to show whether a still motor is at its limit
