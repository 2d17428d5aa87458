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
    state: int  # the entry of State.internal that is its voltage, or -1
    motor_row: int  # that of its joint's velocity or position motor, or -1
    servo_row: int  # and of PD_CONTROL
    gearbox_row: int  # Its two WINDING rows follow this one.


class DCMotorState(Lasting):
    """All but the last are for the program's commands, and hold for a period."""

    motor_force: float  # the commands' own limits
    servo_force: float
    first_voltage: float
    most_forward: float  # the voltages that it can reach, in each direction
    most_backward: float
    trail: float  # by which the voltage would trail the throttle, if that kept its last rate


class DCMotor(DCMotorState, DCMotorModel):
    command: float  # the torque that inputs ask of it
    present_throttle: float
    torque: float  # what it gives beside its joint's rows, and not counting friction
    forward_branch: Branch
    backward_branch: Branch

    # Of the present sub-step
    relaxation: int
    start_elapsed: float
    start_voltage: float
    start_throttle: float
    first_share: float  # of the voltage's way to go, which RK4's first stage is shown
    start_impulse: float
    start_place: float
