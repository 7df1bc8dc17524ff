"""The one door in. Only `publish` creates a posting, and it applies the gates."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

import pyarrow as pa
import pyarrow.compute as pc
from django.db import transaction
from django.utils import timezone

from postings.areas import Area
from postings.drafts import Draft, backfill_time, discard_version, write_version
from postings.models import Duty, Ledger, Posting
from postings.report import Report
from settlement.registry.models import Participant

logger = logging.getLogger(__name__)

_NO_LONGER_CONCERNED = "A later version of this period has no rows for this recipient."
_RETRY_AFTER_FAILURE = timedelta(minutes=1)

Versions = dict[int | None, Posting]
"""A period's latest posting for each recipient, or under None for a whole area."""


class UnfitToPost(ValueError):
    pass


@dataclass
class _Outcome:
    state: Duty.State
    detail: str = ""
    notice: str = ""
    postings: list[Posting] = field(default_factory=list)
    """New versions, with their files written."""
    recipients: set[int | None] = field(default_factory=set)
    """Every audience that the period now has rows for."""


def publish(drafts: Sequence[Draft]) -> None:
    """Post, withhold or hold back each draft's period, and leave the result on its duty.

    Files are written outside the lock, so a period that changes meanwhile is decided again.
    """
    while drafts:
        latest = _latest_versions(drafts)
        decided = []
        for draft in drafts:
            try:
                decided.append((draft, _decide(draft, latest[draft.duty.pk])))
            except Exception as error:
                record_failure(draft.duty, error)
        drafts = _commit(decided, latest)


def withdraw(posting: Posting, reason: str) -> None:
    """Staff's withdrawal. From now on only staff can read it, and its readers see `reason`."""
    with transaction.atomic():
        ledger = Ledger.lock()
        was_current = Posting.objects.current().filter(pk=posting.pk).exists()
        _withdraw(ledger, Posting.objects.filter(pk=posting.pk), reason)
        ledger.save()
        if was_current:
            duty = Duty.objects.filter(pk=posting.duty_id)
            duty.update(held=True)
            # A Certified period has other recipients, who must learn nothing of this one.
            if posting.recipient_id is None:
                duty.update(state=Duty.State.WITHHELD, notice=f"Withdrawn by staff: {reason}")


def record_failure(duty: Duty, error: Exception) -> None:
    logger.error("%s failed", duty, exc_info=error)
    duty.state = Duty.State.FAILED
    Duty.objects.filter(pk=duty.pk, input_count=duty.input_count).update(
        state=duty.state, detail=repr(error), try_at=timezone.now() + _RETRY_AFTER_FAILURE
    )


def _decide(draft: Draft, latest: Versions) -> _Outcome:
    report = draft.duty.declaration
    if report.from_protected and report.area is not Area.CERTIFIED and not report.ground:
        raise UnfitToPost("it is built from Protected Information and declares no ground")
    if report.revision and not draft.rules.in_force(report.revision):
        return _Outcome(Duty.State.WITHHELD, notice=f"{report.revision.name} is not in force.")
    if draft.waiting or not (len(draft.rows) or report.recipient):
        # A gated figure that can no longer be shown to pass its gate does not stay up.
        if report.gates and latest and not draft.duty.run_kind:
            return _Outcome(Duty.State.WITHHELD, draft.waiting, report.gates[0].rule(draft.rules))
        return _Outcome(Duty.State.WAITING, draft.waiting or draft.incomplete or _no_rows(report))
    details = [draft.incomplete]
    for gate in report.gates:
        verdict = gate.judge(draft.evidence, draft.rules)
        if not verdict.passed:
            return _Outcome(Duty.State.WITHHELD, verdict.counts, gate.rule(draft.rules))
        details.append(verdict.counts)
    _check_rows(report, draft)
    if draft.incomplete:
        logger.warning("%s is incomplete: %s", draft.duty, draft.incomplete)

    outcome = _Outcome(Duty.State.POSTED, "; ".join(filter(None, details)))
    for recipient, rows in _audiences(report, draft.rows):
        key = recipient.pk if recipient else None
        outcome.recipients.add(key)
        earlier = latest.get(key)
        if posting := write_version(draft, recipient, rows, earlier):
            outcome.postings.append(posting)
        elif earlier and earlier.withdrawn_at and not recipient:
            outcome.state = Duty.State.WITHHELD
            outcome.notice = f"Withdrawn by staff: {earlier.withdrawal_reason}"
    return outcome


