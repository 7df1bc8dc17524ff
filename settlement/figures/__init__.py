"""Formulas applied to stored inputs, saying what is missing where they cannot be."""
