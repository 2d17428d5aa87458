"""The compiled DAE. Nothing here imports pybullet."""
