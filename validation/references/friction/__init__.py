"""References for friction."""
