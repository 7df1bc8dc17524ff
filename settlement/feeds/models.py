from datetime import datetime

from django.conf import settings
from django.db import models
from django.utils import timezone

from settlement.market import clock


class Submission(models.Model):
    """A file as it was sent, whether or not it was taken."""

    class State(models.TextChoices):
        ACCEPTED = "accepted"
        REFUSED = "refused"

    class Channel(models.TextChoices):
        COMMAND = "command"
        API = "api", "API"
        UPLOAD = "upload"
        INBOX = "inbox"
        CORRECTION = "correction", "Price correction"
        BIDDING = "bidding", "Accepted curves and plans"

    name = models.CharField(max_length=255)
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    size = models.BigIntegerField()
    original = models.CharField(max_length=200)
    channel = models.CharField(max_length=16, choices=Channel)
    sender = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="submissions"
    )
    received_at = models.DateTimeField(default=timezone.now, db_index=True)
    state = models.CharField(max_length=16, choices=State)
    feeds = models.JSONField(default=list)
    row_count = models.BigIntegerField(default=0)
    refusal = models.TextField(blank=True)
    notes = models.JSONField(default=list)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["sha256"], condition=models.Q(state="accepted"), name="a_file_is_taken_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.pk}: {self.name}"


class Slice(models.Model):
    """One Operating Day of one feed from one submission, as a Parquet file."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="slices")
    feed = models.CharField(max_length=64)
    day = models.DateField(null=True)
    first_time = models.DateTimeField(null=True)
    last_time = models.DateTimeField(null=True)
    row_count = models.BigIntegerField()
    file = models.CharField(max_length=200)
    held = models.BooleanField(
        default=False, help_text="It changes posted prices, and is kept on file but not applied."
    )

    class Meta:
        indexes = [models.Index(fields=["feed", "day", "last_time"])]

    def __str__(self) -> str:
        return f"{self.feed} {self.day or ''} from submission {self.submission_id}"


class ScedRun(models.Model):
    """A SCED run that some feed has named."""

    time = models.DateTimeField(unique=True)
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return clock.label(self.time)


def sced_runs_around(start: datetime, end: datetime) -> list[datetime]:
    """The runs in [start, end), with the one before and the one after, where known."""
    times = ScedRun.objects.values_list("time", flat=True).order_by("time")
    return [
        *times.filter(time__lt=start).reverse()[:1],
        *times.filter(time__gte=start, time__lt=end),
        *times.filter(time__gte=end)[:1],
    ]
