"""Keeps the due table in step with the clock, the input and the settlement runs."""
