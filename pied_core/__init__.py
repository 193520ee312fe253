"""Prime identification by entanglement dynamics."""
