"""Exact skates and rolling contacts for pybullet."""

from .analysis.inputs import Force, JointTorque, Torque
from .analysis.linear_system import LinearSystem
from .analysis.linearize import linearize
from .analysis.mobility import Mobility, mobility
from .analysis.simulate import simulate
from .analysis.steady import SteadyMotion, steady_motion
from .analysis.sweep import Sweep, sweep
from .analysis.system import System
from .analysis.trajectory import Trajectory
from .assets import urdf_path
from .contacts import (
    Ball,
    Contact,
    Coulomb,
    Disc,
    Ellipsoid,
    Glide,
    LinearSlip,
    OmniWheel,
    Pfaffian,
    Planar,
    Plane,
    Skate,
    SphereSurface,
)
from .errors import (
    AssemblyError,
    Error,
    InputError,
    NhcontactWarning,
    SingularError,
    UnsupportedError,
)
from .scene import Scene

__all__ = [
    "AssemblyError",
    "Ball",
    "Contact",
    "Coulomb",
    "Disc",
    "Ellipsoid",
    "Error",
    "Force",
    "Glide",
    "InputError",
    "JointTorque",
    "LinearSlip",
    "LinearSystem",
    "Mobility",
    "NhcontactWarning",
    "OmniWheel",
    "Pfaffian",
    "Planar",
    "Plane",
    "Scene",
    "SingularError",
    "Skate",
    "SphereSurface",
    "SteadyMotion",
    "Sweep",
    "System",
    "Torque",
    "Trajectory",
    "UnsupportedError",
    "linearize",
    "mobility",
    "simulate",
    "steady_motion",
    "sweep",
    "urdf_path",
]
