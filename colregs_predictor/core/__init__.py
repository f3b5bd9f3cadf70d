"""Records, settings, units and plane geometry, which every other package uses."""
