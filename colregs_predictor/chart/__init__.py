"""Land and shallows, as shapes and as a distance field."""
