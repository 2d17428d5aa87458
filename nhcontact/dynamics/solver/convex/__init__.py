"""The convex way: find the next velocity as a minimum, with no modes given."""
