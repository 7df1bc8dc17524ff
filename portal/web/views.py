from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from portal.audit import note_read
from portal.lookups import report_or_404
from postings.catalog import reports_for
from postings.filters import BadFilter, parse_query
from postings.formats import FORMATS, cells
from postings.models import Posting
from postings.notices import notices, why_empty
from postings.report import Report
from postings.rows import Rows, postings_for
from settlement.market import clock
from settlement.market.models import rules_on

_ROWS_SHOWN = 100
_POSTINGS_SHOWN = 12


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    newest = Posting.objects.visible_to(request.user).current().order_by("-posted_at")
    postings = newest.select_related("recipient", "run")[:_POSTINGS_SHOWN]
    return render(request, "home.html", {"postings": postings})


@require_safe
def area(request: HttpRequest, area: str) -> HttpResponse:
    reports = [report for report in reports_for(request.user) if report.area == area]
    return render(request, "area.html", {"area": area, "reports": reports})


@require_safe
def report(request: HttpRequest, slug: str) -> HttpResponse:
    declared = report_or_404(request.user, slug)
    today = clock.operating_day(timezone.now())
    parameters = request.GET.copy()
    cursor = parameters.pop("cursor", [""])[-1]
    if not any(parameters.get(name) for name in ("day", "day_from", "day_to", "start", "end")):
        posted = Posting.objects.visible_to(request.user).filter(report=slug)
        latest = posted.order_by("-period_start").values_list("day", flat=True).first()
        parameters["day"] = str(latest or today)
    context = {
        "report": declared,
        "gates": [gate.rule(rules_on(today)) for gate in declared.gates],
        "parameters": parameters,
        "formats": ["json", *FORMATS],
    }
    try:
        context |= _rows(request.user, declared, dict(parameters.lists()), cursor)
    except BadFilter as error:
        return render(request, "report.html", {**context, "error": error}, status=400)
    note_read(request, declared)
    return render(request, "report.html", context)


def _rows(user: Any, report: Report, parameters: dict[str, list[str]], cursor: str) -> dict:
    query = parse_query(report, parameters)
    rows = Rows(user, query, cursor)
    page = rows.page(_ROWS_SHOWN)
    texts = [cells.text(page.rows, column).to_pylist() for column in rows.columns]
    postings = postings_for(user, query).select_related("recipient", "run")
    return {
        "columns": rows.columns,
        "rows": [zip(rows.columns, row, strict=True) for row in zip(*texts, strict=True)],
        "next_cursor": page.next_cursor,
        "empty": None if len(page.rows) else why_empty(query, rows.any_posted),
        "notices": notices(query),
        "postings": postings.order_by("-period_start", "-id")[:_POSTINGS_SHOWN],
    }
