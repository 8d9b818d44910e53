"""Reads a list of times and movements in which no heading says where the counts are."""

from intersim_ros.counts.clock import time_of_day
from intersim_ros.counts.tables.blocks import LATEST_HEADER, Block, find_blocks, is_entry, time_in
from intersim_ros.counts.tables.hints import to_ignore, to_read_as
from intersim_ros.counts.tables.labels import Label
from intersim_ros.counts.tables.measures import is_numbering, names_other_figure
from intersim_ros.model.errors import InputError, listed, show
from intersim_ros.scenario.tables import Row

_SAMPLE = 100  # rows


def find_list(sheet: str, rows: list[Row], given: Label) -> list[Block]:
    """Regular times have counts under some heading. Irregular ones are each one vehicle's."""
    first = next((k for k, row in enumerate(rows[:LATEST_HEADER]) if is_entry(row)), 0)
    while first and any(map(time_in, rows[first - 1].cells)):  # an entry that is not understood
        first -= 1
    if not first:
        return []
    above, header, body = rows[: first - 1], rows[first - 1], rows[first:]
    sample, width = (
        [row for row in body[: _SAMPLE + LATEST_HEADER] if is_entry(row)],
        len(header.cells),
    )
    times = [next(filter(None, map(time_in, row.cells))) for row in sample]
    if 2 * sum((time_of_day(time, floor=True) or 0) % 5 > 0 for time in times) > len(times):
        ones = [_with_cell(row, width, "1") if len(row.cells) > 1 else row for row in body]
        blocks = find_blocks(sheet, [*above, _with_cell(header, width, "Count"), *ones], given)
        for block in blocks:
            block.lists_vehicles = True
        return blocks
    found = [
        k
        for k, heading in enumerate(header.cells)
        if all(row.cell(k).isdecimal() and len(row.cell(k)) < 6 for row in sample if row.cell(k))
        and (values := [int(row.cell(k)) for row in sample if row.cell(k)])
        and not (names_other_figure(heading) or is_numbering(values) or len({*values}) < 2)
    ]
    if len(found) > 1:
        names = [header.cells[k] for k in found]
        raise InputError(
            f"{header.place}the counts could be under {listed(map(show, names), 8)}; name "
            f"their column and leave out the rest, as in {to_read_as(names[-1], 'count')} "
            f"{to_ignore(names[:-1][:30])}"
        )
    if not found:
        return []
    cells = [f"Count ({c[:20]})" if k in found else c for k, c in enumerate(header.cells)]
    return find_blocks(sheet, [*above, header._replace(cells=cells), *body], given)


def _with_cell(row: Row, at: int, text: str) -> Row:
    return row._replace(cells=[*map(row.cell, range(at)), text, *row.cells[at:]])
