"""One made-up day through every report: its release, its layout and its XML."""

import csv
import json
from datetime import timedelta

import pandas as pd
import pytest
from lxml import etree

from portal.demo.files import as_zip
from portal.demo.market import SIZES, Market
from portal.demo.upstream import awards, dam_offers, day_ahead, operations, projections, sced_offers
from postings.catalog import REPORTS
from postings.due import duties
from postings.models import Duty, Ledger, Posting
from settlement.feeds.intake import submit
from settlement.feeds.models import Submission
from settlement.market import clock
from settlement.market.rules import Rules
from tests.market import (
    BEFORE_RTC,
    DAY,
    RUN,
    adders,
    at,
    bearer,
    bus_lmps,
    command,
    export,
    point_lmps,
    publish,
    user,
)

pytestmark = pytest.mark.django_db

MARKET = Market(SIZES["small"])
DISCLOSURES = {
    days: [r for r in REPORTS.values() if r.file_prefix == "ext" and r.schedule.days == days]
    for days in (2, 3, 7, 60)
}
# The day has no dear MCPC, and no energy-only offer clears in it.
EMPTY = ("7-day-dam-as-offers", "7-day-sced-as-offers", "energy-offer-awards")
LAYOUTS = {
    "NP3-965-ER/60d_SCED_SMNE_GEN_RES-17-APR-18.csv": "60-day-metered-output",
    "NP3-965-ER/60d_SCED_QSE_Self_Arranged_AS-10-APR-25.csv": "60-day-sced-self-arranged",
    "NP3-965-ER/60d_HDL_LDL_ManOverride-10-APR-25.csv": "60-day-limit-overrides",
    "NP3-965-ER/60d_SCED_EOC_Updates_in_OpHour-10-APR-25.csv": "60-day-energy-offer-updates",
    "NP3-966-ER/60_dam_gen_res_data-history-current.csv": "60-day-dam-generation",
    "NP3-910-ER/np3-910-er--2d_agg_gen_summary-history-current.csv": "2-day-generation-summary",
    "NP3-988-ER/np3-988-er-history-current.csv": "resource-list",
    "NP6-323-CD/np6-323-cd-history-current.csv": "price-adders-by-run",
    "NP6-324-CD/np6-324-cd-history-current.csv": "price-adders-by-interval",
    "NP6-326-CD/np6-326-cd-history-current.csv": "sog-price",
    "NP6-327-CD/np6-327-cd-history-current.csv": "sog-lmp",
    "NP6-787-CD/np6-787-cd-history-current.csv": "lmp-by-bus",
    "NP6-788-CD/np6-788-cd.csv": "lmp-by-point",
    "NP6-905-CD/np6-905-cd.csv": "settlement-point-prices",
}


def take(frames):
    assert submit("day.zip", as_zip(frames), Submission.Channel.COMMAND).refusal is None


def what_routes_show(client, reports, headers):
    """The reports of which some route gives a row, a posting or a document."""
    shown = {}
    for report in reports:
        rows, number = f"/api/v1/reports/{report.slug}/rows/?day={DAY}", report.report_type_id
        page = client.get(f"/reports/{report.slug}/postings/", headers=headers).content.decode()
        listed = client.get(f"/misapp/servlets/IceDocListJsonWS?reportTypeId={number}").json()
        feed = client.get(f"/api/v1/postings/?report={report.slug}", headers=headers).json()
        shown[report.slug] = {
            "postings": bool(feed["results"]),
            "page": "/download/" in page,
            "MIS": bool(listed["ListDocsByRptTypeRes"]["DocumentList"]),
            "json": bool(client.get(rows, headers=headers).json()["results"]),
            "csv": client.get(f"{rows}&format=csv", headers=headers).getvalue().count(b"\n") > 1,
            "export": command("export", report.slug, "--day", DAY)[0].count("\n") > 1,
        }
        if report.emil_id:
            archive = client.get(f"/api/public-reports/archive/{report.emil_id}").json()
            shown[report.slug]["archive"] = bool(archive["archives"])
    return shown


def downloads(client, number):
    paths = ("/api/v1/postings/{}/download/", "/postings/{}/", "/api/v1/postings/{}/")
    return {client.get(path.format(number)).status_code for path in paths}


def test_each_disclosure_is_on_no_route_a_moment_before_its_day_and_on_all_from_then(
    client, time_machine
):
    time_machine.move_to(at("05:00", DAY + timedelta(days=1)), tick=False)
    take(MARKET.registry())
    take(
        sced_offers.snapshots(MARKET, clock.hours_of(DAY)[18:20])
        | sced_offers.records(MARKET, DAY)
        | dam_offers.files_of(MARKET, DAY)
        | day_ahead.results(MARKET, DAY)
    )
    staff = bearer(user("staff", staff=True))
    for days, reports in DISCLOSURES.items():
        slugs, release = [report.slug for report in reports], at(day=DAY + timedelta(days=days))
        time_machine.move_to(release - timedelta(seconds=1), tick=False)
        duties.rebuild(Duty.objects.filter(report__in=slugs, period_start__lt=at("01:00")))
        publish(*slugs)
        before = what_routes_show(client, reports, staff)
        assert [slug for slug, routes in before.items() if any(routes.values())] == []
        next_number = Ledger.lock().last_number + 1
        assert downloads(client, next_number) == {404}

        time_machine.move_to(release, tick=False)
        publish(*slugs)
        assert downloads(client, next_number) == {200}
        for slug, routes in what_routes_show(client, reports, {}).items():
            empty = Posting.objects.filter(report=slug, row_count__gt=0).count() == 0
            assert empty == slug.endswith(EMPTY), slug
            absent = {route for route, shows in routes.items() if not shows}
            assert absent == ({"json", "csv", "export"} if empty else set()), slug


