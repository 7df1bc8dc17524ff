"""The real gridstatus and tinyercot, in an environment of their own, against a live portal."""
