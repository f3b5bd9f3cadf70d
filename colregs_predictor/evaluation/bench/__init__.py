"""Benchmarks: how fast the predictor is on this machine."""
