"""Reads the true surfaces of collision shapes, in their link's inertial frame."""

from .reading import read_all_forms, read_forms
from .sight import is_seen_by_rays

__all__ = ["is_seen_by_rays", "read_all_forms", "read_forms"]
