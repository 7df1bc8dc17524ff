"""The Protocols as pure functions on DataFrames. Every number is an exact fraction."""
