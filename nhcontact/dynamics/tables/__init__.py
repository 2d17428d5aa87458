"""Turn a snapshot into the tables that kernels read."""
