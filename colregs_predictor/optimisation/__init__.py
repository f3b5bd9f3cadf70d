"""Manoeuvres: the initial guess, the optimal control problem, its solvers and validation."""
