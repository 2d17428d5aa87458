"""References for edges, curved grounds and bounces."""
