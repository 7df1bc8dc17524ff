"""Confidentiality. `publish` has every period of every aggregate judged here, every time."""
