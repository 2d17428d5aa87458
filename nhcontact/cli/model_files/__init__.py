"""Loads URDF, SDF and MJCF files for `nhcontact inspect`, and names their faults."""
