"""Forces and the integrator, which see only rows. `integrate` states the rule."""
