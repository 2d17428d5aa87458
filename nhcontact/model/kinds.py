"""The kinds of joint, ground, row and state. They are plain integers, for the kernels' sake."""

# Frame.kind. A FIXED frame has no freedom, but may move at a given constant velocity.
FIXED, FREE, REVOLUTE, PRISMATIC, SPHERICAL = range(5)

# Touch.ground. An edge is a CYLINDER and a corner a SPHERE, of radius 0. A RING is a drum's edge.
PLANE, SPHERE, CYLINDER, RING, SPLINE = range(5)
WORLD = 5  # in a GroundSpec: whichever feature of the terrain is near
# Touch.steering: what sets the heading, the tangent direction of the ALONG row.
BY_GROUND, BY_BLADE, BY_AXLE = range(3)

# Row.kind. The first three are velocities of the contact point, the next three angular velocities.
NORMAL, ALONG, ACROSS, SPIN, PITCH, ROLL, CUSTOM = range(7)
LINEAR = (NORMAL, ALONG, ACROSS)
TIE = 7  # the rate of one gap of a `createConstraint`
# These are on the joints. A STOP ends a joint's travel, a CONE a spherical joint's, and a GOVERNOR
# caps a speed. A SERVO is PD_CONTROL.
MOTOR, GEAR, STOP, GOVERNOR, CONE, SERVO = range(8, 14)
# A DC motor's rows: its dry friction, and the fall of its torque with speed in a convex step
GEARBOX, WINDING = range(14, 16)

# A contact's state
GRIPPING, SLIPPING, AIRBORNE = range(3)
