"""What stands in for pybullet's functions under `nh.install()`."""
