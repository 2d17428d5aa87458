"""Rollouts, and the files, plots and replays of their trajectories."""
