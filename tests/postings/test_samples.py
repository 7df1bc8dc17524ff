"""ERCOT's own files: loaded unedited, with no registry, and exported with the same values."""

import csv
import io
from datetime import datetime
from decimal import Decimal, InvalidOperation

import pytest

from postings.catalog import REPORTS
from postings.models import Duty, Posting
from tests.market import command, export, publish, zip_of
from tests.zips import only_file, unzipped

pytestmark = pytest.mark.django_db

SAMPLES = (
    "NP3-565-CD",
    "NP4-183-CD",
    "NP4-188-CD",
    "NP4-190-CD",
    "NP6-86-CD",
    "NP6-235-CD",
    "NP6-322-CD",
    "NP6-345-CD",
    "NP6-346-CD",
    "NP6-970-CD",
)


def table(content):
    if content.startswith(b"PK"):
        content = only_file(content)
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def value(cell):
    try:
        return Decimal(cell)
    except InvalidOperation:
        return cell.strip()


def values(rows):
    return sorted((tuple(map(value, row)) for row in rows), key=lambda row: [*map(_text, row)])


def _text(cell):
    return str(cell.normalize() + 0) if isinstance(cell, Decimal) else cell


@pytest.mark.parametrize("emil_id", SAMPLES)
def test_a_sample_exports_with_its_own_header_and_values(shared, emil_id):
    (path,) = (shared / "ercot/samples" / emil_id).iterdir()
    (report,) = (report for report in REPORTS.values() if report.emil_id == emil_id)
    header, *rows = table(path.read_bytes())
    command("ingest", path)
    days = sorted({datetime.strptime(row[0][:10], "%m/%d/%Y").date() for row in rows})
    exported = [row for day in days for row in export(report.slug, day)]
    assert values([row[name] for name in header] for row in exported) == values(rows)
    posting = Posting.objects.filter(report=report.slug).first()
    assert table(zip_of(posting))[0] == header


def test_the_bus_map_is_posted_as_the_five_files_that_came(shared):
    folder = shared / "ercot/samples/NP4-160-SG"
    command("ingest", folder)
    publish()
    posting = Posting.objects.get()
    assert posting.file_name.startswith("RPT.00010008.0000000000000000.")
    assert posting.file_name.endswith("_SP_List_and_EB_Mapping.zip")
    archive = unzipped(zip_of(posting))
    for path, name in zip(sorted(folder.iterdir()), sorted(archive), strict=True):
        (header, *rows), (ours, *posted) = table(path.read_bytes()), table(archive[name])
        assert (name[:-13], ours) == (path.name[:-20], header)
        assert values(posted) == values({tuple(row) for row in rows})


def test_a_few_real_files_leave_due_only_what_they_bear_on(shared):
    command("ingest", *(shared / "ercot/samples" / each for each in ("NP4-188-CD", "NP6-345-CD")))
    assert command("publish")[0].splitlines() == [
        "dam-mcpcs: 1 posted",
        "load-by-weather-zone: 1 posted",
    ]
    assert Duty.objects.count() == 2