def _no_rows(report: Report) -> str:
    return f"{report.inputs[0].name} for this period" if report.inputs else "rows to post"


def _check_rows(report: Report, draft: Draft) -> None:
    rows = draft.rows
    for column in report.table.layout(draft.rules):
        if rows[column.field].null_count and not column.nullable:
            raise UnfitToPost(f"{column.header} is missing in some rows")
    key = report.table.key
    if len(rows) > 1 and len(rows.group_by(key, use_threads=False).aggregate([])) < len(rows):
        raise UnfitToPost(f"two rows have the same {', '.join(key)}")


def _audiences(report: Report, rows: pa.Table) -> list[tuple[Participant | None, pa.Table]]:
    if not report.recipient:
        return [(None, rows)]
    names = rows[report.recipient]
    participants = Participant.objects.in_bulk(field_name="short_name")
    return [
        (participants[name], rows.filter(pc.equal(names, name)))
        for name in sorted(names.unique().to_pylist())
    ]


def _latest_versions(drafts: Iterable[Draft]) -> dict[int, Versions]:
    latest: dict[int, Versions] = defaultdict(dict)
    duties = [draft.duty.pk for draft in drafts]
    for posting in Posting.objects.filter(duty__in=duties, replaced_at=None):
        latest[posting.duty_id][posting.recipient_id] = posting
    return latest


def _commit(decided: list[tuple[Draft, _Outcome]], assumed: dict[int, Versions]) -> list[Draft]:
    """Save the outcomes whose periods still stand as assumed. Gives the drafts to decide again."""
    again = []
    added: list[Posting] = []
    with transaction.atomic():
        ledger = Ledger.lock()
        duties = Duty.objects.select_for_update().in_bulk([draft.duty.pk for draft, _ in decided])
        latest = _latest_versions(draft for draft, _ in decided)
        for draft, outcome in decided:
            duty, stored = draft.duty, duties[draft.duty.pk]
            overtaken = stored.built_count >= duty.input_count
            if not overtaken and _cursors(latest[duty.pk]) == _cursors(assumed[duty.pk]):
                _enter(ledger, duty, outcome, latest[duty.pk])
                _record(duty, stored, outcome)
                added += outcome.postings
                continue
            for posting in outcome.postings:
                discard_version(posting)
            duty.state, duty.held = stored.state, stored.held
            if not overtaken:
                again.append(draft)
        Posting.objects.bulk_create(added)
        ledger.save(update_fields=["last_number"])
    return again


def _cursors(versions: Versions) -> set[int]:
    return {posting.cursor for posting in versions.values()}


def _enter(ledger: Ledger, duty: Duty, outcome: _Outcome, latest: Versions) -> None:
    """Number the new versions, and retire what they replace or what may no longer stand."""
    now = timezone.now()
    for posting in outcome.postings:
        posting.id = posting.cursor = ledger.next_number()
        if not posting.backfilled:
            posting.posted_at = now
        if posting.replaces_id:
            replaced = Posting.objects.filter(pk=posting.replaces_id)
            replaced.update(replaced_at=now, replaced_number=posting.id)
    if outcome.state != Duty.State.WAITING:
        # Every version goes, or `as_of` would still reach the older ones.
        for recipient in latest.keys() - outcome.recipients:
            versions = Posting.objects.filter(duty=duty, recipient=recipient)
            _withdraw(ledger, versions, outcome.notice or _NO_LONGER_CONCERNED)


def _withdraw(ledger: Ledger, postings: Iterable[Posting], reason: str) -> None:
    now = timezone.now()
    for posting in sorted(postings, key=lambda posting: posting.id):
        if posting.withdrawn_at is None:
            Posting.objects.filter(pk=posting.pk).update(
                withdrawn_at=now, withdrawal_reason=reason, cursor=ledger.next_number()
            )


def _record(duty: Duty, stored: Duty, outcome: _Outcome) -> None:
    duty.state = outcome.state
    changes: dict[str, object] = {
        "state": outcome.state,
        "detail": outcome.detail,
        "notice": outcome.notice,
        "built_count": duty.input_count,
    }
    if stored.input_count == duty.input_count:
        changes["try_at"] = None
    if stored.met_at is None and outcome.state != Duty.State.WAITING:
        changes["met_at"] = backfill_time(duty) if duty.backfill else timezone.now()
    Duty.objects.filter(pk=duty.pk).update(**changes)
