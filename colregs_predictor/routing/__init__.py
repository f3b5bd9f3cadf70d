"""Routes round land: A*, the fairway search, the route cache and path following."""
