"""What is shown in pybullet's window."""
