"""Areas, demand, site grids, street travel and OpenStreetMap."""
