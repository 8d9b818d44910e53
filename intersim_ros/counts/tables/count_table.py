"""Reads the rows of a block: whose counts each holds, and which rows are only sums."""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from intersim_ros.counts.clock import DAY, days_later, split_stamp, time_span
from intersim_ros.counts.tables.blocks import Block
from intersim_ros.counts.tables.header import Column, Header
from intersim_ros.counts.tables.labels import NOTHING, Label
from intersim_ros.counts.tables.measures import period_of
from intersim_ros.model.errors import InputError, show
from intersim_ros.scenario.spelling import fold, number
from intersim_ros.scenario.tables import Row, check_width

SUM = "\0sum"  # no cell's text
_LONGEST_SUM = 400  # rows


class CountRow(NamedTuple):
    """Counts of one site in one interval."""

    row: Row
    block: Block
    columns: tuple[Column, ...] = ()
    site: str = ""
    name: str = ""
    date: str = ""  # as written
    time: str = ""
    start: int | None = None  # min since midnight
    end: int | None = None
    label: Label = NOTHING  # what the row itself says
    skipped: str = ""  # SUM, or the cell that is not understood
    fault: InputError | None = None  # raised only if its site is chosen
    period: str = ""  # am, midday or pm, if the file names one


def count_rows(blocks: list[Block]) -> Iterator[CountRow]:
    """Of one sheet."""
    last: dict[int, str] = {}
    for k, block in enumerate(blocks):
        if k and block.header is not blocks[k - 1].header:
            last = {}
        yield from _block_rows(block, last)


def _block_rows(block: Block, last: dict[int, str]) -> Iterator[CountRow]:
    """`last` has each column's latest text, for merged cells and values written only once."""
    header = block.header
    placed = [_is_placed(row, header) for row in block.rows]
    final = max((k for k, each in enumerate(placed) if each), default=-1)
    above: list[Row] = []
    in_summary = False
    for k, row in enumerate(block.rows):
        if _is_total(row, header, placed[k]) or (
            not placed[k] and (in_summary or 0 <= final < k or rows_summed(row, header, above))
        ):
            in_summary = True
            site = last.get(header.keys.get("id", header.keys.get("name", -1)), "")
            yield CountRow(row, block, site=site.removesuffix(".0"), skipped=SUM)
            continue
        in_summary = False
        above.append(row)
        counted = _count_row(row, block, last)
        if header.counts[0].time:
            for column in header.counts:
                yield _timed(counted._replace(columns=(column,)), column.time)
        else:
            yield counted


def _is_placed(row: Row, header: Header) -> bool:
    """Whether the row says which interval, movement or site it is for."""
    if time := row.cell(header.keys.get("time")):
        return time[:1].isdigit() or time_span(split_stamp(time)[1]) is not None
    if header.labels or "time" in header.keys:
        return any(map(row.cell, header.labels))
    return not header.keys or any(map(row.cell, header.keys.values()))


def _is_total(row: Row, header: Header, placed: bool) -> bool:
    for column, cell in enumerate(row.cells):
        # In a column of classes, the total is a class: that of all vehicles.
        if not cell[-1:].isdigit() and _ends_in_total(cell):
            return header.labels.get(column) != frozenset({"class"}) or not placed
    time = row.cell(header.keys.get("time", header.keys.get("date")))
    if time[:1].isdigit() and time_span(split_stamp(time)[1]):
        return False
    return bool(header.keys.keys() & {"time", "date"}) and not header.labels and row.is_total


@functools.lru_cache(maxsize=4096)
def _ends_in_total(text: str) -> bool:
    return fold(text).endswith(("total", "totals")) or text.lower().rstrip(".").endswith(" tot")


@functools.lru_cache(maxsize=4096)
def value(text: str) -> float:
    return number(text, ".") or 0


def values(row: Row, header: Header) -> list[float]:
    return [value(row.cell(column.at)) for column in header.counts]


def rows_summed(row: Row, header: Header, above: list[Row]) -> int:
    """How many of the last rows this one is the sum of: two or more, or else none."""
    rest = values(row, header)
    for k, each in enumerate(itertools.islice(reversed(above), _LONGEST_SUM)):
        rest = [a - b for a, b in zip(rest, values(each, header), strict=True)]
        if (k and not any(rest)) or min(rest) < 0:
            return 0 if any(rest) else k + 1
    return 0


def _count_row(row: Row, block: Block, last: dict[int, str]) -> CountRow:
    header, keys = block.header, block.header.keys

    def filled(column: int | None) -> str:
        if column is None:
            return ""
        text = row.cell(column).removesuffix(".0")
        last[column] = text or ("" if block.lists_vehicles else last.get(column, ""))
        return last[column]

    label, unknown = NOTHING, ""
    for column, sort in header.labels.items():
        part = header.label(column, filled(column))
        label = label.within(part)
        needed = sort if column == keys.get("measure") else sort - {"class"}
        unknown = unknown or ("" if part.says >= needed else filled(column) or "nothing")
    site = filled(keys.get("id", keys.get("name")))
    name = row.cell(keys.get("name"))
    # Rows that differ in something else may share one time.
    when = filled if any(map(row.cell, header.labels)) else row.cell
    date, time = split_stamp(when(keys.get("time")))
    hour, minute = time.removesuffix(".0"), when(keys.get("minute")).removesuffix(".0")
    if hour.isdigit() and len(hour) < 3 and minute.isdigit():
        time = f"{hour}:{minute:0>2}"
    if written := filled(keys.get("date")):
        if len(written) < 3 and keys.keys() >= {"year", "month"}:
            written = f"{filled(keys['year'])}-{filled(keys['month'])}-{written}"
        day, stamped = split_stamp(written)
        if stamped.endswith("Z") and (local := time_span(time)) and (utc := time_span(stamped)):
            day = days_later(day, round((utc[0] - local[0]) / DAY))
        date = date if date and not row.cell(keys["date"]) else day or date or written
        time = stamped if "time" not in keys and day and day != written else time
    last[-1] = date = date or last.get(-1, "")
    counted = CountRow(row, block, header.counts, site or name, name, date, label=label)
    if "period" in keys:
        counted = counted._replace(period=period_of(filled(keys["period"])))
    if unknown or ("measure" in keys and label.kind == "derived"):
        return counted._replace(skipped=unknown or SUM)
    if time or "time" in keys:
        counted = _timed(counted, time)
    if ending := time_span(split_stamp(when(keys.get("end")))[1]):
        counted = counted._replace(end=ending[0] or DAY)
    try:
        _check_width(row, block)
    except InputError as error:
        return counted._replace(fault=counted.fault or error)
    return counted


def _timed(counted: CountRow, text: str) -> CountRow:
    date, time = split_stamp(text)
    if span := time_span(time):
        return counted._replace(date=date or counted.date, time=time, start=span[0], end=span[1])
    if not any(values(counted.row, counted.block.header)):
        return counted._replace(skipped=text or "nothing")
    wrong = f"{counted.row.place}the time is {show(text)}; write it as 07:15, 0715 or 7:15 AM"
    return counted._replace(fault=InputError(wrong))


def _check_width(row: Row, block: Block) -> None:
    """In CSV, a cell too many may be a value cut in two. It may also be the row's sum."""
    header = block.header
    extra = row.cells[len(header.row.cells) :]
    if extra and not block.sheet and number(extra[-1], ".") != sum(values(row, header)):
        check_width(row, header.row)
