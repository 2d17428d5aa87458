"""The solid ball of unit mass that all these cases roll. Its inertia is K RADIUS^2."""

RADIUS, K = 0.1, 2 / 5
