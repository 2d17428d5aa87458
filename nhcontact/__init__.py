"""Exact skates and rolling contacts for pybullet."""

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
