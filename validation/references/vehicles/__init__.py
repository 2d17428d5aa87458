"""References for vehicles."""
