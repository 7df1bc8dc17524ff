"""Reading what is posted: rows, filters, series for charts, and why rows are absent."""
