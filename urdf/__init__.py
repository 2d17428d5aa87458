"""The models that `nhcontact.urdf_path` finds."""
