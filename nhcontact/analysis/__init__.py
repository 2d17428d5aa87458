"""Rollouts, stability, steady motions, mobility and sweeps."""
