import uuid
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from typing import Any, Self

from django.db import models
from django.db.models import Case, F, Func, OuterRef, Q, Subquery, When
from django.db.models.expressions import RawSQL
from django.db.models.lookups import In
from django.utils import timezone

from postings.areas import Area, Reader
from postings.catalog import REPORTS, reports_for
from postings.report import Report
from postings.schedules.base import Period
from settlement.market import clock
from settlement.registry.models import Participant
from settlement.runs.models import SettlementRun
from settlement.tables.columns import Column


def in_span(
    report: Report, start: datetime | None, end: datetime | None, slugs: Collection[str] = ()
) -> Q:
    """A report's duties or postings whose periods overlap [start, end); or those of `slugs`,
    which have periods no longer than its own.
    """
    found = Q(report__in=slugs) if slugs else Q(report=report.slug)
    if start:
        found &= Q(period_start__gte=start - report.schedule.longest_period, period_end__gt=start)
    return found & Q(period_start__lt=end) if end else found


def among(slugs: Collection[str]) -> Q:
    """Duties or postings of any of many reports, as a test on the rows that others have found.

    By an index, SQLite would read those reports' whole history. And Django's own list of values
    takes milliseconds to write.
    """
    listed: Any = RawSQL(", ".join(["%s"] * len(slugs)), [*slugs]) if slugs else []
    return Q(In(unindexed("report"), listed))


def unindexed(field: str) -> Func:
    """A text field, in a form that SQLite will not search or group by its index."""
    return Func(field, template="(%(expressions)s || '')", output_field=models.TextField())


class Ledger(models.Model):
    """A single row. Publishing locks it, so that postings are numbered in the order they commit."""

    last_number = models.BigIntegerField(default=0)
    watched_until = models.DateTimeField(null=True)
    """Every period that fell due by the clock up to here has its duty."""
    watched_since = models.DateTimeField(null=True)
    """When the portal first ran."""

    def __str__(self) -> str:
        return f"Ledger at {self.last_number}"

    @classmethod
    def lock(cls) -> "Ledger":
        return cls.objects.select_for_update().get_or_create(pk=1)[0]

    @classmethod
    def committed_number(cls) -> int:
        return cls.objects.values_list("last_number", flat=True).first() or 0

    def next_number(self) -> int:
        self.last_number += 1
        return self.last_number


class WatchedReport(models.Model):
    """A report that the portal has begun to owe. What fell due before `since` is history."""

    report = models.CharField(max_length=64, primary_key=True)
    since = models.DateTimeField()

    def __str__(self) -> str:
        return self.report


class Duty(models.Model):
    """One period of one report that is due, and what has come of it."""

    class State(models.TextChoices):
        WAITING = "waiting"
        POSTED = "posted"
        WITHHELD = "withheld"
        FAILED = "failed"

    report = models.CharField(max_length=64)
    day = models.DateField()
    period_start = models.DateTimeField()
    period_end = models.DateTimeField()
    run_kind = models.CharField(max_length=16, blank=True)
    run = models.ForeignKey(SettlementRun, models.PROTECT, null=True, related_name="+")
    due_at = models.DateTimeField()
    deadline = models.DateTimeField()

    state = models.CharField(max_length=16, choices=State, default=State.WAITING)
    notice = models.TextField(blank=True, help_text="Why it is withheld. Readers see this.")
    detail = models.TextField(
        blank=True,
        help_text="What it waits for or lacks, and a gate's counts. Only staff see this.",
    )
    met_at = models.DateTimeField(null=True, help_text="When it was first posted or withheld.")
    released_at = models.DateTimeField(
        null=True, help_text="When it was first posted, if it had been withheld until then."
    )
    waits_until = models.DateTimeField(
        null=True, help_text="When the version that the gates keep back may be posted."
    )
    held = models.BooleanField(
        default=False, help_text="Staff withdrew it, so the same content is not posted again."
    )

    try_at = models.DateTimeField(null=True, help_text="Empty while nothing new has come for it.")
    prompt = models.BooleanField(default=False, help_text="Built ahead of the backlog.")
    backfill = models.BooleanField(
        default=False, help_text="It is history, so its first outcome has a nominal time."
    )
    # Input counts up, so that a slow build of older input never replaces a newer one.
    input_count = models.PositiveIntegerField(default=1)
    built_count = models.PositiveIntegerField(default=0)

    class Meta:
        verbose_name_plural = "duties"
        constraints = [
            models.UniqueConstraint(
                fields=["report", "period_start", "run_kind"], name="a_period_is_due_once"
            )
        ]
        indexes = [
            models.Index(
                fields=["try_at"], condition=Q(try_at__isnull=False), name="duties_to_try"
            ),
            models.Index(fields=["report", "due_at"]),
            models.Index(fields=["report", "day"]),
            models.Index(fields=["deadline"]),
            models.Index(
                fields=["deadline"], condition=Q(met_at__isnull=True), name="duties_unmet"
            ),
            models.Index(fields=["met_at"], condition=Q(backfill=False), name="duties_met_live"),
            models.Index(fields=["report"], condition=Q(state="failed"), name="duties_failed"),
        ]

    def __str__(self) -> str:
        period = f"{self.day} {self.run_kind}" if self.run_kind else clock.label(self.period_start)
        return f"{self.report} {period}"

    @property
    def declaration(self) -> Report:
        return REPORTS[self.report]

    @property
    def to_build(self) -> bool:
        """Whether something has come for it since it was last built."""
        return self.try_at is not None and self.try_at != self.waits_until

    @property
    def period(self) -> Period:
        return Period(self.period_start, self.period_end, self.due_at)


