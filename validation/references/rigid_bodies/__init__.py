"""References for rigid bodies without contacts."""
