"""Settlement runs: their calendar, their work and their results."""
