"""Whether one run's predictions are worse than another's, on the same recording."""
