"""Cases of friction."""
