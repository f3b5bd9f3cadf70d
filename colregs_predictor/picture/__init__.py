"""Showing cycles to people: in words, as GeoJSON, and on a chart in a browser."""
