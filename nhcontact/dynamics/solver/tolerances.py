"""The solver's tolerances. A length is a part of its touch's size, and a force is for a unit of the
system's mass. On the joints, a speed is that at the joint's lever.
"""

# Gaps
SLACK = 1e-3  # A touch that rests so near its ground is on it, so a fourth wheel carries its share.
LANDED = 1e-7  # the same, for one that flies
DRAWN_SHUT = 1e-6  # and for a tie that has been open
CLOSED = 1e-11  # what projection may leave
CONVEX_COARSENESS = 100.0  # times that after a convex step, which drifts further than RK4 does
DETOUR = 5.0  # the longest step of projection, in the gaps that it closes
SINKING = 1e-4  # of a support under the whole weight, where convex steps go alone
DEEPEST = 0.3  # A start in which a support gives by more is lifted out of the ground.
RESTING_OVERLAP = 1e-5  # m: Bullet's own, without which it finds no contact between two boxes

# Speeds, in m/s
ROUNDED = 3e-14  # A slip or a gap that is no more than rounding needs no projection.
STILL = 1e-9  # A drive that asks for a smaller change asks for none.
STUCK = 5e-9  # A row with less slip holds.
LEAST_SPEED = 1e-6  # by which linear slip divides. A slower tyre is as good as rigid.
LEAST_ROLLING = 1e-5  # the same for a tyre law
DAMPED_SPEED = 1.0  # below which a carcass has a damper, whatever its force
SLOW = 5e-4  # What gravity gives in an INSTANT. A slower touch needs no impact.
TOE = 3e-4  # of a wheel's speed: what a URDF's rounded angles may add to that
BRISK = 0.5  # of what friction takes in a step. One is cut short if a faster slip halves or turns.
FASTEST = 1e5  # Beyond it, the motion has diverged.

# Accelerations, in m/s^2
ROUNDING = 1e-9  # by which a force may exceed its limit
FALLING = 0.01  # A touch that gains more toward its ground does not rest.
FAINT = 1e-3  # A vibration far below this goes unheeded.
USUAL_GRAVITY = 9.81

# Times, in s
USUAL_STEP = 1 / 240  # pybullet's, and the longest convex step of the exact method
CONTACT_TIME = 1e-3  # In an impact, other touches may close their gaps over this.
BOUNCE_TIME = 1e-4  # for which a drive can resist a bounce, about as long as steel's takes
CARCASS_TIME = 1 / 240  # its damper over its spring
INSTANT = 5e-5  # A slip that would stop within this stops at once. Its error is of second order.
FINEST_STEP = 1e-5  # A vibration that asks for less is a jump in the forces.
LOST_VOLTAGE = 1e-6  # at full voltage: what a sub-step may lose by passing over a motor's short lag
SHORTEST = 2e-6  # to which a joint's stop is located
SHARPEST = 1e-9  # and a lift-off, whose error is of first order while the touch grips

# Times, as parts of others
PUNCTUAL = 1e-7  # of a period, by which it may begin early
SHORTEST_SUBSTEP = 1e-11  # of what is left of a span. With a shorter one, the motion has diverged.
FINEST_PART = 0.25  # of the convex step that would be taken. Shorter RK4 costs more than it gains.
LONGEST_LAG_PART = 0.5  # of a motor's lag: in a longer sub-step, its voltage has a closed form
RELAXATION = 0.6  # of a sub-step: the least in which a tyre relaxes, as RK4 damps most there

# Angles in one sub-step, in rad
AUTOMATIC_TURN = 0.04  # RK4's error is then about 1e-9 of the motion.
CONVEX_TURN = 0.04
COARSE = 0.2  # the part of a collision's or a guest's turn that counts toward those two
LARGEST_TURN = 0.5  # of a touch's geometry, whatever the user asks
PROJECTION_TURN = 0.3  # of a link, in one step of projection
AUTOMATIC_PHASE = 0.1  # of a vibration
LARGEST_PHASE = 1.0  # of a spring, whatever the user asks. RK4's limit is 2.8.
TYRE_PHASE = 0.5  # on tyres, whose shimmy RK4 would otherwise damp
LARGEST_RATE = 1.5  # of a tyre or a support that gives: its phase, or the exponent of its decay,
UNSTABLE_RATE = 2.7  # and what that may become on the way
SWING = 0.2  # of a brisk slip in a convex step, whose friction has one direction throughout
SLIP_TURN = 0.6  # of a slip that RK4 follows,
SHRINKAGE, GROWTH = 0.7, 2.0  # which may also change by these parts of itself
STRAIGHT = 1e-3  # A slip that turns by less keeps its force's direction.

# Rows
REDUNDANCY = 3e-3  # of independence. Two axles that a URDF turns by 1.57 and -1.57 have 1.6e-3.
MISFIT = 0.6 * REDUNDANCY  # of its speed: a slip that such axles may give a wheel which grips
COMPLIANCE = 2e-5  # the part of its slip that friction leaves in one pass
FIRMER = 30.0  # are all other rows, so that a ball in a groove rests on its supports
LIFTING, ROLLING = 1e4, 1e3  # in masses: how an overlap insists on going, and a wheel on rolling
UNLIMITED = 1e9  # a coefficient of friction that stands for an infinite one
FRICTIONLESS = 1e-11
JAM = 0.05  # Friction that adds all but this part of a load to it again has no single answer.

# Convergence, as parts of the largest impulse
EXACT_LOADS = 1e-9  # by which the load that limits friction may miss the true one, in an impact
LAGGED_LOADS = 3e-3  # and in a convex step
DEFERRED_LOADS = 5e-2  # and under the implicit method, which makes the miss up in later steps
FITTED = 3e-5  # by which the impulse of a tyre may miss its law's
LOAD_RATE = 0.02  # for each second of a step: by which its load may miss in the exact equations
SETTLED = 1e-6  # of a carcass's force. One more step of Newton's method follows.
SETTLING_RATE = 0.1  # the same under the exact method, for each second of a step
LIGHTEST = 1e-3  # of all loads: down to this, a collision's is judged by its own size
BALANCED = 3e-5  # of each: by which Newton's method may miss the balance of momentum
HYSTERESIS = 1e-3  # It keeps a row at its limit while the others take up a preload.
SETTLING = 1e-2  # of the gradient: an old Hessian serves while each step leaves no more
FLAT = 1e-2  # of the first slope along a line: the search ends there

# Budgets, which bound a step's work
MOST_EVENTS = 20  # in a step, with the sub-steps that are taken again to locate them
MOST_RATTLES, RATTLE_MEMORY = 12, 0.05  # impacts of low hops, in about so many seconds
MOST_ROUGH_SUBSTEPS = 32  # in a step, while anything slides or is among obstacles
MOST_CONVEX_STEPS = 8  # in a step, for fast turns
MOST_TRIES = 8  # to locate an event
MOST_PASSES = 12  # of a convex solve
MOST_WORK, LAST_PASSES = 400, 3  # Newton's iterations in a step, and a solve's passes after that
MOST_ITERATIONS = 50  # of Newton's method, and of its line search
PROJECTION_STEPS, ASSEMBLY_STEPS = 6, 60  # of Gauss-Newton
MOST_SUBSTEPS = 1_000_000  # in a span. With more, the motion has diverged.
