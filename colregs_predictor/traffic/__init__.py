"""The traffic picture: tracks, their ageing, and the memory of past tracks."""
