"""Modes, forces and the integrator. It sees only rows."""
