"""The one door in. Only `publish` creates a posting, and it applies the gates."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from postings.catalog import BUNDLE_OF
from postings.drafts import Draft, Versions, backfill_time, discard_version, write_versions
from postings.models import Duty, Ledger, Posting
from postings.report import Report
from settlement.market import clock
from settlement.tables import files
from settlement.tables.ranks import repeats_a_key

logger = logging.getLogger(__name__)

_NO_LONGER_CONCERNED = "A later version of this period has no rows for this recipient."
_RETRY_AFTER_FAILURE = timedelta(minutes=1)


class UnfitToPost(ValueError):
    pass


@dataclass
class _Outcome:
    state: Duty.State
    detail: str = ""
    notice: str = ""
    """Why it is withheld; or, if it is posted, why part of it is."""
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
        with files.syncing_once():
            for draft in drafts:
                try:
                    if not _put_off(draft.duty):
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
        if posting.declaration.members:
            _withdraw_members(ledger, posting, reason)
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


def _put_off(duty: Duty) -> bool:
    """Whether its ground's delay has yet to run, whatever its schedule or staff say."""
    release = duty.declaration.released_at(clock.operating_day(duty.period_end - clock.SECOND))
    if release is None or release <= timezone.now():
        return False
    duty.state = Duty.State.WAITING
    detail = f"its Protected Information may not be posted before {clock.label(release)}"
    Duty.objects.filter(pk=duty.pk).update(state=duty.state, detail=detail, try_at=release)
    return True


def _decide(draft: Draft, latest: Versions) -> _Outcome:
    report = draft.duty.declaration
    report.check_ground()
    if report.revision and not draft.rules.in_force(report.revision):
        return _Outcome(Duty.State.WITHHELD, notice=f"{report.revision.name} is not in force.")
    if draft.notice and not len(draft.rows):
        return _Outcome(Duty.State.WITHHELD, notice=draft.notice)
    if draft.waiting or not (len(draft.rows) or report.recipient or report.may_be_empty):
        # A gated figure that can no longer be shown to pass its gate does not stay up.
        if report.gates and latest and not draft.duty.run_kind:
            return _Outcome(Duty.State.WITHHELD, draft.waiting, report.gates[0].rule(draft.rules))
        return _Outcome(Duty.State.WAITING, draft.waiting or draft.incomplete or _no_rows(report))
    details, rows, notice = [draft.incomplete], draft.rows, draft.notice
    for gate in report.gates:
        verdict = gate.judge(draft.evidence, draft.rules)
        if not verdict.passed:
            return _Outcome(Duty.State.WITHHELD, verdict.counts, gate.rule(draft.rules))
        details.append(verdict.counts)
        kept = gate.redact(rows, draft.evidence, draft.rules) if gate.redact else rows
        if kept is not rows and not kept.equals(rows):
            rows, notice = kept, gate.rule(draft.rules)
    if notice and not len(rows):
        return _Outcome(Duty.State.WITHHELD, "; ".join(filter(None, details)), notice)
    _check_rows(report, draft)
    if draft.incomplete:
        logger.warning("%s is incomplete: %s", draft.duty, draft.incomplete)

    outcome = _Outcome(Duty.State.POSTED, "; ".join(filter(None, details)), notice)
    written = write_versions(draft, rows, latest)
    outcome.recipients, outcome.postings = set(written), list(filter(None, written.values()))
    if not outcome.postings and (earlier := latest.get(None)) and earlier.withdrawn_at:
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
    if repeats_a_key(rows, report.table):
        raise UnfitToPost(f"two rows have the same {', '.join(report.table.key)}")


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
                _mark_bundle(duty.report, duty.day)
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
            if outcome.notice:  # An earlier version may show what the gate now takes out.
                versions = Posting.objects.filter(duty=duty, recipient=posting.recipient)
                _withdraw(ledger, versions, outcome.notice)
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
            if bundle := BUNDLE_OF.get(posting.report):  # The day's zips hold a copy.
                _withdraw(
                    ledger, Posting.objects.filter(report=bundle.slug, day=posting.day), reason
                )
                _mark_bundle(posting.report, posting.day)


def _withdraw_members(ledger: Ledger, bundle: Posting, reason: str) -> None:
    """What a withdrawn zip held must not stay readable as rows."""
    slugs = [member.report.slug for member in bundle.declaration.members]
    held = Posting.objects.filter(report__in=slugs, day=bundle.day, id__lt=bundle.id)
    held = held.exclude(replaced_number__lt=bundle.id)
    Duty.objects.filter(postings__in=held.current()).update(
        held=True, state=Duty.State.WITHHELD, notice=f"Withdrawn by staff: {reason}"
    )
    _withdraw(ledger, held, reason)


def _mark_bundle(slug: str, day: date) -> None:
    """Have the zip that holds a report built again, and void any build of it under way."""
    if bundle := BUNDLE_OF.get(slug):
        Duty.objects.filter(report=bundle.slug, day=day).update(
            built_count=F("input_count"), input_count=F("input_count") + 1, try_at=F("due_at")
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
