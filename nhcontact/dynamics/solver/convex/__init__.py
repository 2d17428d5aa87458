"""The convex method: find the next velocity as a minimum, with no modes given."""
