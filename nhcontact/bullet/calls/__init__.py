"""The wrappers that replace pybullet's functions under `nh.install()`."""
