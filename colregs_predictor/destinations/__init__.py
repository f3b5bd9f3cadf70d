"""Finding the port or berth that a crew typed as its destination."""
