"""Cases of vehicles."""
