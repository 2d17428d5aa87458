"""References for vehicles on tyres."""
