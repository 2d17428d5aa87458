"""Finding a robot's wheels from its geometry."""
