"""One own ship: who she is, and her position, heading and clock from all of her sources."""
