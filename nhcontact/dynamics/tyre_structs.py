"""A tyre, and the inputs and outputs of its law. `docs/tyres.md` gives the signs (ISO's)."""

from .compiled.memory import Constant

SCRATCH_SIZE = 64  # floats that a law may use between `prepare` and its other functions


class Footprint:
    """One place where a tyre touches: x is along its heading, y to the left and z the normal."""

    law: int  # its number in `tyres.laws`
    values: int  # the address of that law's own numbers
    scratch: int  # the address of the law's scratch
    side: float  # 1 on a vehicle's left, -1 on its right, and 0 in its middle

    friction: float  # the coefficient, or a factor on a law's own
    radius: float
    load: float
    camber: float
    speed: float  # of the centre over the ground, along x
    side_speed: float  # the same along y, for a shape that rolls any way; or else 0
    travel: float  # the length of the centre's velocity over the ground
    least_speed: float  # the least divisor of a slip
    has_carcass: bool  # If so, `speed` is the tread's: `rolling` plus the slip.
    rolling: float

    # A law's `prepare` gives these. It may leave those that have a default.
    stiffness_x: float  # N for a unit of slip ratio, at small slip
    stiffness_y: float  # N/rad
    slip_speed: float  # divides a slip to give a slip ratio. It is at least `least_speed`.
    counts_drift: bool  # `slip_speed` is `travel`: default False.
    peak_x: float  # N, which may be infinite
    peak_y: float
    relaxation_x: float  # m: default 0. Both are 0, or neither.
    relaxation_y: float
    free_slip_x: float  # m/s: the slip at which the force is about zero. Default 0
    free_slip_y: float
    rolling_ratio: float  # the effective rolling radius over `radius`: default 1
    is_proportional: bool  # Forces and moments are in proportion to the load: default False.


class TyreModel(Constant):
    law: int
    values: int  # the address of its law's values
    side: float
    first_touch: int
    end_touch: int
    deflection: int  # the index of its two deflections in `State.internal`, or -1 if it is rigid


class Tyre(TyreModel):
    """A contact whose friction is a tyre law. Its touches share its load and its carcass."""

    load: float


class Carcass:
    """A tyre's carcass along one direction. A rigid one has neither spring nor damper."""

    spring: float  # N/m
    damper: float  # N s/m
    deflection: float


class TreadSlip:
    """The tread's slip in the last solve of a carcass, which warm-starts the next solve."""

    is_known: bool
    x: float
    y: float
    xx: float  # the inverse Jacobian: the slip's changes for a unit of force residual
    xy: float
    yx: float
    yy: float


class Tread:
    """The part of a tyre that one touch stands for."""

    tyre: int  # or -1
    along: int  # its rows, or -1
    across: int
    load: float  # at which its law is evaluated
    x: Carcass  # the whole tyre's, as are all of its law's results
    y: Carcass
    share: float  # this touch's part of those results, which is 0 if it does not act
    rolling_ratio: float
    is_proportional: bool  # Its law's results can be scaled to another load.
    is_sliding: bool  # It has reached its peak.
    rate: float  # in 1/s: a bound on how fast its slip and its carcass settle or swing
