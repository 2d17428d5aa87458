"""One file per case. Cases use the public API alone."""
