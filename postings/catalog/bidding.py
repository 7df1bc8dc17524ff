"""Day-ahead credit (4.4.10), and reminders of missing plans and curves (6.3.1)."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

import pandas as pd

from postings.areas import Area, Role
from postings.report import Job, Report
from postings.schedules import bidding as schedules
from settlement.bidding.credit_accounts import Account, history_day, terms_on
from settlement.bidding.history import History
from settlement.bidding.models import Batch, in_dollars
from settlement.bidding.reminders import reminders
from settlement.feeds.catalog.day_ahead_prices import DAM_POINT_PRICES
from settlement.figures.inputs import Figures
from settlement.formulas.credit_book import OBLIGATION, BidKind
from settlement.market import clock
from settlement.tables.columns import Column, Kind, Table, amount
from settlement.tables.common import QSE, RESOURCE, second_timestamp, timestamp
from settlement.wording import listed

_PARTY = (
    Column("name", "CounterPartyName", "The Counter-Party."),
    Column("duns", "Duns", "Its DUNS number."),
    amount("credit_limit", "CreditLimit", "Its limit for the Day-Ahead Market."),
)
_SHORT_NAME = Column("counter_party", "CounterParty", "Its short name.", query_only=True)
_REMAINING = amount("remaining", "RemainingCredit", "The limit less the exposure.")
_RUN = timestamp("run_time", "DAMExecutionDate", "When the report was run")[0]

# ERCOT's layout has no column for the two types that RTC added, so each is inside its nearest.
_TYPES: dict[Column, tuple[str, ...]] = {
    amount("bids", "EOCBid", "DAM Energy Bids and Energy Bid Curves."): (
        BidKind.ENERGY_BID,
        BidKind.BID_CURVE,
    ),
    amount("offers", "EOCOffer", "DAM Energy-Only Offers."): (BidKind.ENERGY_OFFER,),
    amount("ptp", "PTPBid", "PTP Obligation bids."): (BidKind.PTP_BID,),
    amount("linked", "PTPWithALinkToOffer", "PTP Obligation bids with Links to an Option."): (
        BidKind.PTP_LINKED_BID,
    ),
    amount("supply", "TPO", "Three-Part Supply Offers and Energy Bid/Offer Curves."): (
        BidKind.THREE_PART_OFFER,
        BidKind.BID_OFFER_CURVE,
    ),
    amount("obligations", "ASObl", "Obligations not self-arranged, and Only Offers."): (
        OBLIGATION,
        BidKind.AS_ONLY_OFFER,
    ),
    amount("self_arranged", "ASSelf", "Negative Self-Arranged Ancillary Service Quantities."): (
        BidKind.SELF_ARRANGED,
    ),
    amount("storage", "EnergyBidOfferCurve", "The part of TPO from these.", query_only=True): (
        BidKind.BID_OFFER_CURVE,
    ),
    amount("only_offers", "ASOnlyOffer", "The part of ASObl from these.", query_only=True): (
        BidKind.AS_ONLY_OFFER,
    ),
}


def _accounts(day: date, moment: datetime) -> Iterator[tuple[Account, dict[str, Any]]]:
    """Each Counter-Party with a limit, and the cells that name it."""
    history = History(history_day(day, moment))
    for terms in terms_on(day).values():
        party = terms.counter_party
        cells = {"counter_party": party.short_name, "name": party.name, "duns": party.duns}
        yield Account(terms, day, moment, history), cells | {"credit_limit": terms.limit}


def _unknown(reasons: dict[str, str]) -> str:
    return f"For {listed(reasons)}, {next(iter(reasons.values()))}"


def _remaining_credit(job: Job) -> Figures:
    day, rows, incomplete = job.inputs.day + clock.DAY, [], {}
    for account, cells in _accounts(day, job.starts[0]):
        for start in job.starts:
            left = None if account.unknown else in_dollars(account.book(start).remaining)
            rows.append(cells | {"run_time": start, "day": day, "remaining": left})
        if account.unknown:
            incomplete[cells["counter_party"]] = account.unknown
    notes = dict.fromkeys(job.starts, _unknown(incomplete)) if incomplete else {}
    return Figures(pd.DataFrame(rows), incomplete=notes)


def _exposure(job: Job) -> Figures:
    start, rows, incomplete = job.starts[0], [], {}
    if not len(job.inputs.rows(DAM_POINT_PRICES, start, job.end)):
        return Figures(pd.DataFrame(), {start: f"{DAM_POINT_PRICES.name} for this day"})
    for account, cells in _accounts(job.inputs.day, start):
        if account.unknown:
            incomplete[cells["counter_party"]] = account.unknown
            continue
        book = account.book()
        cents = {c.field: sum(book.by_type[each] for each in types) for c, types in _TYPES.items()}
        cents |= {"exposure": book.exposure, "remaining": book.remaining}
        rows.append(cells | {"day": start} | {name: in_dollars(n) for name, n in cents.items()})
    return Figures(
        pd.DataFrame(rows), incomplete={start: _unknown(incomplete)} if incomplete else {}
    )


def _reminders(job: Job) -> Figures:
    rows = []
    for start in job.starts:
        senders = Batch.objects.filter(received_at__lte=start)
        qses = set(senders.values_list("qse__short_name", flat=True).distinct())
        rows += [
            vars(each) | {"run_time": start, "due_at": each.due_at, "end": each.last + clock.HOUR}
            for each in reminders(None, start)
            if each.qse in qses
        ]
    return Figures(pd.DataFrame(rows))


REMAINING_CREDIT = Report(
    slug="dam-remaining-credit",
    title="DAM Remaining Available Credit Limit",
    description="What is left of a Counter-Party's limit for the day's market (NP4-410).",
    section="4.4.10",
    area=Area.CERTIFIED,
    report_type_id=90250,
    xml_elements=("DAMRemainingAvailCreditLimits", "DAMRemainingAvailCreditLimit"),
    table=Table(
        (
            _RUN,
            *_PARTY,
            _REMAINING.but(
                blank=True, description="The limit less the exposure, if that is known."
            ),
            Column("day", "DeliveryDate", "The Operating Day.", Kind.DATE),
            _SHORT_NAME,
        ),
        key=("run_time", "counter_party"),
    ),
    schedule=schedules.BEFORE_THE_DAY_AHEAD,
    build=_remaining_credit,
    recipient="counter_party",
)

CREDIT_EXPOSURE = Report(
    slug="dam-credit-exposure",
    title="DAM Aggregate Credit Exposure",
    description="A Counter-Party's exposure when the market closed, by type (NP4-411).",
    section="4.4.10",
    area=Area.CERTIFIED,
    report_type_id=90251,
    xml_elements=("DAMAggregateCreditExposures", "DAMAggregateCreditExposure"),
    table=Table(
        (
            Column("day", "DeliveryDate", "The Operating Day.", Kind.DELIVERY_DATE),
            *_PARTY,
            _REMAINING,
            amount("exposure", "DAMExposure", "The sum of the next seven. Negative reduces it."),
            *_TYPES,
            _SHORT_NAME,
        ),
        key=("day", "counter_party"),
    ),
    schedule=schedules.AFTER_THE_DAY_AHEAD,
    inputs=(DAM_POINT_PRICES,),
    build=_exposure,
    recipient="counter_party",
)

REMINDERS = Report(
    slug="bidding-reminders",
    title="Reminders of Missing Plans and Curves",
    description="What a QSE has yet to submit for hours whose Adjustment Period has not ended.",
    section="6.3.1",
    area=Area.CERTIFIED,
    report_type_id=90252,
    table=Table(
        (
            *timestamp("run_time", "ReportTime", "When the report was run"),
            QSE,
            RESOURCE,
            Column("missing", "Missing", "The plan, or the kind of curve."),
            *second_timestamp("first", "From", "FromRepeatedHourFlag", "The first hour's start"),
            *second_timestamp("end", "Until", "UntilRepeatedHourFlag", "The last hour's end"),
            *second_timestamp(
                "due_at", "Due", "DueRepeatedHourFlag", "When the first Adjustment Period ends"
            ),
        ),
        key=("run_time", "qse", "first", "resource", "missing"),
    ),
    schedule=schedules.EACH_HOUR_ONCE_QSES_SUBMIT,
    build=_reminders,
    recipient="qse",
    role=Role.BIDDING,
)

REPORTS = (REMAINING_CREDIT, CREDIT_EXPOSURE, REMINDERS)
