"""Filings on Unregistered Distributed Generators (3.2.5.1)."""
