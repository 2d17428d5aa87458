"""One file per case, in the folder of its topic. Cases use the public API alone."""
