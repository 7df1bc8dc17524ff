"""How people and programs reach Gridpost."""

import gc

# At Python's default of 700, a third of a command's start goes on searching its imports for cycles.
gc.set_threshold(50_000, 20, 20)
