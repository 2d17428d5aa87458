"""The tyre laws, as a user declares them. `dynamics/tyres/laws` has their equations."""
