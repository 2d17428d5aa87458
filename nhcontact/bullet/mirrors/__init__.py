"""Our contacts as constraints within Bullet's own step."""
