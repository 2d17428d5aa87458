"""Seeded robots and scenes, run in stock pybullet and in nhcontact, and held to physics."""
