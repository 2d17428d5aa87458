"""Exact skates and rolling contacts for pybullet.

Units are SI, and angles are in radians. A `body` is pybullet's id. A `link` or a `joint` is an
index, or the name of the link or of its joint, and link -1 is the base. Points and directions on a
link are in its URDF frame, and not in pybullet's inertial frame.

Contacts, grounds, laws, springs, motors and inputs keep their arguments as attributes. Any call
raises `nh.InputError` for a bad argument, and has then changed nothing.

Each example goes on from the one below, or from its imports alone if it calls `p.connect` itself.
A method's example goes on from its class's.

Examples:
    >>> import numpy as np
    >>> import pybullet as p
    >>> import nhcontact as nh
    >>> installation = nh.install()
    >>> client = p.connect(p.DIRECT)
    >>> p.setGravity(0, 0, -9.81)
    >>> floor = p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE))
    >>> def load(name, position, orientation=(0, 0, 0, 1)):
    ...     flags = p.URDF_USE_INERTIA_FROM_FILE
    ...     return p.loadURDF(nh.urdf_path(name), position, orientation, flags=flags)
    >>> robot = load("diff_drive", (0, 0, 0.1))  # 4.25 kg, on wheels of radius 0.1 m
    >>> axles = ["left_axle", "right_axle"]  # joints 0 and 1
    >>> p.setJointMotorControlArray(robot, [0, 1], p.VELOCITY_CONTROL, forces=[0, 0])  # no brakes
    >>> scene = nh.Scene()
    >>> left, right, caster = scene.add_wheels(robot)
"""

from . import safe_path  # noqa: F401  It must come before numpy and pybullet.
from .analysis.control.plant import Plant
from .analysis.rollouts.inputs import Force, JointTorque, Torque
from .analysis.rollouts.motors import JointPosition, JointVelocity
from .analysis.rollouts.simulate import simulate
from .analysis.rollouts.throttle import Throttle
from .analysis.rollouts.trajectory import Trajectory
from .analysis.stability.linear_system import LinearSystem
from .analysis.stability.linearize import linearize
from .analysis.stability.mobility import Mobility, mobility
from .analysis.stability.steady import SteadyMotion, steady_motion
from .analysis.sweeps.sweep import Sweep, sweep
from .analysis.system.system import System
from .assets import urdf_path
from .contacts import (
    Ball,
    Brush,
    Contact,
    Coulomb,
    CylinderSurface,
    DCMotor,
    Disc,
    Ellipsoid,
    Glide,
    HeightSurface,
    LinearSlip,
    MagicFormula,
    OmniWheel,
    Pfaffian,
    Planar,
    Plane,
    Skate,
    SphereSurface,
    Spring,
    World,
)
from .errors import (
    AssemblyError,
    Error,
    InputError,
    NhcontactWarning,
    SingularError,
    UnsupportedError,
)
from .install import install, report, scene_of, uninstall
from .scene import Scene

__all__ = [
    "AssemblyError",
    "Ball",
    "Brush",
    "Contact",
    "Coulomb",
    "CylinderSurface",
    "DCMotor",
    "Disc",
    "Ellipsoid",
    "Error",
    "Force",
    "Glide",
    "HeightSurface",
    "InputError",
    "JointPosition",
    "JointTorque",
    "JointVelocity",
    "LinearSlip",
    "LinearSystem",
    "MagicFormula",
    "Mobility",
    "NhcontactWarning",
    "OmniWheel",
    "Pfaffian",
    "Planar",
    "Plane",
    "Plant",
    "Scene",
    "SingularError",
    "Skate",
    "SphereSurface",
    "Spring",
    "SteadyMotion",
    "Sweep",
    "System",
    "Throttle",
    "Torque",
    "Trajectory",
    "UnsupportedError",
    "World",
    "install",
    "linearize",
    "mobility",
    "report",
    "scene_of",
    "simulate",
    "steady_motion",
    "sweep",
    "uninstall",
    "urdf_path",
]
