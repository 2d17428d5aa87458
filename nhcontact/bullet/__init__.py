"""The only code that calls pybullet."""
