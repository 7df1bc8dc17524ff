import pyarrow as pa
from django.db import models

from settlement.runs.results import Result
from settlement.tables import files


class RunKind(models.TextChoices):
    INITIAL = "INITIAL", "Initial"
    FINAL = "FINAL", "Final"
    TRUEUP = "TRUEUP", "True-Up"
    RESETTLEMENT = "RESETTLEMENT", "Resettlement"


class SettlementRun(models.Model):
    """One settlement of one Operating Day: on the calendar, then done, and then never changed."""

    class State(models.TextChoices):
        SCHEDULED = "scheduled"
        WAITING = "waiting"
        FAILED = "failed"
        DONE = "done"

    day = models.DateField()
    kind = models.CharField(max_length=16, choices=RunKind)
    sequence = models.PositiveSmallIntegerField()
    state = models.CharField(max_length=16, choices=State, default=State.SCHEDULED)
    due_at = models.DateTimeField()
    try_at = models.DateTimeField(
        null=True, db_index=True, help_text="When beat tries it next. Empty until input changes."
    )
    finished_at = models.DateTimeField(null=True)
    detail = models.TextField(blank=True, help_text="What is missing, or what failed.")
    backfill = models.BooleanField(default=False)
    submission_ids = models.JSONField("submissions", default=list)
    result_files = models.JSONField(default=dict)

    class Meta:
        ordering = ["-day", "sequence"]
        constraints = [models.UniqueConstraint(fields=["day", "sequence"], name="runs_in_sequence")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} settlement of {self.day}"

    def result(self, result: Result) -> pa.Table:
        return files.read_rows(self.result_files[result.name], result.table.schema)
