"""A tyre, and what its law is asked. `docs/tyres.md` gives the signs, which are ISO's."""

from .compiled.memory import Constant

SCRATCH_SIZE = 64  # floats that a law may use between `prepare` and its other functions


class Footprint:
    """One place where a tyre touches: x is along its heading, y to the left and z the normal."""

    law: int  # its number in `tyres.laws`
    values: int  # the address of that law's own numbers
    scratch: int  # and of its scratch
    side: float  # 1 on a vehicle's left, -1 on its right, and 0 in its middle

    friction: float  # the coefficient, or a factor on a law's own
    radius: float
    load: float
    camber: float
    speed: float  # of the centre over the ground, along x
    side_speed: float  # the same along y, for a shape that rolls any way; or else 0
    travel: float  # the length of the centre's velocity over the ground
    least_speed: float  # by which a slip may be divided
    has_carcass: bool  # Its speed is then the tread's: `rolling` and the slip.
    rolling: float

    # A law's `prepare` gives these. It may leave those that have a default.
    stiffness_x: float  # N for a unit of slip ratio, at small slip
    stiffness_y: float  # N/rad
    slip_speed: float  # that turns a slip into a slip ratio there. At least `least_speed`
    counts_drift: bool  # That speed is `travel`: default False.
    peak_x: float  # N, which may be infinite
    peak_y: float
    relaxation_x: float  # m: default 0. Both are 0, or neither.
    relaxation_y: float
    free_slip_x: float  # m/s: about that at which the force vanishes. Default 0
    free_slip_y: float
    rolling_ratio: float  # the effective rolling radius over `radius`: default 1
    is_proportional: bool  # Forces and moments are in proportion to the load: default False.


class TyreModel(Constant):
    law: int
    values: int  # their address
    side: float
    first_touch: int
    end_touch: int
    deflection: int  # where its carcass's two are in `State.internal`, or -1 if it is rigid


class Tyre(TyreModel):
    """A contact whose friction is a tyre law. Its touches share its load and its carcass."""

    load: float


class Carcass:
    """Along one direction of a footprint. A rigid one has neither spring nor damper."""

    spring: float  # N/m
    damper: float  # N s/m
    deflection: float


class TreadSlip:
    """The last that a carcass was solved for, which is the warm start of the next solve."""

    is_known: bool
    x: float
    y: float
    xx: float  # its changes for a unit of force that is missing
    xy: float
    yx: float
    yy: float


class Tread:
    """The part of a tyre that one touch stands for."""

    tyre: int  # or -1
    along: int  # its rows, or -1
    across: int
    load: float  # at which its law is asked
    x: Carcass  # of the whole tyre, as is all that its law gives
    y: Carcass
    share: float  # of that, which is 0 if it does not act
    rolling_ratio: float
    is_proportional: bool  # Its answer can be scaled to another load.
    is_sliding: bool  # It has reached its peak.
    rate: float  # in 1/s: a bound on how fast its slip and its carcass settle or swing
