"""Cuts a sheet into blocks: rows of counts, each lot with its header and its title."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from intersim_ros.counts.clock import split_stamp, time_span
from intersim_ros.counts.tables.header import Header, may_count, read_header
from intersim_ros.counts.tables.headings import read_headings, upper_rows
from intersim_ros.counts.tables.keys import is_clock, is_number
from intersim_ros.counts.tables.labels import NOTHING, Label, said
from intersim_ros.counts.tables.titles import Title, read_title
from intersim_ros.model.errors import InputError
from intersim_ros.scenario.tables import Row

LATEST_HEADER = 100  # rows; a file of something else is refused without being searched
_SAMPLE = 400  # rows that show what a column holds
_GAP = 12  # rows with no numbers that end the sample
_MOST_HEADERS = 5000
_TITLE_LINES = 30
_WIDEST = 2000  # columns


@dataclass(eq=False)
class Block:
    sheet: str
    header: Header
    title: Title
    rows: list[Row] = field(default_factory=list)
    lists_vehicles: bool = False  # each row is one vehicle, at its own time


def find_blocks(sheet: str, rows: list[Row], given: Label) -> list[Block]:
    """`given` is what the sheet's name says."""
    blocks: list[Block] = []
    header, title, tried = None, Title(), 0
    above: list[Row] = []  # since the last row of counts
    uppers: list[Row] = []
    for k, row in enumerate(rows):
        if header and _holds_counts(row, header):
            if above:
                title = read_title(_title_lines(above, uppers, row), title)
                blocks.append(Block(sheet, header, title))
            blocks[-1].rows.append(row)
            above, uppers = [], []
            continue
        if _may_be_header(row) and not (uppers and _are_units(row, uppers[-1], rows[k - 1])):
            if (tried := tried + 1) > _MOST_HEADERS:
                raise InputError(f"{row.place}over the limit of {_MOST_HEADERS:,} rows of headings")
            over, body = upper_rows(above, row), list(_sample(rows, k + 1))
            headings = read_headings(_under(row, above[-1]) if above else row, over)
            # The table's own word comes first, as the NB in a title may be part of a ramp's name.
            found = read_header(row, headings, body, NOTHING)
            if not found and body:
                lines = _title_lines([*above, row], [*over, row], body[0])
                stated = read_title(lines, title).label.within(given)
                found = read_header(row, headings, body, stated) if stated.says else None
            if not found or any(map(is_number, row.cells)):  # its sample will be read again
                tried += len(body) // 10
            if found:
                header, uppers = found, [*over, row]
        if not header and k > LATEST_HEADER:
            break
        above = [*above[-_TITLE_LINES:], row]
    return blocks


def _holds_counts(row: Row, header: Header) -> bool:
    """Even if all of them are missing."""
    if any(is_number(row.cell(column.at)) for column in header.counts):
        return True
    if "time" in header.keys or "date" in header.keys:
        time = row.cell(header.keys.get("time", header.keys.get("date")))
        if time_span(split_stamp(time)[1]) and (len(row.cells) > 1 or not split_stamp(time)[0]):
            return True
    named = [said(row.cell(k)).says >= sort for k, sort in header.labels.items()]
    return bool(named) and all(named) and not any(may_count(row.cell(c.at)) for c in header.counts)


def time_in(cell: str) -> str:
    """The time of day in a cell that can be nothing else."""
    date, time = split_stamp(cell)
    return time if (":" in cell or (date and time != "0:00")) and time_span(time) else ""


def is_entry(row: Row) -> bool:
    """Whether it has a time and names one approach or turn, where headings would name several."""
    sorts = [sort for cell in row.cells if (sort := said(cell).says - {"class"})]
    few = len(sorts) == 1 or (len(sorts) < 4 and any(each != sorts[0] for each in sorts))
    return few and any(map(time_in, row.cells))


def _may_be_header(row: Row) -> bool:
    if not 1 < len(row.cells) <= _WIDEST or is_entry(row):
        return False
    if sum(map(may_count, row.cells)) > 2 * sum(map(is_number, row.cells)):
        return True
    return any(said(a).is_movement and said(b).is_movement for a, b in pairwise(row.cells))


def _are_units(row: Row, header: Row, above: Row) -> bool:
    """Under headings that are complete, only classes and times can be a further row of them."""
    return above is header and not any(said(c).says - {"turn"} or is_clock(c) for c in row.cells)


def _under(row: Row, above: Row) -> Row:
    """Beside times that stand under one heading, the other headings are a row higher."""
    first = next(k for k, cell in enumerate(row.cells) if cell)
    if not is_clock(row.cells[first]) or not said(above.cell(first)).quantity:
        return row
    return row._replace(cells=[*above.cells[:first], *row.cells[first:]])


def _sample(rows: list[Row], start: int) -> Iterator[Row]:
    """The rows with numbers, up to what may be the next header."""
    latest = start
    for k in range(start, min(start + _SAMPLE, len(rows))):
        if any(map(is_number, rows[k].cells)):
            latest = k
            yield rows[k]
        elif k > latest + _GAP or (not rows[k].cells[0][:1].isdigit() and _may_be_header(rows[k])):
            return


def _title_lines(above: list[Row], headings: list[Row], first: Row) -> list[list[str]]:
    """The corner of the headings, over the times, may hold a title too."""
    corners = [row.cells[:1] for row in headings if ":" in first.cells[0]]
    return [row.cells for row in above if row not in headings] + [
        corner for corner in corners if said(corner[0]).says
    ]
