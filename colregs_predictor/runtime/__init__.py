"""Keeping time: the worker process, its supervisor, and an answer for now whatever it does."""
