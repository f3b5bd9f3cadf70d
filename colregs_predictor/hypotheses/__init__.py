"""Where each vessel would go if she met no one: candidates, their weights, and clustering."""
