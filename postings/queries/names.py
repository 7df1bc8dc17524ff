"""The Settlement Points, buses, meters and Resources that postings name."""

from functools import lru_cache

import pyarrow as pa

from postings.queries.row_files import RowFile, source
from postings.report import Report
from settlement.tables import duck

NAME_KINDS = {
    "point": "Settlement Point",
    "bus": "Electrical Bus",
    "meter": "Meter",
    "resource": "Resource",
}
"""By field."""


@lru_cache(maxsize=256)
def names_in(report: Report, field: str, files: tuple[RowFile, ...]) -> pa.Array:
    """A field's distinct values, sorted. Stored files never change, so the answer can be kept."""
    sql, parameters = source(report.table, files, used=[field])
    select = f'SELECT DISTINCT "{field}" FROM {sql} WHERE "{field}" IS NOT NULL ORDER BY 1'
    return duck.query(select, parameters)[field].combine_chunks()
