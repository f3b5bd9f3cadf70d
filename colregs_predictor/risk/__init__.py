"""Predictions in the forms that planners use: a trajectory's collision risk, and a keepout mask."""
