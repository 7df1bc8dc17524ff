"""The one way in. A file is taken whole or not at all, and its bytes are kept either way."""

import logging
from dataclasses import dataclass
from typing import Any

from django.db import IntegrityError, transaction
from django.utils import timezone

from settlement.changes import announce
from settlement.feeds import arrivals, reading, store
from settlement.feeds.catalog import loading_order
from settlement.feeds.feed import Feed
from settlement.feeds.models import Submission
from settlement.feeds.sheet import Refusal, Sheet
from settlement.market import clock
from settlement.tables import files

logger = logging.getLogger(__name__)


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
                for check in sheet.feed.checks:
                    check(sheet)
                for change in arrivals.enter(sheet, slices, submission, backfill):
                    announce(change)
            submission.notes = [note for sheet in sheets for note in sheet.notes]
            submission.save(update_fields=["notes"])
    except (Refusal, IntegrityError):
        for slices in written:
            for part in slices:
                files.delete(part.file)
        raise
    return submission
