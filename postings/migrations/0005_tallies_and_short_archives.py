"""Counts what an older home has posted, and notes how far it got. It changes no posting."""

import uuid

from django.db import migrations, models
from django.db.models import Case, Count, F, Max, Min, OuterRef, Q, Subquery, Sum, When
from django.db.models.functions import Cast

# A new version of these is published at its own time, and of the others at the first version's.
UNTIMED = [
    *("market-notices", "secure-documents", "secure-eceii-documents", "redacted-network-model"),
    *("bus-map", "load-distribution-factors", "dam-spp-corrections", "dam-mcpc-corrections"),
    *("dam-eblmp-corrections", "rtm-spp-corrections", "rtm-splmp-corrections"),
    *("rtm-eblmp-corrections", "rtm-mcpc-sced-corrections", "rtm-mcpc-spp-corrections"),
    *("rtm-sogprice-corrections", "rtm-soglmp-corrections"),
]


def take_stock(apps, schema_editor):
    Posting, Tally, PostedLayout, InheritedReport = (
        apps.get_model("postings", name)
        for name in ("Posting", "Tally", "PostedLayout", "InheritedReport")
    )
    used = Posting.objects.values("report", "layout")
    used = used.annotate(first_day=Min("day"), last_day=Max("day"))
    PostedLayout.objects.bulk_create(PostedLayout(**each) for each in used)
    reached = PostedLayout.objects.values_list("report").annotate(Max("last_day"))
    InheritedReport.objects.bulk_create(
        InheritedReport(report=slug, last_day=day) for slug, day in reached
    )

    first = Posting.objects.filter(duty=OuterRef("duty")).order_by("id").values("posted_at")[:1]
    restated = Q(version__gt=1) & ~Q(report__in=UNTIMED)
    totals = (
        Posting.objects.filter(recipient=None, replaced_at=None, withdrawn_at=None)
        .annotate(published_at=Case(When(restated, then=Subquery(first)), default=F("posted_at")))
        .values("report", "day", published_on=Cast("published_at", models.DateField()))
        .annotate(
            postings=Count("id"),
            rows=Sum("row_count"),
            first_published=Min("published_at"),
            last_published=Max("published_at"),
        )
    )
    Tally.objects.bulk_create((Tally(**each) for each in totals), batch_size=5000)


class Migration(migrations.Migration):
    dependencies = [
        ("postings", "0004_review_what_was_posted"),
        ("registry", "0001_initial"),
        ("runs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="InheritedReport",
            fields=[
                ("report", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("last_day", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="PostedLayout",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("report", models.CharField(db_index=True, max_length=64)),
                ("layout", models.TextField()),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("report", models.CharField(max_length=64)),
                ("day", models.DateField()),
                ("published_on", models.DateField(help_text="In UTC.")),
                ("first_published", models.DateTimeField()),
                ("last_published", models.DateTimeField()),
                ("postings", models.BigIntegerField()),
                ("rows", models.BigIntegerField()),
            ],
            options={
                "verbose_name_plural": "tallies",
            },
        ),
        migrations.AddIndex(
            model_name="duty",
            index=models.Index(
                condition=models.Q(("backfill", False)), fields=["met_at"], name="duties_met_live"
            ),
        ),
        migrations.AddIndex(
            model_name="duty",
            index=models.Index(
                condition=models.Q(("state", "failed")), fields=["report"], name="duties_failed"
            ),
        ),
        migrations.AddIndex(
            model_name="posting",
            index=models.Index(
                condition=models.Q(("recipient__isnull", False)),
                fields=["recipient", "report", "cursor"],
                name="changes_by_recipient",
            ),
        ),
        migrations.AddIndex(
            model_name="tally",
            index=models.Index(fields=["report", "day"], name="postings_ta_report_31753b_idx"),
        ),
        migrations.AddIndex(
            model_name="tally",
            index=models.Index(
                fields=["report", "published_on"], name="postings_ta_report_dbbf01_idx"
            ),
        ),
        migrations.RunPython(take_stock, migrations.RunPython.noop),
    ]
