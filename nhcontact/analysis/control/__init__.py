"""The robot as a function of state and control."""
