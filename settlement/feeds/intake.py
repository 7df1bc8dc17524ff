"""The one way in. A file is taken whole or not at all, and its bytes are kept either way."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import IntegrityError, transaction
from django.utils import timezone

from settlement.changes import Change, Source, announce
from settlement.feeds import reading, store
from settlement.feeds.catalog import loading_order
from settlement.feeds.feed import Feed, Refusal, Sheet
from settlement.feeds.models import ScedRun, Slice, Submission, sced_runs_around
from settlement.feeds.registry_loading import load_registry
from settlement.formulas.sced import LAST_MINUTES
from settlement.market import clock
from settlement.tables import files

logger = logging.getLogger(__name__)

# Runs further apart than this belong to separate loads of history, not to one outage.
_NEIGHBOURING = timedelta(hours=12)


@dataclass(frozen=True)
class Receipt:
    submission: Submission
    repeated: bool = False
    """Whether the same bytes had been taken before, so that nothing changed."""
    refusal: Refusal | None = None

    def __str__(self) -> str:
        taken = self.submission
        if self.refusal:
            return f"Refused: {self.refusal}"
        if self.repeated:
            return f"{taken.name}: already taken as submission {taken.pk}; nothing changed"
        rows = f"{taken.row_count:,} {'row' if taken.row_count == 1 else 'rows'}"
        return f"{taken.name}: took {rows} of {', '.join(taken.feeds)}"


def submit(
    name: str,
    content: bytes,
    channel: Submission.Channel,
    *,
    sender: Any = None,
    feed: Feed | None = None,
    backfill: bool = False,
) -> Receipt:
    """Take a file, or refuse it. Without `feed`, each file is known by its header."""
    sha256 = files.sha256(content)
    taken = Submission.objects.filter(sha256=sha256, state=Submission.State.ACCEPTED)
    if earlier := taken.first():
        return Receipt(earlier, repeated=True)
    name = "".join(letter if letter.isprintable() else "?" for letter in name)[-255:]
    original = files.new_name(f"submissions/{clock.operating_day(timezone.now())}", ".bin")
    files.write(original, content)
    facts = {
        "name": name,
        "sha256": sha256,
        "size": len(content),
        "original": original,
        "channel": channel,
        "sender": sender,
    }
    try:
        return Receipt(_take(facts, reading.read(name, content, feed), backfill))
    except Refusal as refusal:
        logger.info("Refused %s", refusal)
        state = Submission.State.REFUSED
        refused = Submission.objects.create(**facts, state=state, refusal=str(refusal))
        return Receipt(refused, refusal=refusal)
    except IntegrityError:
        if not (earlier := taken.first()):
            raise
        files.delete(original)
        return Receipt(earlier, repeated=True)


def _take(facts: dict[str, Any], sheets: list[Sheet], backfill: bool) -> Submission:
    sheets.sort(key=lambda sheet: loading_order(sheet.feed))
    written = [[] if sheet.feed.registry else store.write_slices(sheet) for sheet in sheets]
    try:
        with transaction.atomic():
            submission = Submission.objects.create(
                **facts,
                state=Submission.State.ACCEPTED,
                feeds=list(dict.fromkeys(sheet.feed.name for sheet in sheets)),
                row_count=sum(len(sheet.rows) for sheet in sheets),
            )
            for sheet, slices in zip(sheets, written, strict=True):
                for change in _apply(sheet, slices, submission, backfill):
                    announce(change)
            submission.notes = [note for sheet in sheets for note in sheet.notes]
            submission.save(update_fields=["notes"])
    except (Refusal, IntegrityError):
        for slices in written:
            for part in slices:
                files.delete(part.file)
        raise
    return submission


def _apply(
    sheet: Sheet, slices: list[Slice], submission: Submission, backfill: bool
) -> Iterable[Change]:
    feed = sheet.feed
    for check in feed.checks:
        check(sheet)
    if feed.registry:
        return filter(None, [load_registry(sheet, submission)])
    for part in slices:
        part.submission = submission
    Slice.objects.bulk_create(slices)
    if not feed.table.time:
        return [Change(feed.name)] if slices else []
    if feed.per_sced_run:
        return _sced_changes(sheet, slices, submission, backfill)
    life = max(feed.holds_for, clock.SECOND)
    return [
        Change(feed.name, part.first_time, part.last_time + life, opens=True, backfill=backfill)
        for part in slices
        if part.last_time
    ]


def _sced_changes(
    sheet: Sheet, slices: list[Slice], submission: Submission, backfill: bool
) -> list[Change]:
    times = sheet.rows["sced_time"].unique().to_pylist()
    changes = []
    for part in slices:
        runs = tuple(time for time in times if clock.operating_day(time) == part.day)
        known = sced_runs_around(runs[0], runs[-1] + clock.SECOND)
        new = tuple(sorted(set(runs) - set(known)))
        ScedRun.objects.bulk_create(
            [ScedRun(time=time, submission=submission) for time in new], ignore_conflicts=True
        )
        start, end = _reach(runs, known)
        for source, named in ((sheet.feed.name, runs), (Source.SCED_RUNS, new)):
            if named:
                changes.append(Change(source, start, end, True, named, backfill))
    return changes


def _reach(runs: tuple[datetime, ...], known: list[datetime]) -> tuple[datetime, datetime]:
    """The span whose prices these runs bear on: from the first interval that was waiting for a
    later run to be known, until the next run takes over.
    """
    start, end = runs[0], runs[-1] + clock.SECOND
    if known and start - _NEIGHBOURING <= known[0] < start:
        start = min(start, known[0] + LAST_MINUTES)
    if known and end <= known[-1] <= end + _NEIGHBOURING:
        end = known[-1]
    return start, end
