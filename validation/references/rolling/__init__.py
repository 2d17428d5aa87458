"""References for rolling and skating."""
