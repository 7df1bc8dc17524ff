"""One table of true values, saved in each of the ways that people and programs save it."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from xml.sax.saxutils import escape

import xlsxwriter

from tests.market import CHICAGO
from tests.zips import zipped

EXCEL_EPOCH = datetime(1899, 12, 30)


class Hour(int):
    """An hour ending."""


def local(moment):
    return moment.astimezone(CHICAGO)


def run(moment):
    return [local(moment), bool(local(moment).fold)]


def interval(moment):
    """The date, hour, quarter and flag."""
    wall = local(moment)
    return [wall.date(), Hour(wall.hour + 1), wall.minute // 15 + 1, bool(wall.fold)]


def workbook(sheets, hidden=()):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "remove_timezone": True}) as book:
        book.set_properties({"created": datetime(2026, 6, 10)})
        styles = {
            datetime: book.add_format({"num_format": "m/d/yyyy h:mm"}),
            date: book.add_format({"num_format": "m/d/yyyy"}),
            time: book.add_format({"num_format": "h:mm"}),
            timedelta: book.add_format({"num_format": "[h]:mm:ss"}),
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, row in enumerate(rows):
                for at, value in enumerate(row):
                    if isinstance(value, tuple):  # A formula and its result.
                        sheet.write_formula(line, at, value[0], None, value[1])
                    elif isinstance(value, str):
                        sheet.write_string(line, at, value)
                    else:
                        value = int(value) if isinstance(value, Hour) else value
                        sheet.write(line, at, value, styles.get(type(value)))
            if name in hidden:
                sheet.hide()
    return buffer.getvalue()


def as_xml(rows):
    header, *body = rows
    names = [re.sub(r"\W", "", name) for name in header]
    elements = [
        "".join(f"<{n}>{escape(text)}</{n}>" for n, text in zip(names, row, strict=True) if text)
        for row in body
    ]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<Rows xmlns="http://www.ercot.com/schema/2009-01/nodal/cdr">\n'
        + "".join(f"  <Row>{cells}</Row>\n" for cells in elements)
        + "</Rows>\n"
    )


def unchanged(value):
    return value


@dataclass(frozen=True)
class Form:
    header: Callable = unchanged
    day: Callable = "{:%m/%d/%Y}".format
    stamp: Callable = "{:%m/%d/%Y %H:%M:%S}".format
    hour: Callable = str
    flag: Callable = lambda flag: "Y" if flag else "N"
    number: Callable = "{:f}".format
    whole: Callable = str
    name: Callable = unchanged
    rows: Callable = unchanged
    delimiter: str = ","
    quoting: int = csv.QUOTE_MINIMAL
    line_end: str = "\n"
    text: Callable = unchanged
    encoding: str = "utf-8"
    markup: Callable | None = None
    binary: Callable | None = None
    packing: Callable = unchanged

    def cell(self, value):
        spellings = {
            datetime: self.stamp,
            date: self.day,
            Hour: self.hour,
            bool: self.flag,
            Decimal: self.number,
            int: self.whole,
            str: self.name,
        }
        return "" if value is None else spellings[type(value)](value)

    def save(self, header, body):
        rows = [list(map(self.header, header)), *(list(map(self.cell, row)) for row in body)]
        rows = self.rows(rows)
        if self.binary:
            return self.packing(self.binary(rows))
        text = self.markup(rows) if self.markup else self._delimited(rows)
        return self.packing(self.text(text).encode(self.encoding))

    def _delimited(self, rows):
        out = io.StringIO()
        options = {"delimiter": self.delimiter, "quoting": self.quoting}
        csv.writer(out, lineterminator=self.line_end, **options).writerows(rows)
        return out.getvalue()

    def but(self, other):
        """This form, with what `other` changes from the clean one."""
        changes = {k: value for k, value in vars(other).items() if value != getattr(CLEAN, k)}
        return replace(self, **changes)


def renamed(**names):
    return Form(header=lambda name: names.get(name, name))


def words(name):
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", name)


def serial(moment):
    return (moment.replace(tzinfo=None) - EXCEL_EPOCH) / timedelta(days=1)


def short_day(day):
    return f"{day.month}/{day.day}/{day:%y}"


def grouped(number):
    return f"{number:,.6f}"


def european(text):
    return text.translate(str.maketrans(".,", ",."))


def padded(row, width):
    return [*row, *[""] * (width - len(row))]


CLEAN = Form()
XLSX = Form(
    **dict.fromkeys(("day", "stamp", "hour", "flag", "number", "whole"), unchanged),
    binary=lambda rows: workbook({"Data": rows}),
)

ENCODINGS = {
    "UTF-8 with a BOM": Form(encoding="utf-8-sig"),
    "UTF-16": Form(encoding="utf-16"),
    "UTF-16 big-endian without a BOM": Form(encoding="utf-16-be"),
    "Windows-1252": Form(encoding="cp1252"),
}
SPLITS = {
    "semicolons": Form(delimiter=";"),
    "tabs": Form(delimiter="\t"),
    "bars": Form(delimiter="|"),
    "every cell quoted": Form(quoting=csv.QUOTE_ALL),
    "a sep line": Form(delimiter=";", text="sep=;\r\n{}".format),
}
LINE_ENDS = {
    "CRLF": Form(line_end="\r\n"),
    "CR": Form(line_end="\r"),
    "CR CR LF": Form(line_end="\r\r\n"),
}
ARRANGEMENTS = {
    "title rows": Form(rows=lambda rows: [["Name"], ["Exported by", "Pat"], [], *rows]),
    "a padded title": Form(rows=lambda rows: [padded(["June; final"], len(rows[0])), *rows]),
    "empty rows": Form(rows=lambda r: [r[0], [], r[1], ["  "], [""] * len(r[0]), *r[2:], [], []]),
    "a footer": Form(rows=lambda rows: [*rows, [], ["Prepared by the metering desk"], ["# end"]]),
    "a totals row": Form(rows=lambda rows: [*rows, padded(["Total", "", "9"], len(rows[0]))]),
    "trailing commas": Form(rows=lambda rows: [[*row, "", ""] for row in rows]),
    "trailing commas below the header": Form(rows=lambda r: [r[0], *([*x, ""] for x in r[1:])]),
    "a trailing comma in the header": Form(rows=lambda rows: [[*rows[0], ""], *rows[1:]]),
    "columns reversed": Form(rows=lambda rows: [row[::-1] for row in rows]),
    "an extra column": Form(
        rows=lambda rows: [["Remark", *rows[0]], *(['a, "b"\nc', *row] for row in rows[1:])]
    ),
    "an unnamed index": Form(rows=lambda r: [[str(n or ""), *row] for n, row in enumerate(r)]),
    "rows reversed": Form(rows=lambda rows: [rows[0], *rows[:0:-1]]),
    "rows repeated": Form(rows=lambda rows: [*rows, *rows[1:]]),
    "files joined end to end": Form(rows=lambda rows: [*rows[:2], rows[0], *rows[2:]]),
}
HEADERS = {
    "capitals": Form(header=str.upper),
    "spaced words": Form(header=lambda name: f" {words(name)} "),
    "snake_case": Form(header=lambda name: words(name).lower().replace(" ", "_")),
    "camelCase": Form(header=lambda name: name[0].lower() + name[1:]),
    "SCEDTimeStamp": renamed(SCEDTimestamp="SCEDTimeStamp", DSTFlag="RepeatedHourFlag"),
    "SCED Time Stamp": renamed(SCEDTimestamp="SCED Time Stamp", DeliveryHour="Hour Ending"),
    "the API's names": renamed(
        RepeatedHourFlag="repeatHourFlag",
        DSTFlag="repeatHourFlag",
        DeliveryInterval="deliveryInt",
        DeliveryDate="operatingDay",
    ),
    "CappedLMP": renamed(LMP="CappedLMP"),
    "units in the header": renamed(
        LMP="LMP ($/MWh)", MWh="MWh [MWh]", NameplateMW="Nameplate (MW)"
    ),
}
TIMES = {
    "6/10/26": Form(day=short_day, stamp=lambda t: f"{short_day(t)} {t.hour}:{t:%M:%S}"),
    "ISO": Form(day=str, stamp="{:%Y-%m-%d %H:%M:%S}".format),
    "ISO with T": Form(day="{}T00:00:00".format, stamp="{:%Y-%m-%dT%H:%M:%S}.000".format),
    "10-JUN-26": Form(
        day=lambda day: f"{day:%d-%b-%y}".upper(), stamp="{:%d-%b-%Y %H:%M:%S}".format
    ),
    "June 10, 2026": Form(day="{:%B %d, %Y}".format),
    "20260610": Form(day="{:%Y%m%d}".format),
    "Excel's day numbers": Form(
        day=lambda day: str((day - EXCEL_EPOCH.date()).days), stamp=lambda t: f"{serial(t):.5f}"
    ),
    "an offset": Form(stamp=datetime.isoformat),
    "UTC": Form(stamp=lambda t: f"{t.astimezone(UTC):%Y-%m-%dT%H:%M:%S}Z"),
    "a zone's name": Form(stamp="{:%m/%d/%Y %H:%M:%S %Z}".format),
    "AM and PM": Form(day="{:%m/%d/%Y} 12:00:00 AM".format, stamp="{:%m/%d/%Y %I:%M:%S %p}".format),
    "midnight with no time": Form(stamp=lambda t: CLEAN.stamp(t).removesuffix(" 00:00:00")),
}
HOURS = {
    "hour 01": Form(hour="{:02}".format),
    "hour 1:00 to 24:00": Form(hour="{}:00".format),
    "hour 01:00:00": Form(hour="{:02}:00:00".format),
    "hour 0100": Form(hour="{:02}00".format),
    "hour 100": Form(hour="{}00".format),
    "hour HE01": Form(hour="HE{:02}".format),
    "hour 1.0": Form(hour="{}.0".format, whole="{}.0".format),
}
FLAGS = {
    "true and false": Form(flag=lambda flag: str(flag).lower()),
    "Yes and No": Form(flag=lambda flag: "Yes" if flag else "No"),
    "1 and 0": Form(flag=lambda flag: str(int(flag))),
}
NUMBERS = {
    "padded numbers": Form(number="{:>14f}".format),
    ".25": Form(number=lambda number: re.sub(r"\b0\.", ".", f"{number:f}")),
    "1,234.50": Form(number=grouped),
    "$12.00": Form(number=lambda number: f"{'-' * (number < 0)}${grouped(abs(number))}"),
    "(12.00)": Form(number=lambda n: f"({grouped(-n)})" if n < 0 else f"{grouped(n)} "),
    "12.00-": Form(number=lambda number: f"{abs(number):f}{'-' * (number < 0)}"),
    "a typographic minus": Form(number=lambda n: f"{n:+f}".replace("-", "\N{MINUS SIGN}")),
    "exponents": Form(number="{:E}".format),
    "decimal commas": Form(number=lambda number: european(f"{number:.6f}")),
    "1.234,50": Form(number=lambda number: european(grouped(number))),
    "1 234,50": Form(number=lambda n: european(grouped(n)).replace(".", "\N{NO-BREAK SPACE}")),
}
NAMES = {
    "non-breaking spaces": Form(name="\N{NO-BREAK SPACE}{}\N{NO-BREAK SPACE} ".format),
    "names guarded as formulas": Form(name='="{}"'.format),
}
PACKINGS = {
    "a zip": Form(packing=lambda content: zipped({"a/b.csv": content, "__MACOSX/._b": b"\0"})),
    "a zip of zips": Form(packing=lambda content: zipped({"a.zip": zipped({"b.txt": content})})),
}
WHOLE_FILES = {
    "no final line break": Form(text=str.rstrip),
    "mixed line ends": Form(text=lambda text: text.replace("\n", "\r\n", 2)),
    "a space after each comma": Form(
        quoting=csv.QUOTE_ALL, text=lambda text: text.replace('","', '", "')
    ),
    "semicolons and decimal commas": NUMBERS["decimal commas"].but(SPLITS["semicolons"]),
    "Excel's Unicode text": Form(delimiter="\t", line_end="\r\n", encoding="utf-16"),
    "accents stored apart": Form(name=lambda name: name.replace("é", "e\u0301")),
    "XML": Form(markup=as_xml),
    "XML in UTF-16": Form(markup=as_xml, encoding="utf-16"),
    "XLSX": XLSX,
    "XLSX of text": Form(binary=XLSX.binary),
    "XLSX with hours as times": replace(
        XLSX, hour=lambda hour: time(hour) if hour < 24 else timedelta(hours=24)
    ),
    "XLSX with a title and other sheets": replace(
        XLSX,
        binary=lambda rows: workbook(
            {
                "Cover": [["Name"], ["Pat"]],
                "Data": [["June"], [], *([None, *row] for row in rows)],
                "Empty": [],
                "Draft": [rows[0], ["nonsense"] * len(rows[0])],
            },
            hidden=["Draft"],
        ),
    ),
    "XLSX in a zip": XLSX.but(PACKINGS["a zip"]),
}

COMBINING = (
    *(ENCODINGS, SPLITS, LINE_ENDS, ARRANGEMENTS, HEADERS),
    *(TIMES, HOURS, FLAGS, NUMBERS, NAMES, PACKINGS),
)
"""One form from each of these goes with one from any other."""
FORMS = {name: form for group in (*COMBINING, WHOLE_FILES) for name, form in group.items()}
