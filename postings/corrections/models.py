from django.conf import settings
from django.db import models
from simple_history.models import HistoricalRecords

from settlement.feeds.models import Slice, Submission
from settlement.runs.models import Market


class Correction(models.Model):
    """The changes to one market's posted prices for one Operating Day, judged together."""

    class State(models.TextChoices):
        TESTING = "testing", "Being tested"
        NOT_SIGNIFICANT = "not significant", "Not significant: on file, not applied"
        FOR_STAFF = "for staff", "Prices are final: waiting for staff"
        APPROVED = "approved", "Approved: being applied"
        APPLIED = "applied"
        REJECTED = "rejected"

    class Authority(models.TextChoices):
        BOARD = "board", "The Board's approval"
        COMMISSION = "commission", "An order of the Public Utility Commission"

    OPEN = (State.TESTING, State.NOT_SIGNIFICANT, State.FOR_STAFF)
    """A further change for the same day joins a correction in one of these states."""

    day = models.DateField()
    market = models.CharField(max_length=16, choices=Market)
    state = models.CharField(max_length=16, choices=State, default=State.TESTING)
    slices = models.ManyToManyField(Slice, related_name="+")
    received_at = models.DateTimeField(help_text="When its latest change came.")
    final_at = models.DateTimeField(help_text="When the day's prices become final.")
    try_at = models.DateTimeField(null=True, db_index=True)
    findings = models.JSONField(default=list)
    impacts = models.JSONField(default=list)
    detail = models.TextField(blank=True, help_text="What is missing, or what failed.")

    authority = models.CharField(max_length=16, choices=Authority, blank=True)
    notice_day = models.DateField(null=True, help_text="When Market Participants were notified.")
    decision_day = models.DateField(null=True)
    reference = models.CharField(max_length=200, blank=True)
    recorded_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    applied_as = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    history = HistoricalRecords(excluded_fields=["try_at", "findings", "impacts"])

    class Meta:
        ordering = ["-id"]
        verbose_name = "price correction"

    def __str__(self) -> str:
        return f"{self.get_market_display()} price correction {self.pk}, for {self.day}"

    @property
    def slice_ids(self) -> list[int]:
        return sorted(self.slices.values_list("pk", flat=True))

    @property
    def goes_to_the_board(self) -> bool:
        return any(impact["significant"] for impact in self.impacts)
