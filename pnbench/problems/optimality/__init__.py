"""How near a point is to a minimiser in any units, and whether there is a minimiser."""