def prices_before_rtc():
    """Reports whose columns RTC changed match the schema on an earlier day."""
    runs = [at(clock, BEFORE_RTC) for clock in ("12:00", "12:10")]
    names = [c.header for c in REPORTS["price-adders-by-run"].table.layout(Rules(BEFORE_RTC))]
    names = [name for name in names if name not in RUN]
    point_lmps({run: {"HB_WEST": 20} for run in runs})
    bus_lmps({run: {"BUS": 20} for run in runs})
    adders(dict.fromkeys(runs, ",".join("1" * len(names))), ",".join(names))


def test_xml_validates_wherever_ercots_schema_has_the_same_columns(client, shared, time_machine):
    document = etree.parse(shared / "ercot/xsd/Current_Day_Reports.xsd")
    schema, day = etree.XMLSchema(document), DAY
    time_machine.move_to(at("05:10", day + timedelta(days=1)), tick=False)
    take(MARKET.registry())
    for system in (operations, projections):
        take(
            system.arrivals(
                MARKET, at("03:50", day + timedelta(days=1)), at("05:01", day + timedelta(days=1))
            )
        )
    take(day_ahead.results(MARKET, day) | awards.files_of(MARKET, day))
    take(dam_offers.files_of(MARKET, day))
    prices_before_rtc()
    in_schema = set(document.xpath("/*/*/@name"))
    named = [r.slug for r in REPORTS.values() if r.xml_elements[0] in in_schema]
    assert len(named) == len([r for r in REPORTS.values() if r.xml_elements[0] != "Rows"])
    named = [slug for slug in named if not REPORTS[slug].recipient]  # Credit has its own test.
    publish(*named)
    staff, validated = bearer(user("staff", staff=True)), []
    for slug in Posting.objects.values_list("report", flat=True).distinct():
        # The schema lists the Ancillary Services of its own time.
        older = "&AncillaryType=REGUP" if "AncillaryType" in REPORTS[slug].table.by_header else ""
        answer = client.get(f"/api/v1/reports/{slug}/rows/?format=xml{older}", headers=staff)
        root = etree.fromstring(answer.getvalue())
        assert len(root), slug
        schema.assertValid(root)
        validated.append(slug)
    assert sorted(validated) == sorted(named)


@pytest.mark.parametrize(("sample", "slug"), LAYOUTS.items())
def test_a_report_has_the_header_of_ercots_current_file(shared, sample, slug):
    with (shared / "ercot/samples" / sample).open(encoding="utf-8-sig") as file:
        header = next(csv.reader(file))
    layout = REPORTS[slug].table.layout(Rules(DAY.replace(month=9)))
    # In the zip, each area has its own file.
    assert [c.header for c in layout if not c.query_only and c.field != "area"] == header


def test_every_report_has_a_ground_that_holds():
    for report in REPORTS.values():
        report.check_ground()
    assert sum(report.from_protected for report in REPORTS.values()) > 50


def test_each_report_that_passes_a_feed_on_exports_what_the_demo_sent(time_machine):
    morning = DAY + timedelta(days=1)
    time_machine.move_to(at("04:06", morning), tick=False)
    take(MARKET.registry())
    sent = {}
    for system in (operations, projections):
        sent |= system.arrivals(MARKET, at("03:59", morning), at("04:01", morning))
    sent |= day_ahead.arrivals(MARKET, at(), at("00:01"))
    take(sent)
    time_machine.move_to(at("06:00", morning), tick=False)
    for name, frame in sent.items():
        report = REPORTS[name.removesuffix(f"-{DAY}").removesuffix(f"-{morning}")]
        if report.slug == "load-distribution-factors":
            frame = frame[frame["PrivateUseNetwork"] == "N"]
        rows = pd.DataFrame([row for day in (DAY, morning) for row in export(report.slug, day)])
        figures = [header for header in frame.select_dtypes("number") if header in rows]
        assert len(rows) == len(frame), name
        for header in figures:
            assert sorted(map(float, rows[header])) == sorted(frame[header]), (name, header)
    assert len(sent) == 30


def test_ids_are_ercots_own_or_ours_and_ours_are_never_shared(shared):
    ours = [report.report_type_id for report in REPORTS.values() if report.id_is_ours]
    assert len(ours) == len(set(ours))
    products = json.loads((shared / "ercot/api/products.json").read_text())["_embedded"]["products"]
    known = {
        each["emilId"]: (each["reportTypeId"], each["misDisplayDuration"]) for each in products
    }
    for report in REPORTS.values():
        assert report.id_is_ours != bool(report.emil_id), report.slug
        if report.emil_id in known:
            assert (report.report_type_id, report.display_days) == known[report.emil_id]
