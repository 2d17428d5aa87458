"""Steady motions, their linear equations, and mobility."""
