"""Past tracks: their store, a spatial index over it, and queries on the index."""
