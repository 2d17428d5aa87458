"""Each kind of row: its cost in a convex problem, and its guard in an exact sub-step."""
