"""Who takes part in the market, with which Resources and meters, on which days."""
