"""What kernels plan for Bullet's step, and `constraints` carries out."""

from ...dynamics.compiled.vectors import Mat, Quat, Vec

FORCES_PER_MIRROR = 5

# Mirror.kind: the Bullet constraint that stands for a touch during Bullet's step.
NO_MIRROR, PIN_TO_WORLD, PIN_TO_GROUND, PIN_TO_HELPER, SLIDER_TO_HELPER = range(5)


class Mirror:
    """All floats, so that Python can read it in one go. Pivots and frames are local."""

    kind: float
    limit: float
    ground: float  # the index of the ground's frame
    pivot: Vec
    other_pivot: Vec
    axis: Vec
    frame: Quat
    other_frame: Quat
    helper_position: Vec
    helper_velocity: Vec
    axes: Mat  # a slider's world axes: a constrained row, the free direction, the other row


class Wrench:
    force: Vec
    torque: Vec
    point: Vec
