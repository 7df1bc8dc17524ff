"""Speed and memory, measured at ERCOT size. `make bench` runs them all."""
