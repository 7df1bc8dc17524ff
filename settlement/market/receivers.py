"""Announces staff's changes to the rules, so that what depends on them is built again."""

from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_delete, post_migrate, post_save
from django.dispatch import receiver

from settlement.changes import Change, Source, announce
from settlement.market.models import (
    BusinessDayOverride,
    ConfirmedGap,
    ParameterValue,
    RevisionDate,
)
from settlement.market.rules import ALWAYS, PARAMETERS, REVISIONS


@receiver(post_migrate)
def _list_defaults(sender: AppConfig, **_: Any) -> None:
    """Give every rule a row, so that the admin shows what is in force."""
    if sender.name != "settlement.market":
        return
    RevisionDate.objects.bulk_create(
        [RevisionDate(revision=rule.name, first_day=rule.first_day) for rule in REVISIONS],
        ignore_conflicts=True,
    )
    listed = set(ParameterValue.objects.values_list("parameter", flat=True))
    ParameterValue.objects.bulk_create(
        ParameterValue(parameter=parameter.name, first_day=ALWAYS, value=parameter.default)
        for parameter in PARAMETERS
        if parameter.name not in listed
    )


@receiver([post_save, post_delete], sender=RevisionDate)
@receiver([post_save, post_delete], sender=ParameterValue)
def _rules_changed(instance: Any, created: bool = False, **_: Any) -> None:
    # An edit may have moved the first day, so only a new value can spare the days before it.
    dated = created and isinstance(instance, ParameterValue)
    announce(Change.since(Source.RULES, instance.first_day if dated else None))


@receiver([post_save, post_delete], sender=BusinessDayOverride)
def _calendar_changed(**_: Any) -> None:
    announce(Change(Source.CALENDAR))


@receiver([post_save, post_delete], sender=ConfirmedGap)
def _gap_confirmed(instance: ConfirmedGap, **_: Any) -> None:
    announce(Change(Source.SCED_RUNS, instance.last_run, instance.next_run, opens=True))
