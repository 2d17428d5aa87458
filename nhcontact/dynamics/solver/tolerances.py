"""The solver's tolerances.

A length is relative to its touch's size, and a force to the system's mass. On the joints, a speed
is that at the joint's lever.
"""

# Gaps
SLOP = 1e-3  # A touch that rests this near its ground is on it, so a fourth wheel carries load.
LANDED = 1e-7  # the same, for an airborne touch
RECLOSED = 1e-6  # the same, for a tie that has been open
CLOSED = 1e-11  # the gap that projection may leave
CONVEX_COARSENESS = 100.0  # multiplies CLOSED after a convex step, which drifts more than RK4
LONGEST_PROJECTION = 5.0  # the longest step of projection, over the gap that it closes
SINKING = 1e-4  # a support's penetration under the whole weight, in the implicit method
DEEPEST = 0.3  # A start that compresses a compliant support by more is lifted out of the ground.
RESTING_OVERLAP = 1e-5  # m: Bullet's own, without which it finds no contact between two boxes

# Speeds, in m/s
ROUNDED = 3e-14  # A slip or a gap that is no more than rounding needs no projection.
STILL = 1e-9  # A drive ignores a smaller change of its target speed.
STUCK = 5e-9  # A row with less slip holds.
LEAST_SPEED = 1e-6  # the least divisor of linear slip. A slower tyre is in effect rigid.
LEAST_ROLLING = 1e-5  # the same for a tyre law
DAMPED_SPEED = 1.0  # below which a carcass has a damper, whatever its force
SLOW = 5e-4  # What gravity adds in an INSTANT. A slower touch needs no impact.
TOE = 3e-4  # the part of a wheel's speed that a URDF's rounded angles may add to SLOW
FAST_SLIP = 0.5  # of the slip that friction removes in a step. A faster slip can end a step.
FASTEST = 1e5  # Beyond this speed, the motion has diverged.

# Accelerations, in m/s^2
ROUNDING = 1e-9  # by which a force may exceed its limit
FALLING = 0.01  # A touch that accelerates faster toward its ground does not rest.
LEAST_ACCELERATION = 1e-3  # A vibration far below this is ignored.
USUAL_GRAVITY = 9.81

# Times, in s
USUAL_STEP = 1 / 240  # pybullet's, and the longest convex step of the exact method
CONTACT_TIME = 1e-3  # In an impact, other touches may close their gaps over this.
BOUNCE_TIME = 1e-4  # for which a drive can resist a bounce: about as long as a bounce of steel
CARCASS_TIME = 1 / 240  # a carcass's damper over its spring
INSTANT = 5e-5  # A slip that would stop within this stops at once. Its error is of second order.
FINEST_STEP = 1e-5  # A vibration that needs a shorter sub-step counts as a jump in the forces.
LOST_VOLTAGE = 1e-6  # the integral of voltage that a sub-step may lose by skipping a short lag
SHORTEST = 2e-6  # the precision to which a joint's stop is located
SHARPEST = 1e-9  # the same for a lift-off, whose error is of first order while the touch grips

# Times, as parts of others
PERIOD_TOLERANCE = 1e-7  # of a period, by which it may begin early
SHORTEST_SUBSTEP = 1e-11  # of what is left of a span. With a shorter one, the motion has diverged.
FINEST_PART = 0.25  # of the convex step that would be taken. Shorter RK4 costs more than it gains.
LONGEST_LAG_PART = 0.5  # of a motor's lag: in a longer sub-step, its voltage has a closed form
RELAXATION = 0.6  # of a sub-step: a tyre's least relaxation time, as RK4 damps most there

# Angles in one sub-step, in rad
AUTOMATIC_TURN = 0.04  # RK4's error is then about 1e-9 of the motion.
CONVEX_TURN = 0.04
COARSE = 0.2  # the part of a collision's or a guest's turn that counts toward those two limits
LARGEST_TURN = 0.5  # of a touch's geometry, whatever the user asks
PROJECTION_TURN = 0.3  # of a link, in one step of projection
AUTOMATIC_PHASE = 0.1  # of a vibration
LARGEST_PHASE = 1.0  # of a spring, whatever the user asks. RK4's limit is 2.8.
TYRE_PHASE = 0.5  # on tyres, whose shimmy RK4 would otherwise damp
LARGEST_RATE = 1.5  # the phase, or the exponent of decay, of a tyre or a compliant support
UNSTABLE_RATE = 2.7  # what that may grow to within the sub-step
SWING = 0.2  # of a fast slip in a convex step, whose friction has one direction throughout
SLIP_TURN = 0.6  # of a slip that RK4 follows
SHRINKAGE, GROWTH = 0.7, 2.0  # the parts of itself by which such a slip may change
STRAIGHT = 1e-3  # A slip that turns by less keeps its force's direction.

# Rows
REDUNDANCY = 3e-3  # of the rank test. Two axles that a URDF turns by 1.57 and -1.57 give 1.6e-3.
RESIDUAL_SLIP = 0.6 * REDUNDANCY  # of its speed: the slip that such axles may give a gripping wheel
COMPLIANCE = 2e-5  # the part of its slip that friction leaves in one pass
STIFFER = 30.0  # other rows' stiffness over friction's, so a ball in a groove rests on its supports
LIFTING, ROLLING = 1e4, 1e3  # over the mass: stiffness of overlaps and rolling, in `separation`
UNLIMITED = 1e9  # a coefficient of friction that stands for an infinite one
FRICTIONLESS = 1e-11
JAM = 0.05  # Friction jams if its feedback on its own load has a gain within this of 1.

# Convergence, as parts of the largest impulse
EXACT_LOADS = 1e-9  # the error allowed in the load that limits friction, in an impact
LAGGED_LOADS = 3e-3  # the same in a convex step
DEFERRED_LOADS = 5e-2  # the same in the implicit method, which makes it up in later steps
FITTED = 3e-5  # the error allowed between a tyre's impulse and its law's
LOAD_RATE = 0.02  # the error allowed in a tyre's load in the exact equations, per second of a step
SETTLED = 1e-6  # the error allowed in a carcass's force. One more Newton step follows.
SETTLING_RATE = 0.1  # the same under the exact method, for each second of a step
LIGHTEST = 1e-3  # of all loads: down to this, a collision's load has a relative tolerance
BALANCED = 3e-5  # of the loads' tolerance: the momentum residual that Newton's method may leave
HYSTERESIS = 1e-3  # It keeps a row at its limit while the others take up a preload.
SETTLING = 1e-2  # the most of the gradient that a step may leave, for its Hessian to be reused
FLAT = 1e-2  # The line search ends at this part of its first slope.

# Budgets, which bound a step's work
MOST_EVENTS = 20  # in a step, with the sub-steps that are taken again to locate them
MOST_CHATTER, CHATTER_MEMORY = 12, 0.05  # impacts of low hops, in about this many seconds
MOST_ROUGH_SUBSTEPS = 32  # in a step, while anything slides or is among obstacles
MOST_CONVEX_STEPS = 8  # in a step, for fast turns
MOST_TRIES = 8  # to locate an event
MOST_PASSES = 12  # of a convex solve
MOST_WORK, LAST_PASSES = 400, 3  # Newton's iterations in a step, and a solve's passes after that
MOST_ITERATIONS = 50  # of Newton's method, and of its line search
PROJECTION_STEPS, ASSEMBLY_STEPS = 6, 60  # of Gauss-Newton
MOST_SUBSTEPS = 1_000_000  # in a span. With more, the motion has diverged.
