"""Stops and damping."""
