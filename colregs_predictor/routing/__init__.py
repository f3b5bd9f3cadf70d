"""Where each vessel is bound, and by which way."""
