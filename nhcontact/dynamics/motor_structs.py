"""The data of a DC motor. `bodies.dc_motors` has its law."""

from .compiled.memory import Constant, Lasting

# DCMotor.relaxation: how its voltage follows the throttle within the present sub-step
INTEGRATED = 0  # by its rate, as any other state does
IN_CLOSED_FORM = 1  # for a throttle that is linear in time
AS_A_MEAN = 2  # over a convex step, for the throttle of its middle


class Branch:
    """The speeds between which a motor's torque falls along one of its two bounds."""

    first: float
    last: float


class DCMotorModel(Constant):
    """As in `model.fittings.DCMotorSpec`."""

    stall_torque: float
    free_speed: float
    armature: float
    friction: float
    lag: float
    throttle: float  # unless an input gives it
    is_throttled: bool
    dof: int
    state: int  # the index of its voltage in State.internal, or -1
    motor_row: int  # the row of its joint's velocity or position motor, or -1
    servo_row: int  # the row of its joint's PD_CONTROL, or -1
    gearbox_row: int  # Its two WINDING rows follow this one.


class DCMotorState(Lasting):
    """All fields but `trail` serve the program's commands, and hold for one period."""

    motor_force: float  # the commands' own force limits
    servo_force: float
    first_voltage: float
    most_forward: float  # the voltages that it can reach, in each direction
    most_backward: float
    trail: float  # by how much the voltage would lag the throttle, if that kept its last rate


class DCMotor(DCMotorState, DCMotorModel):
    command: float  # the torque that inputs ask of it
    present_throttle: float
    torque: float  # its torque, without friction and without the forces of its joint's rows
    forward_branch: Branch
    backward_branch: Branch

    # In the present sub-step
    relaxation: int
    start_elapsed: float
    start_voltage: float
    start_throttle: float
    first_share: float  # the part of the voltage's transient that RK4's first stage uses
    start_impulse: float
    start_place: float
