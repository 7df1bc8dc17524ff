"""Default Uplift invoices."""
