"""nhcontact beside stock pybullet, MuJoCo and Exudyn. See docs/benchmarks.md."""
