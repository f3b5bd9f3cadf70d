"""Training the networks on recorded traffic. Only `trainer` and `losses` need torch."""
