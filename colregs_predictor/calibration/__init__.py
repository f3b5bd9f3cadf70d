"""Scoring predictions against what the vessels then did, and scaling the radii to fit."""
