"""A record of what a program tells pybullet, and pybullet cannot report."""
