"""Exact skates and rolling contacts for pybullet."""

from .assets import urdf_path
from .errors import Error, NhcontactWarning

__all__ = ["Error", "NhcontactWarning", "urdf_path"]
