"""Every report in the catalogue, over whatever the demo has posted of it."""

import csv
import io

import lxml.html

from postings.catalog import REPORTS
from postings.formats import FORMATS
from postings.queries.record import shares_duties
from tests.pages import link, rows


def test_each_has_its_page_its_rows_in_every_format_a_posting_and_a_status(page, sign_in):
    def get(path):
        answer = page.request.get(path)
        assert answer.status == 200, path
        return answer.body()

    sign_in("staff")
    with_rows = 0
    for slug, report in REPORTS.items():
        shown = lxml.html.fromstring(get(f"/reports/{slug}/?order=oldest"))
        if shares_duties(report):
            get(f"/status/{slug}/")
        if not (address := link(shown, "CSV")):
            continue
        with_rows += 1
        posting = lxml.html.fromstring(get(shown.xpath("//*[@id='postings']//tbody//a/@href")[0]))
        assert bool(link(posting, "Read the statement")) == (slug in ("statement", "dam-statement"))
        _, *lines = csv.reader(io.StringIO(get(address).decode()))
        if not report.packed:
            first = rows(shown)[0]
            assert first == [" ".join(cell.split()) for cell in lines[0]], slug
        if explanation := link(shown, "Explain"):
            get(explanation)
        # One name's rows are enough to try the other formats on.
        narrowed = shown.xpath("//*[@id='rows']//tbody//a[starts-with(@href, '?')]/@href")
        query = (
            narrowed[0].replace("order=oldest&", "") if narrowed else address[address.index("?") :]
        )
        for name in ("json", *FORMATS):
            assert get(f"/api/v1/reports/{slug}/rows/{query}&utc=true&format={name}"), slug
    assert with_rows > len(REPORTS) / 2
