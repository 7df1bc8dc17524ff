"""The Operating Day clock, Business Days, and the dated rules."""
