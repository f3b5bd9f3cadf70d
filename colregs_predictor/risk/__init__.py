"""What planners make of predictions: the risk of a trajectory, and a keepout mask."""
