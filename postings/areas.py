"""The three areas, and the readers that they admit."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any


class Area(StrEnum):
    PUBLIC = "public"
    SECURE = "secure"
    CERTIFIED = "certified"


class Role(StrEnum):
    EXTRACTS = "extracts"
    """Reads the participant's Certified postings."""
    BIDDING = "bidding"
    """Submits the QSE's bids, offers and Current Operating Plans, and reads the verdicts."""
    FILINGS = "filings"
    """Files the participant's UDG reports, and withdraws its pricing elections."""
    FEEDS = "feeds"
    """Sends feed files. Only staff grant it."""
    SECURITY_ADMIN = "security-admin"
    """The participant's User Security Administrator."""


@dataclass(frozen=True)
class Reader:
    """All that postings need to know about a user."""

    staff: bool = False
    participant_id: int | None = None
    roles: frozenset[str] = frozenset()
    eceii: bool = False

    @classmethod
    def of(cls, user: Any) -> "Reader":
        if isinstance(user, Reader):
            return user
        return user.as_reader() if user.is_authenticated and user.is_active else cls()


STAFF = Reader(staff=True)
