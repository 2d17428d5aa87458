"""The step: how a scene's systems are kept consistent with Bullet's world."""
