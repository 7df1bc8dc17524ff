"""The nearest registered name to a mistyped one, among those that its sender may see."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from django.db.models import Q

from settlement.registry.models import Meter, Resource
from settlement.wording import quoted


def unknown_name(name: str, noun: str, known: Iterable[str], sender: Any) -> str:
    """`sender` is None for the operator's own command and inbox."""
    names = set(known)
    if sender is not None and not sender.is_staff:
        names &= _own_names(sender.participant)
    by_capitals = {each.upper(): each for each in sorted(names)}
    nearest = get_close_matches(name.upper(), by_capitals, n=1)
    hint = f"; the nearest is {by_capitals[nearest[0]]!r}" if nearest else ""
    return f"no {noun} {quoted(name)} is registered{hint}"


def _own_names(participant: Any) -> set[str]:
    if participant is None:
        return set()
    own = Resource.objects.filter(Q(qse=participant) | Q(resource_entity=participant))
    meters = Meter.objects.filter(resource_name__in=own.values("name"))
    return {
        participant.short_name,
        participant.duns,
        *own.values_list("name", flat=True),
        *meters.values_list("name", flat=True),
    }
