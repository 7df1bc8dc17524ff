"""How people and programs reach Gridpost."""
