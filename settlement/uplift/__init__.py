"""Default Uplift (9.19.1): short-pays, and their allocation."""
