"""Seeded sequences of pybullet's calls, run in stock pybullet and under `nh.install()`."""
