"""Thousands of times from the database, without Django's conversion of each cell."""

from datetime import datetime

from django.db import connection
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast


def as_text(field: str) -> Cast:
    return Cast(field, TextField())


def moments_of(rows: QuerySet, *fields: str) -> list[list[datetime]]:
    zone = zone_suffix()
    found = rows.values_list(*map(as_text, fields))
    return [[datetime.fromisoformat(text + zone) for text in row] for row in found]


def zone_suffix() -> str:
    return "+00" if connection.vendor == "sqlite" else ""  # It keeps UTC without saying so.
