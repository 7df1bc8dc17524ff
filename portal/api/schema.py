"""Gives each report its own path in the OpenAPI schema, with its own filters and columns."""

from copy import deepcopy
from typing import Any

from postings.areas import Reader
from postings.catalog import reports_for
from postings.filters import column_filters
from postings.report import Report
from postings.utc_columns import UtcColumns
from settlement.tables.columns import Column, Kind

_ROWS = "/api/v1/reports/{slug}/rows/"
_TYPES: dict[Kind, dict[str, Any]] = {
    Kind.TEXT: {"type": "string"},
    Kind.NUMBER: {"type": "number"},
    Kind.INTEGER: {"type": "integer"},
    Kind.FLAG: {"type": "boolean"},
    Kind.DATE: {"type": "string", "format": "date"},
    Kind.TIMESTAMP: {"type": "string", "format": "date-time"},
    Kind.DELIVERY_DATE: {"type": "string", "format": "date"},
    Kind.HOUR: {"type": "integer", "minimum": 1, "maximum": 24},
    Kind.INTERVAL: {"type": "integer", "minimum": 1, "maximum": 4},
    Kind.REPEATED: {"type": "boolean"},
}
_MEANINGS = {"IN": "Any of these.", ">=": "At least this.", "<=": "At most this."}


def add_report_paths(result: dict[str, Any], request: Any, **_: Any) -> dict[str, Any]:
    generic = result["paths"][_ROWS]["get"]
    page = result["components"]["schemas"]["RowPage"]
    for report in reports_for(request.user if request else Reader()):
        operation = deepcopy(generic)
        operation |= {
            "operationId": f"get_{report.slug.replace('-', '_')}_rows",
            "summary": report.title,
            "description": report.description,
            "tags": ["rows"],
            "parameters": [p for p in operation["parameters"] if p["in"] != "path"]
            + _filters(report),
        }
        schema = deepcopy(page)
        columns = UtcColumns(report).report.table.by_header
        schema["properties"]["results"]["items"] = {
            "type": "object",
            "properties": {name: _property(column) for name, column in columns.items()},
        }
        operation["responses"]["200"]["content"]["application/json"]["schema"] = schema
        result["paths"][_ROWS.format(slug=report.slug)] = {"get": operation}
    return result


def _filters(report: Report) -> list[dict[str, Any]]:
    filters = []
    for name, (column, operator) in column_filters(report).items():
        one = _TYPES[column.kind]
        schema = {"type": "array", "items": one} if operator == "IN" else one
        filters.append({"name": name, "schema": schema, "description": _MEANINGS[operator]})
    if report.recipient:
        about = "Only this recipient's rows. For staff, who may read them all."
        filters.append({"name": "participant", "schema": _TYPES[Kind.TEXT], "description": about})
    return [{"in": "query", **each} for each in filters]


def _property(column: Column) -> dict[str, Any]:
    unit = f" In {column.unit}." if column.unit else ""
    nullable = column.nullable or bool(column.since or column.until)
    return {**_TYPES[column.kind], "description": column.description + unit, "nullable": nullable}
