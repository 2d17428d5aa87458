"""Bullet's contact points, as touches of a system."""
