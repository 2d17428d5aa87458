"""Find the faces, edges and corners that shapes touch, and make them their grounds."""
