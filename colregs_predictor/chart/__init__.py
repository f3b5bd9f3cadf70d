"""The local frame, land and shallows, and their grid and convex pieces."""