class PastResettlement(models.Model):
    """What came of a Resettlement's duty, from when the next Resettlement took that duty over."""

    duty = models.ForeignKey(Duty, models.CASCADE, related_name="+")
    due_at = models.DateTimeField(db_index=True)
    deadline = models.DateTimeField()
    outcome = models.CharField(max_length=16)
    reason = models.TextField(blank=True)
    posted_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.duty}, due {clock.label(self.due_at)}"


class PostingQuerySet(models.QuerySet["Posting"]):
    def visible_to(self, user: Any) -> Self:
        """The one door out: the postings whose content this user may read."""
        announced = self.announced_to(user)
        return announced if Reader.of(user).staff else announced.filter(withdrawn_at=None)

    def announced_to(self, user: Any) -> Self:
        """Those, and the withdrawn ones, of which the user may know only that they are gone."""
        reader = Reader.of(user)
        if reader.staff:
            return self.filter(among(REPORTS))
        admitted = reports_for(reader)
        shared = [report.slug for report in admitted if report.area is not Area.CERTIFIED]
        own = [report.slug for report in admitted if report.area is Area.CERTIFIED]
        return self.filter(
            among(shared) & Q(recipient=None) | among(own) & Q(recipient=reader.participant_id)
        )

    def current(self) -> Self:
        return self.filter(replaced_at=None, withdrawn_at=None)

    def current_at(self, moment: datetime) -> Self:
        posted = self.filter(posted_at__lte=moment)
        return posted.exclude(replaced_at__lte=moment).exclude(withdrawn_at__lte=moment)

    def current_at_number(self, number: int) -> Self:
        """As the ledger stood, so that the pages of one query agree with each other."""
        return self.filter(id__lte=number, withdrawn_at=None).exclude(replaced_number__lte=number)

    def as_published(self, reports: Iterable[Report]) -> Any:
        """With `published_at`, the time that ERCOT's lists give them.

        Clients work out a file's period from it. So a new version keeps the time of the first, or
        it would be taken for another period and leave a gap in its own.
        """
        first = Posting.objects.filter(duty=OuterRef("duty")).order_by("id").values("posted_at")[:1]
        restated = Q(version__gt=1, report__in=[r.slug for r in reports if r.schedule.timed])
        published = Case(When(restated, then=Subquery(first)), default=F("posted_at"))
        return self.annotate(published_at=published)


