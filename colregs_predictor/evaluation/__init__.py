"""Replaying recordings and drawing what was predicted."""
