"""Journeys through the demo, in headless Chromium."""
