"""Exact skates and rolling contacts for pybullet."""

from .analysis.system import System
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
    "Glide",
    "InputError",
    "LinearSlip",
    "NhcontactWarning",
    "OmniWheel",
    "Pfaffian",
    "Planar",
    "Plane",
    "Scene",
    "SingularError",
    "Skate",
    "SphereSurface",
    "System",
    "UnsupportedError",
    "urdf_path",
]
