"""Cases of rolling and skating."""
