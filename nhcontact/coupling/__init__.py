"""The step: how a scene and Bullet keep in touch."""
