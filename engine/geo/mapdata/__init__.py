"""OpenStreetMap data, from extracts and from the public services."""
