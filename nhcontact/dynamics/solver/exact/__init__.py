"""The exact method: with fixed modes, solve for the multipliers and integrate by RK4."""