class Posting(models.Model):
    """One version of one period of a report, for one audience. Its content never changes."""

    id = models.BigIntegerField(primary_key=True)
    cursor = models.BigIntegerField(
        unique=True, help_text="Its place in the change feed: its id, until it is withdrawn."
    )
    duty = models.ForeignKey(Duty, models.PROTECT, related_name="postings")
    report = models.CharField(max_length=64)
    recipient = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", db_index=False
    )
    day = models.DateField()
    period_start = models.DateTimeField()
    period_end = models.DateTimeField()
    run = models.ForeignKey(SettlementRun, models.PROTECT, null=True, related_name="+")
    version = models.PositiveIntegerField()
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replacement")
    posted_at = models.DateTimeField()
    backfilled = models.BooleanField(default=False)
    incomplete = models.BooleanField(default=False)
    notice = models.TextField(blank=True, help_text="What the gates took out of it, and why.")
    submission_ids = models.JSONField("submissions", default=list)

    layout = models.TextField(help_text="Its header row.")
    row_count = models.BigIntegerField()
    csv_sha256 = models.CharField("SHA-256 of the CSV", max_length=64)
    sha256 = models.CharField("SHA-256 of the zip", max_length=64)
    size = models.BigIntegerField()
    file_name = models.CharField(max_length=200)
    zip_file = models.CharField(max_length=200)
    rows_file = models.CharField(max_length=200)
    compacted = models.BooleanField(
        default=False, help_text="Whether its rows share a file with the day's other postings."
    )

    replaced_at = models.DateTimeField(null=True)
    replaced_number = models.BigIntegerField(null=True)
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_reason = models.TextField(blank=True)

    objects = PostingQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["report", "period_start"]),
            models.Index(fields=["report", "cursor"]),
            models.Index(fields=["report", "day"]),
            models.Index(fields=["report", "posted_at"]),
            models.Index(
                fields=["recipient", "report", "period_start"],
                condition=Q(recipient__isnull=False),
                name="postings_by_recipient",
            ),
            models.Index(
                fields=["recipient", "report", "cursor"],
                condition=Q(recipient__isnull=False),
                name="changes_by_recipient",
            ),
            models.Index(fields=["day"], condition=Q(compacted=False), name="postings_to_compact"),
        ]

    def __str__(self) -> str:
        return f"{self.report} {clock.label(self.period_start)}, version {self.version}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        raise TypeError("A posting never changes, and only publish() creates one.")

    def delete(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("A posting is withdrawn, never deleted.")

    @property
    def declaration(self) -> Report:
        return REPORTS[self.report]

    @property
    def columns(self) -> list[Column]:
        return [self.declaration.table.by_header[header] for header in self.layout.split(",")]

    @property
    def status(self) -> str:
        return "withdrawn" if self.withdrawn_at else "replaced" if self.replaced_at else "current"


class Tally(models.Model):
    """The current postings of one day of a report without recipients, published on one date."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    """New whenever the day's postings change, so what is worked out from them can be kept by it."""
    report = models.CharField(max_length=64)
    day = models.DateField()
    published_on = models.DateField(help_text="In UTC.")
    first_published = models.DateTimeField()
    last_published = models.DateTimeField()
    postings = models.BigIntegerField()
    rows = models.BigIntegerField()

    class Meta:
        verbose_name_plural = "tallies"
        indexes = [
            models.Index(fields=["report", "day"]),
            models.Index(fields=["report", "published_on"]),
        ]

    def __str__(self) -> str:
        return f"Tally of {self.report} {self.day}"


class PostedLayout(models.Model):
    """A header row that a report has been posted with, and the days between which it was."""

    report = models.CharField(max_length=64, db_index=True)
    layout = models.TextField()
    first_day = models.DateField()
    last_day = models.DateField()

    def __str__(self) -> str:
        return f"Layout of {self.report} from {self.first_day}"


class InheritedReport(models.Model):
    """How far a report had been posted before reports had archive windows of their own."""

    report = models.CharField(max_length=64, primary_key=True)
    last_day = models.DateField()

    def __str__(self) -> str:
        return self.report


class PostedParts(models.Model):
    """Whose parts one version of an aggregate summed, kept for as long as they are protected."""

    duty = models.ForeignKey(Duty, models.CASCADE, related_name="+")
    subject = models.CharField(max_length=64)
    start = models.DateTimeField()
    end = models.DateTimeField()
    expires_at = models.DateTimeField(db_index=True)
    content = models.BinaryField(null=True)
    """A packed `Version`; or nothing, if its parts can no longer be told."""

    class Meta:
        verbose_name_plural = "posted parts"
        indexes = [models.Index(fields=["subject", "end"])]

    def __str__(self) -> str:
        return f"Parts of {self.subject} from {clock.label(self.start)}"


class Review(models.Model):
    """A posting from before today's gates: still to be judged by them, or found to fail."""

    posting = models.OneToOneField(Posting, models.CASCADE, primary_key=True)
    day = models.DateField(db_index=True)
    finding = models.TextField(blank=True, help_text="Empty until it has been judged.")

    def __str__(self) -> str:
        return f"Review of posting {self.pk}"


class RetiredFile(models.Model):
    """A file that no posting needs any more, kept for a while for whatever is reading it."""

    name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)
    retired_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def retire(hashes: Mapping[str, str]) -> None:
        retired = [RetiredFile(name=name, sha256=sha256) for name, sha256 in hashes.items()]
        RetiredFile.objects.bulk_create(retired)
