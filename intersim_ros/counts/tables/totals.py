"""Holds what was read against the file's own sums, and finds sums that pass for counts."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

from intersim_ros.counts.tables.account import lines
from intersim_ros.counts.tables.blocks import Block
from intersim_ros.counts.tables.count_table import SUM, CountRow, rows_summed, value, values
from intersim_ros.counts.tables.header import Header
from intersim_ros.counts.tables.keys import is_number
from intersim_ros.counts.tables.labels import NOTHING
from intersim_ros.counts.tables.measures import names_other_figure, names_people, names_total, words
from intersim_ros.model.errors import InputError, show
from intersim_ros.scenario.tables import Row

_REMEDY = "mend the file, or give --ignore totals to read the counts as they are"
_PLAIN = {"total", "totals", "tot", "sum", "grand", "app", "approach", "int", "intersection"}


def mark_sums(rows: list[CountRow]) -> list[CountRow]:
    """A form that has a row for every time of day may hold a sum in one that was not used."""
    above: dict[object, list[Row]] = defaultdict(list)
    unused: dict[object, bool] = {}
    marked = []
    for row in rows:
        header, key = row.block.header, (row.block, row.label)
        if row.start is not None and not row.skipped and len(header.counts) == len(row.columns) > 2:
            counts = [each for each in values(row.row, header) if each]
            summed = rows_summed(row.row, header, above[key]) if len({*counts}) > 2 else 0
            if summed > (1 if unused.get(key) else 3):  # a shorter run may add up by chance
                row = row._replace(skipped=SUM)
            elif counts:
                above[key].append(row.row)
            unused[key] = not counts
        marked.append(row)
    return marked


def adds_up(column: int, rows: list[Row], header: Header) -> list[bool]:
    """In which rows the column is the sum of others, for the group that fits it best."""
    fits = (
        [
            abs(value(row.cell(column)) - sum(value(row.cell(k)) for k in group)) < 0.5
            for row in rows
        ]
        for group in _groups(column, header)
    )
    return max(fits, key=sum, default=[False] * len(rows))


def _groups(column: int, header: Header) -> Iterator[frozenset[int]]:
    """What a total may be of: its neighbours, an approach, a turn, a class, or everything."""
    labels = {each.at: each.label for each in header.counts}
    sums = {k for k, each in header.unread.items() if names_total(each.own)} | {column}
    others = header.unread.keys() - sums
    people = {k for k in others if names_people(header.unread[k].text)}
    people |= {k for k, label in labels.items() if label.kind == "unmotorised"}
    wholes = {k for k, label in labels.items() if label.kind in ("all", "derived")}
    every = {*labels, *(k for k in others if k > min(labels))}
    before = max((k for k in sums if k < column), default=-1)
    after = min((k for k in sums if k > column), default=max(every) + 1)
    spans = [every, every & {*range(before, column)}, every & {*range(column, after)}]
    own = (column in header.unread and header.unread[column].label) or NOTHING
    for part in ("point", "turn", "vehicles"):
        if name := getattr(own, part):
            named = labels | {k: header.unread[k].label or NOTHING for k in others}
            spans.append({k for k, label in named.items() if getattr(label, part) == name})
    u_turns = {k for k, label in labels.items() if label.turn == "U"}
    spare = (people, others - people, u_turns, wholes, labels.keys() - wholes if wholes else set())
    less = itertools.product(*([set(), each] if each else [each] for each in spare))
    groups = {frozenset(span.difference(*out)) for out in less for span in spans}
    return (group for group in groups if group & labels.keys())


def check_totals(chosen: list[CountRow], rows: list[CountRow]) -> tuple[list[str], list[str]]:
    """What agrees with the chosen rows, and notes on what does not. `rows` are all the site's."""
    agreed: list[str] = []
    notes: list[str] = []
    blocks: dict[Block, dict[int, Row]] = defaultdict(dict)
    for row in chosen:
        blocks[row.block][row.row.line] = row.row
    for block, each in blocks.items():
        for column, heading in block.header.unread.items():
            filled = [row for row in each.values() if is_number(row.cell(column))]
            if not filled or not names_total(heading.own) or names_people(heading.text):
                continue
            fits = adds_up(column, filled, block.header)
            if all(fits):
                agreed.append(f"column {show(heading.own)}")
                continue
            wrong = filled[fits.index(False)]
            fault = (
                f"{show(heading.text)} is {wrong.cell(column)}, which is not the sum of the counts"
            )
            plain = {*words(heading.own)} <= _PLAIN and not names_other_figure(heading.text)
            # With a row for each leg, the intersection's total is that of several rows.
            plain = plain and not (block.header.labels and "int" in heading.own.lower())
            if (plain and len(filled) == len(each)) or 2 * sum(fits) > len(fits):
                raise InputError(f"{wrong.place}{fault} that were read; {_REMEDY}")
            notes.append(f"on line {wrong.line}, {fault} in that row")
    right = []
    for total, counted in _total_rows(blocks, rows):
        header = total.block.header
        if _is_sum_of_a_run(total.row, counted, header):
            right.append(total)
        elif header.labels or not {*words(" ".join(_names(total.row)))} <= _PLAIN:
            notes.append(f"the total on {lines([total])} is not the sum of the rows that were read")
        else:
            raise InputError(
                f"{total.row.place}this total is not the sum of the rows that were read; {_REMEDY}"
            )
    return [*dict.fromkeys(agreed), *([lines(right)] if right else [])], [*dict.fromkeys(notes)]


def _names(row: Row) -> list[str]:
    return [cell for cell in row.cells if any(map(str.isalpha, cell))]


def _total_rows(
    chosen: dict[Block, dict[int, Row]], rows: list[CountRow]
) -> Iterator[tuple[CountRow, list[Row]]]:
    """The next total under each block's chosen rows, and the rows that it may be a sum of."""
    for block, each in chosen.items():
        sheet = {row.row.line: row for row in rows if row.block.sheet == block.sheet}
        if any(row.line not in sheet for row in block.rows):  # it may hold other sites too
            continue
        last = max(each)
        for line, row in sheet.items():
            name = " ".join(_names(row.row)) if line > last and row.block is block else ""
            if row.skipped == SUM and names_total(name) and "%" not in name:
                if any(values(row.row, block.header)):
                    yield row, [each.row for each in sheet.values() if each.skipped != SUM]
                break


def _is_sum_of_a_run(total: Row, rows: list[Row], header: Header) -> bool:
    columns = [each.at for each in header.counts if is_number(total.cell(each.at))]
    wanted = [value(total.cell(k)) for k in columns]
    running = [0.0] * len(columns)
    seen = {tuple(running)}
    for row in rows:
        running = [round(a + value(row.cell(k)), 3) for a, k in zip(running, columns, strict=True)]
        if tuple(round(a - b, 3) for a, b in zip(running, wanted, strict=True)) in seen:
            return True
        seen.add(tuple(running))
    return False
