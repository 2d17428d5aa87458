"""Cases of edges, curved grounds and bounces."""
