"""What the kernel of the force sensors knows of a system's links."""

from ...dynamics.compiled.memory import Constant, Grid, Span
from ...dynamics.compiled.vectors import Mat, Vec


class LinkModel(Constant):
    """One of pybullet's links. Those on fixed joints share the frame of their carrier."""

    parent: int  # or -1
    frame: int
    is_jointed: bool  # The frame's joint is its own.
    center: Vec  # local to the frame
    axes: Mat  # local to the frame
    reach: Vec  # from its joint to its centre, in its own axes
    mass: float
    inertia: Vec
    linear_damping: float
    angular_damping: float
    pushed_force: Vec  # applied by the program
    pushed_torque: Vec


class Motion:
    """A link's motion at one instant."""

    center: Vec
    rotation: Mat
    velocity: Vec
    momentum: Vec  # angular, about its centre
    drag_force: Vec
    drag_torque: Vec


class Link(LinkModel):
    start: Motion
    end: Motion
    force: Vec  # the mean force from its parent
    torque: Vec  # about its centre


class Ends(Constant):
    """The links that a row acts and reacts on, or -1 for a link that no sensor needs."""

    link: int
    other: int


class Sensors:
    work: int  # the address of the system's Work
    coupling: int  # the address of its Coupling
    links: Span[Link]  # parents first
    touch_ends: Span[Ends]
    pair_ends: Span[Ends]  # of collisions
    tie_ends: Span[Ends]
    piece_links: Span[int]
    driven: Span[float]  # for each dof: the impulse of its motors, stops and gears
    in_world_axes: bool
    about_joint: bool
    readings: Grid  # for each link: the force and the torque
