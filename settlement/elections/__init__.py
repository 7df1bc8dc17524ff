"""A settlement-only generator's choice of zonal pricing (6.6.3.8)."""
