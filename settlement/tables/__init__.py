"""Typed table declarations, and the files that hold their rows."""
