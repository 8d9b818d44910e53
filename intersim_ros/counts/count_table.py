"""Finds the rows of turning-movement counts in a table: one row for each interval."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from intersim_ros.counts.clock import split_stamp, time_span
from intersim_ros.counts.reading import BOUNDS, COUNTED
from intersim_ros.model.errors import InputError, show
from intersim_ros.scenario.spelling import fold, number, spelled
from intersim_ros.scenario.tables import Row, check_width, find_columns

_COLUMNS = {
    "id": ("intid", "intersectionid", "siteid", "locationid", "nodeid", "node"),
    "name": ("intersection", "intersectionname", "intname", "site", "location", "junction", "name"),
    "row id": ("id",),
    "date": ("date", "countdate", "startdate", "day"),
    "time": (
        *("starttime", "start", "time", "timestamp", "datetime", "from", "begin", "begintime"),
        *("intervalstart", "timeperiod", "timeofday", "hour", "interval", "period"),
    ),
    "end": ("endtime", "end", "to", "intervalend", "timeending", "ending"),
}
_TITLE_MINUTES = re.compile(r"\b([1-9]\d{0,2})[ -]?min", re.IGNORECASE)


class Header(NamedTuple):
    row: Row
    columns: dict[str, int]
    movements: dict[str, int]
    ignored: list[str]
    minutes: int | None  # how long each count lasts, if a title says


class CountRow(NamedTuple):
    row: Row
    header: Header
    intersection: str
    name: str
    date: str  # as written
    time: str
    start: int | None  # min since midnight
    end: int | None


def movement_columns(row: Row, headings: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(headings):
        if name := spelled(re.sub(r"[(\[].{0,20}[)\]]$", "", heading), COUNTED):
            if name in columns:
                raise InputError(f"{row.place}two columns are for {name}")
            columns[name] = column
    return columns


def count_rows(rows: list[Row], sheet: str) -> Iterator[CountRow]:
    """`sheet` names the intersection where no column does."""
    header: Header | None = None
    last: CountRow | None = None
    above: list[Row] = []
    for k, row in enumerate(rows):
        columns = header.movements.values() if header else ()
        numeric = any(_is_number(row.cell(column)) for column in columns)
        if not numeric and (found := _header(row, rows[max(k - 5, 0) : k], header)):
            header, last, above = found, None, []
        elif header and not _is_sum(row, header, above):
            if counted := _count_row(row, header, last, sheet, numeric):
                last = counted
                above.append(row)
                yield counted
        elif not header and k > 100:
            return


def _is_number(text: str) -> bool:
    return text.isdigit() or number(text, ".") is not None


def _header(row: Row, titles: list[Row], earlier: Header | None) -> Header | None:
    headings = row.cells
    if len(movement_columns(row, headings)) < 2 and titles:
        headings = _joined(titles, row)
    if not (movements := movement_columns(row, headings)):
        return None
    if len(row.cells) == 1:  # a title that happens to name a movement
        return None
    row = row._replace(cells=headings)
    columns = find_columns(row, _COLUMNS)
    if "row id" in columns and not {"id", "name"} & {*columns}:
        columns["id"] = columns["row id"]
    used = {*columns.values(), *movements.values()}
    ignored = [each for k, each in enumerate(headings) if each and k not in used]
    stated = _TITLE_MINUTES.search(" ".join(cell for title in titles for cell in title.cells))
    minutes = int(stated[1]) if stated else earlier.minutes if earlier else None
    return Header(row, columns, movements, ignored, minutes)


def _joined(titles: list[Row], row: Row) -> list[str]:
    """Headings in two rows: Northbound, spanning Left, Thru and Right."""
    upper = next((t for t in titles[:-3:-1] if any(spelled(c, BOUNDS) for c in t.cells)), None)
    if upper is None:
        return row.cells
    headings, bound = [], None
    for column in range(max(len(row.cells), len(upper.cells))):
        over, under = upper.cell(column), row.cell(column)
        bound = spelled(over, BOUNDS) if over else bound
        headings.append(f"{bound} {under}" if bound and under else under or over)
    return headings


def _is_sum(row: Row, header: Header, above: list[Row]) -> bool:
    """A row of totals, labelled or not."""
    time = row.cell(header.columns.get("time", header.columns.get("date")))
    if any(not c[-1:].isdigit() and fold(c).endswith(("total", "totals")) for c in row.cells):
        return True
    if time[:1].isdigit() and time_span(split_stamp(time)[1]):
        return False
    if row.is_total and header.columns.keys() & {"time", "date"}:
        return True
    if time or len(above) < 2 or "time" not in header.columns:
        return False
    return all(
        sum(number(each.cell(c), ".") or 0 for each in above) == (number(row.cell(c), ".") or 0)
        for c in header.movements.values()
        if len(row.cells) > 1
    )


def _count_row(
    row: Row, header: Header, last: CountRow | None, sheet: str, numeric: bool
) -> CountRow | None:
    cells = {name: row.cell(column) for name, column in header.columns.items()}
    date, time = split_stamp(cells.get("time", ""))
    if written := cells.get("date"):
        day, stamped = split_stamp(written)
        date = day or date or written
        time = stamped if "time" not in cells and day and day != written else time
    span = time_span(time)
    if span is None and not numeric:
        return None  # a remark
    if span is None and (time or "time" in cells):
        raise InputError(f"{row.place}the time is {show(time)}; write it as 07:15, 0715 or 7:15 AM")
    if span is None and "end" in cells:
        raise InputError(f"{header.row.place}there is an end time, but no column for the start")
    check_width(row, header.row)
    start, end = span or (None, None)
    if ending := time_span(split_stamp(cells.get("end", ""))[1]):
        end = ending[0] or 24 * 60
    name = cells.get("name", "")
    key = cells.get("id", name).removesuffix(".0")
    if last:  # merged cells, or a value written only where it changes
        date = date or last.date
        key, name = (key, name) if key else (last.intersection, last.name)
    return CountRow(row, header, key or name or sheet, name, date, time, start, end)
