"""Brings an older home's records under today's gates and watch. It changes no posted content."""

from datetime import timedelta

from django.db import migrations
from django.db.models import F, Min, OuterRef, Q, Subquery
from django.utils import timezone

RUN_REPORTS = [
    *("generation-totals", "aml-totals", "wsl-totals", "sog-settlement", "energy-imbalance"),
    *("qse-aml", "load-ratio-share", "statement", "statement-extract", "statement-extract-sced"),
]
# What was due whether or not its feeds had ever come.
STARTED_BY = {
    **dict.fromkeys(("lmp-by-point", "settlement-point-prices"), ("point-lmp",)),
    **dict.fromkeys(("lmp-by-bus", "sog-lmp", "sog-price"), ("bus-lmp",)),
    **dict.fromkeys(("price-adders-by-run", "price-adders-by-interval"), ("price-adders",)),
    **dict.fromkeys(("udg-prefilled", "udg-annual"), ("network-loads",)),
    **dict.fromkeys(RUN_REPORTS, ("meter-data", "load")),
    "sog-injection": ("sog-telemetry",),
    "four-cp": ("meter-data",),
    "udg-quarterly": ("competitive-udg", "network-loads"),
    "dam-credit-exposure": ("dam-point-prices",),
}
PRICED_BY_INTERVAL = ["settlement-point-prices", "price-adders-by-interval", "sog-price"]
NEWLY_GATED = [
    *("generation-totals", "aml-totals", "wsl-totals", "load-ratio-share", "four-cp"),
    *("2-day-sced-curves", "2-day-generation-summary", "2-day-output-schedules"),
    *("2-day-load-summary", "2-day-sced-as-offers", "2-day-dam-curves", "2-day-dam-cleared"),
    *("2-day-ptp-bids", "2-day-dam-as-self-arranged"),
]
# Only the rule on revisions is new for these, and it ends with their protection.
NEWLY_COMPARED = [
    *("sog-injection", "dam-energy-bought", "dam-energy-sold", "dam-ptp-cleared"),
    *("dam-as-offer-curves", "dam-as-sold", "2-day-dam-as-offers", "2-day-dam-as-cleared"),
]


def begin_watching(apps, schema_editor):
    Duty, WatchedReport = (apps.get_model("postings", name) for name in ("Duty", "WatchedReport"))
    submissions = apps.get_model("feeds", "Submission").objects
    since = submissions.aggregate(first=Min("received_at"))["first"]
    ledger = apps.get_model("postings", "Ledger").objects.exclude(watched_until=None)
    ledger.update(watched_since=since or F("watched_until"))
    since = since or timezone.now()

    had = set(apps.get_model("feeds", "Slice").objects.values_list("feed", flat=True).distinct())
    fed = {slug for slug, feeds in STARTED_BY.items() if had.intersection(feeds)}
    unmet = Duty.objects.filter(met_at=None, postings=None)
    unmet.filter(report__in=STARTED_BY.keys() - fed).delete()
    if "statement" not in fed:
        runs = apps.get_model("runs", "SettlementRun").objects
        runs.filter(market="real-time", version=None).delete()
    unmet.filter(due_at__gte=since).update(backfill=False)
    for duty in unmet.filter(report="2-day-sced-as-offers"):  # Its zip now holds this one too.
        duty.pk, duty.report = None, "2-day-sced-as-offers-by-kind"
        duty.state, duty.built_count, duty.try_at = "waiting", 0, duty.due_at
        duty.save()
    due = set(Duty.objects.values_list("report", flat=True).distinct())
    WatchedReport.objects.bulk_create(WatchedReport(report=slug, since=since) for slug in due | fed)

    sced_runs = apps.get_model("feeds", "ScedRun").objects
    for duty in unmet.filter(report__in=PRICED_BY_INTERVAL):
        last_minutes = duty.period_end - timedelta(minutes=5)
        near = sced_runs.filter(time__range=(last_minutes - timedelta(hours=12), duty.period_end))
        first = near.aggregate(first=Min("time"))["first"]
        if first and last_minutes <= first < duty.period_end:
            duty.delete()


def order_reviews(apps, schema_editor):
    Duty, Posting, Review = (
        apps.get_model("postings", name) for name in ("Duty", "Posting", "Review")
    )
    in_part = Duty.objects.filter(state="posted").exclude(notice="")
    Posting.objects.filter(duty__in=in_part, replaced_at=None).update(
        notice=Subquery(Duty.objects.filter(pk=OuterRef("duty")).values("notice"))
    )
    first = Posting.objects.filter(duty=OuterRef("pk")).order_by("id").values("posted_at")[:1]
    Duty.objects.filter(report__in=[*NEWLY_GATED, *NEWLY_COMPARED]).annotate(
        first=Subquery(first)
    ).filter(first__gt=F("met_at")).update(released_at=Subquery(first))

    protected = Q(report__in=NEWLY_COMPARED, day__gte=timezone.now().date() - timedelta(days=61))
    postings = Posting.objects.filter(Q(report__in=NEWLY_GATED) | protected)
    Review.objects.bulk_create(
        (Review(posting_id=pk, day=day) for pk, day in postings.values_list("pk", "day")),
        batch_size=5000,
    )


class Migration(migrations.Migration):
    dependencies = [
        ("postings", "0003_gates_and_the_watch"),
        ("feeds", "0001_initial"),
        ("runs", "0001_initial"),
    ]

    operations = [migrations.RunPython(begin_watching), migrations.RunPython(order_reviews)]
