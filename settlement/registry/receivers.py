"""Announces edits saved one row at a time. Feeds that save many at once announce their own."""

from typing import Any

from django.db.models.signals import post_delete, post_save, pre_save
from django.dispatch import receiver

from settlement.changes import Change, Source, announce
from settlement.registry.models import Meter, Participant, Resource


@receiver([post_save, post_delete], sender=Resource)
@receiver([post_save, post_delete], sender=Meter)
def _row_changed(instance: Resource | Meter, created: bool = False, **_: Any) -> None:
    feed = "resources" if isinstance(instance, Resource) else "meters"
    announce(Change.since(feed, instance.start_date if created else None))


@receiver(pre_save, sender=Participant)
def _participant_changing(instance: Participant, **_: Any) -> None:
    """The gates count a Counter-Party's QSEs as one, so they must judge again."""
    stored = Participant.objects.filter(pk=instance.pk)
    if instance.pk and not stored.filter(counter_party=instance.counter_party).exists():
        stored.update(counter_party=instance.counter_party)  # Before any worker is woken.
        announce(Change(Source.PARTIES))
