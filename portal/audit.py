"""Every view that hands out a report's content says so here."""

import logging
from typing import Any

from postings.areas import Area
from postings.report import Report

logger = logging.getLogger(__name__)


def note_read(request: Any, report: Report) -> None:
    """Record who read what, if the report is Certified."""
    if report.area is Area.CERTIFIED:
        logger.info("%s read %s", request.user, request.get_full_path())
