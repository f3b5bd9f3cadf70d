"""Closest approach, classification of encounters, priority and forbidden zones."""
