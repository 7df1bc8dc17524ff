from datetime import date

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from simple_history.models import HistoricalRecords

from settlement.market import clock
from settlement.market.business_days import BusinessDays
from settlement.market.rules import PARAMETERS, REVISIONS, Rules


def revision_choices() -> list[tuple[str, str]]:
    return [(revision.name, f"{revision.name}: {revision.effect}") for revision in REVISIONS]


def parameter_choices() -> list[tuple[str, str]]:
    return [(parameter.name, parameter.meaning) for parameter in PARAMETERS]


class RevisionDate(models.Model):
    revision = models.CharField(max_length=40, unique=True, choices=revision_choices)
    first_day = models.DateField(null=True, blank=True, help_text="Leave empty to switch it off.")
    history = HistoricalRecords()

    def __str__(self) -> str:
        return self.revision


class ParameterValue(models.Model):
    parameter = models.CharField(max_length=60, choices=parameter_choices)
    first_day = models.DateField(help_text="The value holds until a later one begins.")
    value = models.DecimalField(max_digits=18, decimal_places=6)
    history = HistoricalRecords()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["parameter", "first_day"], name="one_value_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.parameter} from {self.first_day}"

    def clean(self) -> None:
        # A slipped minus sign would open a gate.
        defaults = {parameter.name: parameter.default for parameter in PARAMETERS}
        if self.value is not None and self.value < 0 <= defaults.get(self.parameter, -1):
            raise ValidationError({"value": "This parameter cannot be negative."})


class BusinessDayOverride(models.Model):
    day = models.DateField(unique=True)
    is_business_day = models.BooleanField(default=False)
    reason = models.CharField(max_length=200)
    history = HistoricalRecords()

    def __str__(self) -> str:
        return f"{self.day}: {self.reason}"


class ConfirmedGap(models.Model):
    """Staff's word that SCED did not run between two runs, so that the first carries across."""

    last_run = models.DateTimeField()
    next_run = models.DateTimeField()
    confirmed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+"
    )
    confirmed_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = "confirmed SCED gap"

    def __str__(self) -> str:
        return f"{clock.label(self.last_run)} to {clock.label(self.next_run)}"

    def clean(self) -> None:
        if self.last_run and self.next_run and self.next_run <= self.last_run:
            raise ValidationError({"next_run": "The next run must come after the last."})


def rules_on(day: date) -> Rules:
    values = ParameterValue.objects.filter(first_day__lte=day).order_by("first_day")
    return Rules(
        day,
        first_days=dict(RevisionDate.objects.values_list("revision", "first_day")),
        values=dict(values.values_list("parameter", "value")),
    )


def business_days() -> BusinessDays:
    return BusinessDays(dict(BusinessDayOverride.objects.values_list("day", "is_business_day")))
