"""Trees of rigid bodies: their motion, mass and forces."""
