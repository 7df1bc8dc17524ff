"""Announces edits made one row at a time, as in the admin. Feeds announce their own."""

from typing import Any

from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver

from settlement.changes import Change, announce
from settlement.registry.models import Meter, Resource


@receiver([post_save, post_delete], sender=Resource)
@receiver([post_save, post_delete], sender=Meter)
def _row_changed(instance: Resource | Meter, created: bool = False, **_: Any) -> None:
    feed = "resources" if isinstance(instance, Resource) else "meters"
    announce(Change.since(feed, instance.start_date if created else None))
