"""Gridpost as real processes: the commands, the broker, the workers, beat and the web server."""
