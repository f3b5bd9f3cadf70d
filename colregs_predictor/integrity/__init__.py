"""Watching every source for validity, plausibility, latency and agreement with the others."""
