"""The scenes of `nhcontact demo`, and the two ways to watch them."""
