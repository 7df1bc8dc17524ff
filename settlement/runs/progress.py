"""How a long piece of work says how far it has come."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Told what is being done, and the part of the whole that is behind it, from 0 to 1."""


def unwatched(doing: str, done: float) -> None:
    """For work that nobody is watching."""
