"""Figures and hours, as the bidding pages spell them."""

from datetime import datetime
from decimal import Decimal

from django import template
from django.db.models import QuerySet
from django.utils import timezone

from settlement import wording
from settlement.bidding import hours
from settlement.bidding.models import CreditWarning
from settlement.market import clock

register = template.Library()


@register.filter
def dollars(amount: Decimal | None) -> str:
    return "" if amount is None else wording.dollars(amount)


@register.filter
def figure(number: Decimal | None) -> str:
    return "" if number is None else f"{number.normalize():,f}"


@register.filter
def through(first: datetime, last: datetime) -> str:
    """With the date."""
    return hours.label(first, last)


@register.filter
def endings(first: datetime, last: datetime) -> str:
    return f"HE {hours.ending(first)}" + (f" to {hours.ending(last)}" if last > first else "")


@register.filter
def place(hour: datetime) -> int:
    return hours.place_of(hour)


@register.filter
def not_ended(hour: datetime) -> datetime:
    """That hour, or the one under way if that is later."""
    return max(hour, clock.hour_start(timezone.now()))


@register.simple_tag
def credit_warnings() -> QuerySet[CreditWarning]:
    """Those of Operating Days that have not begun."""
    coming = CreditWarning.objects.filter(day__gt=clock.today())
    return coming.select_related("counter_party").order_by("-id")
