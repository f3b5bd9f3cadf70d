"""Frames and geodesy. This is the only package with flat-earth arithmetic."""
