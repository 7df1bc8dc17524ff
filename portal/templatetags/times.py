"""Times in Central, always with their zone: Django's own filter drops it in the repeated hour."""

from datetime import date, datetime, timedelta
from typing import Any

from django import template
from django.utils import timezone

from settlement.market import clock

register = template.Library()

_UNITS = (("d", 86_400), ("h", 3_600), ("min", 60), ("s", 1))


@register.filter
def day(value: date) -> str:
    return f"{value:%b} {value.day}, {value.year}"


@register.filter
def moment(value: datetime) -> str:
    local = value.astimezone(clock.CENTRAL)
    return f"{day(local)}, {local:%H:%M:%S %Z}"


@register.filter
def to_the_minute(value: datetime | None) -> str:
    return f"{value.astimezone(clock.CENTRAL):%Y-%m-%d %H:%M %Z}" if value else ""


@register.filter
def to_the_second(value: datetime) -> str:
    return clock.label(value)


@register.filter
def time_of_day(value: datetime) -> str:
    return f"{value.astimezone(clock.CENTRAL):%H:%M:%S %Z}"


def span(start: datetime, end: datetime) -> str:
    first, last = start.astimezone(clock.CENTRAL), end.astimezone(clock.CENTRAL)
    if end - start <= clock.SECOND:
        return moment(start)
    final_day = clock.operating_day(end - clock.SECOND)
    if (start, end) == (clock.day_start(first.date()), clock.day_end(final_day)):
        return day(first) if final_day == first.date() else f"{day(first)} to {day(final_day)}"
    opens = f"{day(first)}, {first:%H:%M}"
    if final_day != first.date():
        return f"{opens} {first:%Z} to {day(last)}, {last:%H:%M %Z}"
    closes = "24:00" if end == clock.day_end(final_day) else f"{last:%H:%M}"
    zone = "" if first.tzname() == last.tzname() else f" {first:%Z}"
    return f"{opens}{zone} to {closes} {last:%Z}"


@register.filter
def period(posting: Any) -> str:
    covered = span(posting.period_start, posting.period_end)
    return f"{covered}, {posting.run.get_kind_display()}" if posting.run_id else covered


@register.filter
def stretch(absence: Any) -> str:
    """Of a notice or a gap."""
    if not (absence.start and absence.end):
        return "This query"
    return f"{span(absence.start, absence.end)} {absence.settlement_run}".strip()


@register.filter
def duration(length: timedelta) -> str:
    """In its two largest units."""
    seconds = max(0, round(length.total_seconds()))
    parts: list[str] = []
    for unit, size in _UNITS:
        count, seconds = divmod(seconds, size)
        if count or parts:
            parts.append(f"{count} {unit}" if count else "")
    return " ".join(parts[:2]).strip() or "under 1 s"


@register.filter
def ago(value: datetime) -> str:
    seconds = (timezone.now() - value).total_seconds()
    unit, size = next(((unit, size) for unit, size in _UNITS[:-1] if seconds >= size), ("", 0))
    return f"{seconds // size:.0f} {unit} ago" if size else "just now"
