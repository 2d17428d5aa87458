"""Reads the true surfaces of collision shapes, in their link's inertial frame."""

from .ray_visibility import is_seen_by_rays
from .reading import read_all_forms, read_forms

__all__ = ["is_seen_by_rays", "read_all_forms", "read_forms"]
