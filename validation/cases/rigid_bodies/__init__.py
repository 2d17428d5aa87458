"""Cases of rigid bodies without contacts."""
