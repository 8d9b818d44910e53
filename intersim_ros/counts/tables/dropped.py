"""Refuses to leave out what may be counts of vehicles, unless --ignore says so."""

from collections import defaultdict
from collections.abc import Iterator

from intersim_ros.counts.tables.blocks import Block
from intersim_ros.counts.tables.count_table import SUM, CountRow, value, values
from intersim_ros.counts.tables.headings import Heading
from intersim_ros.counts.tables.hints import Ignored, to_ignore, to_read_as
from intersim_ros.counts.tables.keys import is_number
from intersim_ros.counts.tables.labels import said
from intersim_ros.counts.tables.measures import (
    is_numbering,
    names_measure,
    names_other_figure,
    names_people,
    names_total,
    names_traffic,
    words,
)
from intersim_ros.counts.tables.totals import adds_up
from intersim_ros.model.errors import InputError, listed, show
from intersim_ros.scenario.tables import Row

_SAMPLE = 50  # rows that show whether a column is a sum
_WIDEST = 2000  # columns


def check_columns(rows: list[CountRow], ignored: Ignored) -> list[str]:
    """Gives the ignored columns that have no heading, which nothing else would mention."""
    blocks: dict[Block, dict[int, Row]] = defaultdict(dict)
    for row in rows:
        blocks[row.block][row.row.line] = row.row
    unheaded = []
    for block, each in blocks.items():
        for heading in block.header.unread.values():
            ignored.covers(heading.own, heading.text)
        lost = []
        for heading in _unread_counts(block, list(each.values())):
            if not ignored.covers(heading.own, heading.text):
                lost.append(heading)
            elif heading not in block.header.unread.values():
                unheaded.append(heading.text)
        if lost:
            names = [*dict.fromkeys(heading.text for heading in lost)]
            example = "count" if block.lists_vehicles else "MEANING"
            own, text, label = lost[0]
            unknown = (text.removesuffix(own).strip() if label else "") or own
            meaning = f"say what it is with {to_read_as(unknown, example)}, or "
            raise InputError(
                f"{block.header.row.place}there seem to be counts under "
                f"{listed(map(show, names), 8)}, but not of a known approach, turn and class; "
                f"{meaning * bool(own)}leave them out with {to_ignore(names[:30])}"
            )
    return unheaded


def _unread_counts(block: Block, rows: list[Row]) -> Iterator[Heading]:
    header = block.header
    counts = [each.at for each in header.counts]
    keys = {*header.keys.values(), *header.labels}
    # Beside a lone `Volume` with no times, as in GMNS, the other numbers describe the movement.
    timed = block.lists_vehicles or "time" in header.keys
    alone = len(counts) == 1 and not timed and not header.counts[0].label.says
    first = max((k for k in keys if k < counts[0]), default=-1)
    taken, apart = {*counts, *keys}, False
    for k in range(min(max(len(row.cells) for row in rows), _WIDEST)):
        if k in taken:
            continue
        heading = header.unread.get(k) or Heading("", f"column {k + 1}", None)
        cells = [cell for row in rows if any(map(str.isalnum, cell := row.cell(k)))]
        apart = apart or (k > counts[-1] and not cells and not heading.own)
        numbers = [value(cell) for cell in cells if is_number(cell)]
        if not any(numbers) or 2 * len(numbers) < len(cells) or _is_no_count(heading):
            continue
        if not (names_traffic(heading.text) or (counts[0] < k < counts[-1] and heading.own)):
            beside = block.lists_vehicles or (k > first and (heading.own or not apart))
            whole = all(each >= 0 and each % 1 == 0 for each in numbers)
            varied = len({*numbers}) > 1 or len(numbers) < 3
            full = bool(heading.own) or 2 * len(numbers) > len(rows)
            if (alone and heading.own) or is_numbering(numbers):
                continue
            if not (beside and whole and varied and full):
                continue
        filled = [row for row in rows if value(row.cell(k))][:_SAMPLE]
        if block.lists_vehicles or not all(adds_up(k, filled, header)):
            yield heading


def _is_no_count(heading: Heading) -> bool:
    """The lowest heading decides, but `Lane 2` under an approach holds counts."""
    own = heading.own
    lane = "lane" in own.lower() and names_traffic(heading.text)
    other = names_measure(own) or (names_other_figure(own) and not lane)
    people = names_people(own) or (heading.label or said(own)).kind in ("unmotorised", "derived")
    total = names_total(own) and "all" not in words(own)  # `All other` must show that it adds up
    return other or people or total


def check_rows(rows: list[CountRow], ignored: Ignored) -> None:
    lost: dict[str, Row] = {}
    for row in rows:
        name = row.skipped
        if name in ("", SUM) or name in lost or ignored.covers(name):
            continue
        harmless = names_people(name) or names_total(name) or names_measure(name)
        if any(values(row.row, row.block.header)) and not harmless:
            lost[name] = row.row
    if lost:
        name, first = next(iter(lost.items()))
        raise InputError(
            f"{first.place}there are counts for {listed(map(show, lost), 8)}, but that is no known "
            f"approach, turn or class; say what it is with {to_read_as(name, 'MEANING')}, or leave "
            f"them out with {to_ignore([*lost][:30])}"
        )


def check_measures(rows: list[CountRow], kinds: dict[str, str]) -> None:
    """A summary may give several volumes, such as today's and a forecast."""
    named = {row.label.vehicles: row.row for row in rows if "measure" in row.block.header.keys}
    if len(whole := [name for name in named if kinds.get(name) == "all"]) > 1:
        raise InputError(
            f"{named[whole[1]].place}the volumes could be {' or '.join(map(show, whole[:8]))}; "
            f"leave out all but one, as in {to_ignore(whole[1:30])}"
        )
