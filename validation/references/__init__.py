"""Reference results. They never import nhcontact."""
