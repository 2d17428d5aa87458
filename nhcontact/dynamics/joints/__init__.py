"""Stops, damping, ties, and the angles of spherical joints."""
